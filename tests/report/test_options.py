"""The options of `opp report`, and report.yaml."""

import shutil

import pytest

from tests.support.latex import compile_latex
from tests.support.own_runs import own_run, rows_of, saved
from tests.support.records import record

pytestmark = pytest.mark.usefixtures("undrawn")

RUNS = [
    own_run(f"{folder}{n}", method, 100 + n * extra, file=f"{folder}/{folder}{n}.txt")
    for folder in ("elm", "oak")
    for n in range(3)
    for method, extra in (("a", 0), ("b", 1), ("c", 2 if folder == "elm" else 4))
]


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def test_grouping_pools_the_scenarios_and_tells_their_instances_apart(tmp_path, cli):
    runs = [
        record("L1", 7, seed, method, 100 + lines * extra, generator={"max_lines": lines})
        for lines in (5, 10, 15)
        for seed in (0, 1)
        for method, extra in (("auto", 0), ("mine", 1))
    ]
    _, _, messages = cli("report", saved(tmp_path, runs), "--group-by", "generator.max_lines")
    assert "warning" not in messages
    assert rows_of(tmp_path / "comparison.csv", "instances", "wins") == [(6, 6)]
    groups = rows_of(tmp_path / "groups.csv", "generator.max_lines", "variant", "excess")
    assert groups[1::2] == [(5, "mine", 0.05), (10, "mine", 0.1), (15, "mine", 0.15)]
    assert (tmp_path / "tables/instances.tex").read_text().count(r"(generator.max\_lines=") == 6


def test_two_columns_make_a_group_of_each_pair_of_values(tmp_path, cli):
    cli("report", saved(tmp_path, RUNS), "--group-by", "folder", "--group-by", "instance")
    groups = rows_of(tmp_path / "groups.csv", "folder", "instance", "variant", "mean_rank")
    assert len(groups) == len(RUNS) and groups[-1] == ("oak", "oak2", "c", 3)
    (tmp_path / "report.yaml").write_text("# Nothing now.\n")
    assert cli("report", tmp_path)[0] == 0 and not (tmp_path / "groups.csv").exists()


@pytest.mark.parametrize("column", ["variant", "excess", "key"])
def test_any_column_makes_groups(tmp_path, cli, column):
    assert cli("report", saved(tmp_path, RUNS), "--group-by", column)[0] == 0
    assert set(rows_of(tmp_path / "groups.csv", column)) == set(
        rows_of(tmp_path / "runs.csv", column)
    )


def test_a_baseline_limits_the_pairs_and_the_correction(tmp_path, cli):
    cli("report", saved(tmp_path, RUNS), "--baseline", "b")
    tests = rows_of(tmp_path / "comparison.csv", "a", "b", "p_uncorrected", "p")
    assert tests == [("a", "b", 0.125, 0.25), ("c", "b", 0.125, 0.25)]


def test_a_copy_of_the_folder_gives_the_same_report_without_the_flags(tmp_path, cli):
    out, flags = saved(tmp_path / "mine", RUNS), ["--baseline", "a", "--group-by", "folder"]
    (out / "report.yaml").write_text("# For the journal.\ngroup_by:\n  - seed\nwidth: 240pt\n")
    for name in ("elm", "oak"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "bks.csv").write_text(f"id,ub\n{name}1,50\n")
        flags += ["--best-known", tmp_path / name / "bks.csv"]
    assert "'ub'" in cli("report", out, *flags)[2]
    first = contents(out)
    assert sum(excess is not None for (excess,) in rows_of(out / "runs.csv", "excess")) == 6
    assert (out / "report.yaml").read_text().startswith("# For the journal.\nwidth: 240pt\n")
    shutil.rmtree(tmp_path / "elm")
    copy = out.rename(tmp_path / "copy")
    assert cli("report", copy)[0] == 0
    changed = {path.name for path, content in contents(copy).items() if content != first[path]}
    assert changed == {"report.html"}  # Its commands name the folder.


def test_labelled_tables_go_into_two_columns_unedited(tmp_path, cli):
    labels = "labels: {c: Częstochowa rule, a: \u03b1-search with a very long name}\n"
    (saved(tmp_path, RUNS) / "report.yaml").write_text(f"{labels}width: 229.5", "utf-8")
    cli("report", tmp_path, "--group-by", "folder")
    page = (tmp_path / "report.md").read_text("utf-8")
    assert "| Instance | Częstochowa rule | \u03b1-search with a very long name | b |" in page
    sources = [path.read_text("ascii") for path in tmp_path.glob("tables/*.tex")]
    assert len(sources) > 4 and not any("table*" in source for source in sources)
    compile_latex(tmp_path, sources, "twocolumn")


@pytest.mark.parametrize(
    ("yaml", "flags", "cause"),
    [
        ("baseline: [a", [], "report.yaml: line"),
        ("- a", [], "KEY: VALUE"),
        ("basline: a", [], "did you mean 'baseline'"),
        ("baseline: z", [], "unknown variant 'z'"),
        ("baseline: [a, b]", [], "one variant"),
        ("measure: [laps, gap]", [], "one measure"),
        ("kind: study", [], "choose from paper, comparison"),
        ("", ["--measure", "mkespan"], "did you mean 'makespan'"),
        ("", ["--measure", "lateness"], "none of the compared runs has a lateness"),
        ("width: 8cm", [], "width is '8cm'"),
        ("labels: [a]", [], "labels must map"),
        ("labels: {z: Z}", [], "unknown variant 'z'"),
        ("labels: {a: b}", [], "two variants are called b"),
        ("group_by: {a: b}", [], "group_by must be"),
        ("best_known: gone.csv", [], "no file 'gone.csv'"),
        ("", ["--group-by", "foldr"], "did you mean 'folder'"),
        ("", ["--group-by", "orders"], "order_count"),
        ("", ["--baseline", "a", "--where", "method=b,c"], "a has no run among"),
        ("", ["--where", "method=z"], "unknown method 'z'"),
        ("", ["--where", "mthod=a"], "did you mean 'method'"),
        ("", ["--where", "method"], "KEY=VALUE"),
        ("", ["--where", "folder=elm", "--where", "instance=oak1"], "no run meets"),
    ],
)
def test_a_bad_option_is_named_and_changes_no_file(tmp_path, cli, yaml, flags, cause):
    (saved(tmp_path, RUNS) / "report.yaml").write_text(yaml)
    (tmp_path / "report.html").write_text("The last report.")
    before = contents(tmp_path)
    status, _, message = cli("report", tmp_path, *flags)
    assert status == 2 and cause in message and contents(tmp_path) == before


def test_a_label_may_name_a_method_with_several_variants_or_none(tmp_path, cli, undrawn):
    runs = [own_run("x", "a", 9, params={"n": n}) for n in (1, 2, 3)]
    labels = "labels: {a (n=1): First, a: Mine, printed_pairwise: Exact}"
    (saved(tmp_path, runs) / "report.yaml").write_text(labels)
    lines = cli("report", tmp_path)[1].splitlines()
    assert [line.partition(":")[0] for line in lines[:3]] == ["First", "Mine (n=2)", "Mine (n=3)"]
