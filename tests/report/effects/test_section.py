import csv
import re

import pytest
from matplotlib.text import Text
from msgspec.structs import replace

from opp.problem.result import OPEN_MODEL, Status, Step
from opp.report.build import write_report
from opp.report.options import ReportOptions
from opp.report.runs.results import load_results
from tests.support.records import record, stored

COMMON = {"generator": {"common_orders": True}}
pytestmark = pytest.mark.usefixtures("undrawn")


def sweep(layouts, orders=(5, 50), seeds=6, method="auto", is_proved=True, **settings):
    """Each layout's makespans are its factor times those of the draw, give or take a few."""
    for at, (layout, factor) in enumerate(layouts.items()):
        for count in orders:
            for seed in range(seeds):
                makespan = round(factor * count * (100 + 20 * seed)) + at * (seed % 3) * count
                bound = makespan if is_proved else makespan - count
                yield record(layout, count, seed, method, makespan, bound, **settings)


def effects(folder):
    return list(csv.DictReader((folder / "effects.csv").read_text().splitlines()))


def report(cli, folder, runs, *flags):
    status, output, message = cli("report", stored(folder, runs), *flags)
    assert status == 0, message
    return output


def test_a_sweep_over_layouts_is_answered_without_asking(tmp_path, cli):
    output = report(cli, tmp_path, sweep({"Big": 0.9, "L1": 1}, **COMMON))
    sentence = output.splitlines()[0]
    assert re.match(
        r"Big ends 11% sooner than L1 \(95% interval 10 to 11\)|Big ends 10.6%", sentence
    )
    assert "unpaired" not in output and "not proved" not in output
    for page in ("report.md", "report.html"):
        assert sentence[:30] in (tmp_path / page).read_text("utf-8")
    rows = effects(tmp_path)
    assert ",".join(rows[0]) == "variant,key,a,b,along,measure,paired,draws,difference,low,high,p"
    assert [[*row.values()][:8] for row in rows] == [
        ["auto", "layout", "L1", "Big", along, "makespan", "True", "6"] for along in ("5", "50", "")
    ]
    assert [float(row["difference"]) for row in rows] == [-80, -800, -440]
    assert "Big against L1" in (tmp_path / "tables/effects.tex").read_text()
    assert (tmp_path / "figures/effects.pdf").exists()


def test_different_orders_and_missing_proofs_are_said(tmp_path, cli):
    output = report(cli, tmp_path, sweep({"L1": 1, "L3": 0.98}, is_proved=False))
    assert re.match(r"The layouts ran on different orders.*unpaired.*common_orders=true", output)
    assert "may be chance" in output and "not proved optimal in 24 of 24 runs" in output
    assert [(row["paired"], row["draws"]) for row in effects(tmp_path)] == [
        ("False", draws) for draws in ("12", "12", "24")
    ]
    caption = (tmp_path / "tables/effects.tex").read_text()
    assert "unpaired" in caption and "not proved" in caption


def test_following_the_advice_in_the_same_folder_pairs_the_runs(tmp_path, cli):
    layouts = {"L1": 1, "L3": 0.9}
    output = report(cli, tmp_path, [*sweep(layouts), *sweep(layouts, **COMMON)])
    assert "unpaired" not in output and "leave out 24 runs without common orders" in output
    assert {row["draws"] for row in effects(tmp_path)} == {"6"}


def test_other_settings_and_solver_seeds_are_averaged_within_a_draw(tmp_path, cli):
    runs = [
        run
        for time in (1, 5)
        for again in (0, 1)
        for run in sweep({"L1": 1, "L3": 0.9}, [5], ring={"segment_time": time}, solver_seed=again)
    ]
    output = report(cli, tmp_path / "all", runs, "--compare", "layout")
    assert "means over the values of layout.segment_time" in output
    report(cli, tmp_path / "one", sweep({"L1": 1, "L3": 0.9}, [5]))
    assert effects(tmp_path / "all") == effects(tmp_path / "one")


def picker_counts(counts=(2, 4, 6, 8, 10)):
    for count in counts:
        yield from sweep({"L1": 1 / min(count, 6)}, ring={"picker_count": count}, **COMMON)


