"""The benchmark and the records on a small folder that is laid out like the collection."""

import json
import lzma
import sys
from pathlib import Path

import pytest

import opp
from experiments import bench, records
from experiments.scheduleopt import find_families
from opp.cli.run import main as sweep

# Each has two jobs on two machines, and the optimum 5.
FLEXIBLE = "2 2 1\n2 2 1 2 2 4 1 2 3\n1 2 1 3 2 5\n"
JOB_SHOP = "2 2\n0 2 1 3\n1 2 0 3\n"


def rows(**uppers):
    return json.dumps(
        [{"instance": n, "lower_bound": 1, "upper_bound": u} for n, u in uppers.items()]
    )


@pytest.fixture
def download(tmp_path):
    shops = "flexible-jobshop/instances/fjsp"
    files = {
        f"{shops}/DauzerePeresPaulli1994/01a.txt": FLEXIBLE,
        f"{shops}/DauzerePeresPaulli1994/README.txt": "Two jobs.",
        f"{shops}/HurinkJurischThole1994/edata/mt06.txt": FLEXIBLE,
        f"{shops}/HurinkJurischThole1994/vdata/mt06.txt": FLEXIBLE,
        "flexible-jobshop/solutions/bks.json": rows(dpp01a=10, ft06_edata=6, ft06_vdata=5),
        "jobshop/instances/text/Taillard1993/ta01js.txt": JOB_SHOP,
        "jobshop/solutions/bks.json": rows(ta01js=10, ta02js=50),
        "jobshop/solutions/results_cpo_22.json": json.dumps(
            [{"instance": n, "ub": {"value": v}} for n, v in (("ta01js", 12), ("ta02js", 500))]
        ),
    }
    for name, text in files.items():
        (path := tmp_path / "benchmarks-main" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    return tmp_path / "benchmarks-main"


def run_bench(monkeypatch, download, *arguments):
    out = download.parent / "out"
    common = [f"--public={download}", f"--out={out}", "--workers=1", "--solvers=auto"]
    monkeypatch.setattr(sys, "argv", ["bench", *common, *arguments])
    bench.main()
    return out


def test_each_folder_is_a_family_with_its_own_best_known(download):
    for folder in (download, download.parent):
        known = {f.name: f.best_known() for f in find_families(folder)}
        assert {name: [b.upper for b in own.values()] for name, own in known.items()} == {
            "dauzere": [10],
            "hurink-edata": [6],
            "hurink-vdata": [5],
            "taillard": [10],
        }


def test_the_table_has_the_listed_results_on_the_same_instances(download, monkeypatch):
    monkeypatch.setattr("experiments.peers.write_report", lambda *_: None)
    out = run_bench(monkeypatch, download, "--suites", "taillard", "--seeds=2")
    header, row = (out / "excess.csv").read_text().splitlines()
    assert header.endswith('auto,"CP Optimizer, unchecked"')
    assert row.startswith("taillard,1,10 s,2,") and row.endswith("-50.00%,20.00%")

    records.add_sweep(out / "taillard", records.find_shops(download), out / "records")
    (entry,) = records.read_entries(out / "records").values()
    assert entry[:3] == ("taillard/ta01js", 5, 10)


def test_a_record_is_entered_from_a_sweep_that_names_it_with_its_folder(download, monkeypatch):
    monkeypatch.chdir(download.parent)
    folders = download / "flexible-jobshop/instances/fjsp/HurinkJurischThole1994"
    assert sweep([f"instance={folders}", "method=auto", "jobs=1", "out=x"]) == 0
    assert set(opp.load_runs("x")["instance"]) == {"edata/mt06", "vdata/mt06"}
    records.add_sweep(Path("x"), records.find_shops(download), Path("records"))
    assert list(records.read_entries(Path("records"))) == ["hurink-edata/mt06"]


def test_an_unknown_family_is_refused_before_any_run(download, monkeypatch):
    with pytest.raises(opp.InputError, match="dauzere"):
        run_bench(monkeypatch, download, "--suites", "taillard", "dauzer")
    assert not (download.parent / "out").exists()


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("1 0 2 1\n1 2\n", "is not valid"),
        ("1 0 2 2\n1 3\n", "makespan is 6"),
        ("1 0 2 2\n7 2\n", "no machine 7"),
        ("1 0 2 2\n", "each operation"),
    ],
)
def test_a_record_is_checked_against_the_download(download, tmp_path, text, fault):
    shops, folder, name = records.find_shops(download), tmp_path / "records", "dauzere/01a"
    schedule = opp.solve(opp.read(shops[name].path), workers=1).schedule
    records.add(name, shops[name], schedule, 1, folder)
    (verdict,) = records.check_records(shops, folder)
    assert "valid, 5, better" in verdict
    (verdict,) = records.check_records({name: shops[name]._replace(listed=5)}, folder)
    assert "no better" in verdict
    (folder / f"{name}.txt.xz").write_bytes(lzma.compress(text.encode()))
    with pytest.raises(opp.InputError, match=fault):
        list(records.check_records(shops, folder))