def test_a_scale_is_told_step_by_step_and_the_keys_are_remembered(tmp_path, cli):
    flags = "--compare", "layout.picker_count", "--along", "orders"
    output = report(cli, tmp_path, picker_counts(), *flags)
    assert "layout.picker_count=10 ends 66.6" in output and "+0.0% to 10" in output
    assert "within 5% of its least from layout.picker_count=6 at 5 to 50 orders." in output
    assert len(effects(tmp_path)) == 10 * 3
    assert "compare: layout.picker_count" in (tmp_path / "report.yaml").read_text()
    assert cli("report", tmp_path)[1] == output
    cli("report", tmp_path, "--compare", "orders", "--along", "layout.picker_count")
    assert {(row["key"], row["a"], row["b"]) for row in effects(tmp_path)} == {
        ("orders", "5", "50")
    }
    assert cli("report", tmp_path, "--compare", "null", "--along", "null")[1] == output


def test_another_measure_is_compared_in_its_own_words(tmp_path, cli):
    runs = [
        record(layout, 5, seed, "auto", 10, 10, seconds=factor * (seed + 9) + seed % 2, **COMMON)
        for layout, factor in (("L1", 1), ("L3", 2))
        for seed in range(6)
    ]
    assert "L3 and L1 are equal in mean makespan (6 draws; the difference is" in report(
        cli, tmp_path, runs
    )
    assert "L3 is 96% higher than L1 in time" in cli("report", tmp_path, "--measure", "seconds")[1]
    assert [(row["measure"], row["difference"]) for row in effects(tmp_path)] == [
        ("seconds", "11.5")
    ]


def test_runs_without_a_schedule_are_counted_out_loud(tmp_path, cli):
    runs = [*sweep({"L1": 1, "L3": 0.9}, [5], **COMMON)]
    runs[-1] = record("L3", 5, 5, "auto", None, **COMMON)
    assert "auto has no makespan in 1 of 12 runs, with L3." in report(cli, tmp_path, runs)
    assert effects(tmp_path)[0]["draws"] == "5"


def test_a_setting_that_goes_with_the_layout_is_named(tmp_path, cli):
    runs = [
        *sweep({"L1": 1}, generator={"max_lines": 3}),
        *sweep({"L3": 1}, generator={"max_lines": 5}),
    ]
    assert "may also be that of generator.max_lines" in report(cli, tmp_path, runs)


@pytest.mark.parametrize(("key", "values"), [("time_limit", (1, 60)), ("engine", ("cpo", "cpsat"))])
def test_a_setting_of_the_method_that_goes_with_the_layout_is_named_first(
    tmp_path, cli, key, values
):
    runs = [*sweep({"L1": 1}, **{key: values[0]}), *sweep({"L3": 0.9}, **{key: values[1]})]
    output, warning = report(cli, tmp_path, runs), f"that of {key}, which varies with layout"
    assert output.index(warning) < output.index("L3 ends")
    assert warning in (tmp_path / "tables/effects.tex").read_text().replace("\\", "")


def test_a_limit_that_follows_the_orders_is_confounded_with_them_alone(tmp_path, cli):
    runs = [run for n in (5, 50) for run in sweep({"L1": 1, "L3": 0.9}, [n], time_limit=n)]
    assert "may also be" not in report(cli, tmp_path, runs)
    assert "may also be that of time_limit" in cli("report", tmp_path, "--compare", "orders")[1]


@pytest.mark.parametrize(("status", "factor"), [(Status.OPTIMAL, 1), (Status.FEASIBLE, 3)])
def test_an_open_model_is_judged_by_its_own_objective(tmp_path, cli, status, factor):
    runs = []
    for run in sweep({"L1": 1, "L3": 0.9}, [5], is_proved=False):
        step = Step(OPEN_MODEL, status, factor * run.result.makespan, 1.0)
        result = replace(run.result, version=5, lower_bound=None, trace=(), steps=(step,))
        runs.append(replace(run, result=result))
    output = report(cli, tmp_path, runs)
    assert ("All 12 runs of auto are optimal in its objective" in output) == (factor == 1)
    assert ("not proved" in output) == ("tie in the objective" in output) == (factor != 1)


def test_the_table_has_the_differences_interval_where_the_baseline_is_0(tmp_path, cli):
    runs = [
        replace(run, result=replace(run.result, version=2, lateness=late * (9 + seed)))
        for layout, late in (("L1", 0), ("L3", 1))
        for seed, run in enumerate(sweep({layout: 1}, [5], seeds=3, **COMMON))
    ]
    report(cli, tmp_path, runs, "--measure", "lateness")
    assert (tmp_path / "tables/effects.csv").read_text().splitlines() == [
        "Layout,Draws,Difference,95% interval,p",
        "L3 against L1,3,10.0,7.5 to 12.5,0.0033",
    ]


def test_a_tiny_own_measure_keeps_its_digits(tmp_path, cli):
    runs = [
        replace(run, result=replace(run.result, version=5, measures={"error": error}))
        for layout, error in (("L1", 3e-8), ("L3", -1e-8))
        for run in sweep({layout: 1}, [5], seeds=1, seconds=1.23456789)
    ]
    report(cli, tmp_path, runs, "--measure", "error")
    assert effects(tmp_path)[0]["difference"] == "-4e-08"
    assert ",1.234568," in (tmp_path / "runs.csv").read_text()
    for name in ("runs", "figures/effects", "figures/measure", "tables/variants"):
        assert re.search(r",-?1e-08\b", (tmp_path / f"{name}.csv").read_text()), name


def test_each_variant_has_its_rows_and_the_best_answers_first(tmp_path, cli):
    runs = [
        *sweep({"L1": 2, "L3": 2}, method="pickers", is_proved=False),
        *sweep({"L1": 1, "L3": 1}),
    ]
    output = report(cli, tmp_path, runs)
    assert 0 < output.index("With auto, L3") < output.index("With pickers, L3")
    assert [row["variant"] for row in effects(tmp_path)] == ["auto"] * 3 + ["pickers"] * 3


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--compare layuot", "unknown key 'layuot'; did you mean 'layout'?"),
        ("--compare picker_count", "did you mean 'layout.picker_count'?"),
        ("--compare layout.segment_time", "layout.segment_time has the one value 1"),
        (
            "--along layout.travel_scale",
            "along (--along, or in report.yaml): layout.travel_scale has",
        ),
        ("--compare time_limit", "does not shape the instances"),
        ("--compare seed", "a seed is a random draw"),
        ("--compare orders --along orders", "orders is the key that is compared"),
        ("--compare layout --measure speed", "unknown measure 'speed'"),
        ("--compare layout --where layout=L1", "layout has the one value L1"),
        ("--kind paper", "needs one of the paper's methods"),
    ],
)
def test_a_wrong_option_is_named_and_changes_no_file(tmp_path, cli, flags, message):
    def files():
        return {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}

    report(cli, tmp_path, sweep({"L1": 1, "L3": 0.9}, seeds=2), "--along", "orders")
    before = files()
    status, _, error = cli("report", tmp_path, *flags.split())
    assert status == 2 and message in error and files() == before


def test_layouts_that_share_no_order_count_are_not_compared(tmp_path, cli):
    report(cli, tmp_path, [*sweep({"L1": 1}, [5]), *sweep({"L3": 1}, [50])])
    assert not (tmp_path / "effects.csv").exists()
    status, _, error = cli("report", tmp_path, "--compare", "layout")
    assert status == 2 and "two values of layout at equal orders" in error


def test_effects_go_when_a_later_report_has_none(tmp_path, cli):
    report(cli, tmp_path, sweep({"L1": 1, "L3": 0.9}))
    assert cli("report", tmp_path, "--where", "layout=L1")[0] == 0
    assert not [*tmp_path.rglob("effects*")]


@pytest.mark.parametrize(
    ("runs", "options", "lines"),
    [
        (sweep({"L1": 1, "L3": 0.9, "_mine": 2}, **COMMON), {}, 3),
        (sweep({"L1": 1, "L3": 0.9}, [5], seeds=1), {}, 1),
        (picker_counts(), {}, 5),
        (picker_counts((2, 3)), {"compare": "orders", "along": "layout.picker_count"}, 2),
    ],
)
def test_the_figure_has_a_line_and_a_band_for_each_value(tmp_path, runs, options, lines):
    results = load_results([stored(tmp_path, runs)], options=ReportOptions(**options))
    picture = write_report(results, tmp_path).opening[0]
    axes = picture.draw().axes[0]
    assert picture.name == "effects" and len(axes.lines) == len(axes.collections) == lines
    assert [y for line in axes.lines for y in line.get_ydata()] == list(picture.data["mean"])


@pytest.mark.parametrize("along", ["orders", None])
def test_the_figure_calls_a_layout_with_its_own_pickers_unchanged(tmp_path, along):
    runs = [*picker_counts((2, 4)), *sweep({"L1": 1}, **COMMON)]
    options = ReportOptions(compare="layout.picker_count", along=along)
    runs = [run for run in runs if along or run.config["orders"] == 5]
    results = load_results([stored(tmp_path, runs)], options=options)
    figure = write_report(results, tmp_path).opening[0].draw()
    texts = {text.get_text() for text in figure.findobj(Text)}
    assert "unchanged" in texts and "null" not in texts
