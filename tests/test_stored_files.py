"""Files that a release has written or published must open, whole."""

import hashlib
import shutil
from functools import cache

import pytest

import opp
from opp.formats.files import read_schedule
from opp.formats.instance_json import encode_instance, instance_hash
from opp.formats.schedule_json import encode_schedule
from opp.planner.plan_record import read_plan
from opp.report.runs.optima import compare, read_reference
from opp.report.runs.results import load_results
from opp.study.results.folder import ResultsFolder
from opp.study.results.ledger import plan_sweep
from opp.study.sweep.app import read_command
from tests.support.instances import DATA, ROOT
from tests.support.sweeps import SHOPS, write, write_method

STORED, REFERENCE = DATA / "stored", ROOT / "results" / "reference"


def test_files_of_version_1_open():
    contents = ResultsFolder(STORED).contents()
    assert (len(contents.runs), contents.missing, contents.damaged) == (2, [], [])
    for record in contents.runs:
        instance = ResultsFolder(STORED).instance(record.instance_hash)
        assert opp.check(instance, record.result.schedule()) == []
        assert record.result.trace and record.provenance.commit
    assert opp.check(instance, opp.read_schedule(STORED / "schedule.json")) == []
    assert opp.load_runs(STORED)["method"].tolist() == ["full", "pickers"]


def test_files_of_version_2_open_and_are_written_again_as_they_are():
    folder = DATA / "stored-version-2"
    instance, result = (
        opp.read(folder / "instance.json"),
        read_schedule(folder / "schedule.json").result(),
    )
    assert instance.features == {"floor", "shifts", "release", "due", "stage"}
    assert opp.check(instance, result.schedule) == []
    assert encode_instance(instance) == (folder / "instance.json").read_bytes()
    assert encode_schedule(result) == (folder / "schedule.json").read_bytes()


def test_files_of_version_3_open_and_are_written_again_as_they_are():
    store = ResultsFolder(DATA / "stored-version-3")
    contents = store.contents()
    assert (len(contents.runs), contents.missing, contents.damaged) == (2, [], [])
    for record in contents.runs:
        instance, result = store.instance(record.instance_hash), record.result.result()
        assert instance.features == {"floor", "due", "walk"}
        assert instance_hash(instance) == record.instance_hash
        assert opp.check(instance, result.schedule) == []
        assert (result.lateness, result.trace[-1].makespan, result.lateness_trace) == (1, 18, ())
        assert record.encode() == (store.folder / "runs" / f"{record.key}.json").read_bytes()
    assert opp.load_runs(store.folder)["method"].tolist() == ["full", "own"]
    path = store.folder / "printed-schedule.json"
    assert read_schedule(path).objective_trace
    assert encode_schedule(read_schedule(path).result()) == path.read_bytes()


def test_a_folder_of_version_4_opens_and_a_sweep_finds_its_keys(tmp_path, monkeypatch):
    results = ResultsFolder(shutil.copytree(DATA / "stored-version-4", tmp_path / "x"))
    contents = results.contents()
    assert (len(contents.runs), contents.missing, contents.damaged) == (2, [], [])
    for record in contents.runs:
        assert record.encode() == results.run_path(record.key).read_bytes()
    assert opp.load_runs(results.folder)["makespan"].tolist() == [7, 7]
    monkeypatch.chdir(tmp_path)
    write("rules.py", "")
    write_method("ranked", "rules.ranked", "params: {rank: {2: 1, 10: 0}}")
    write("shops/a.txt", SHOPS["a"])
    sweep = ["--config-dir", "conf", "method=full,ranked", "engine=cpsat", "instance=shops"]
    with read_command([*sweep, "out=x"]) as request:
        plan = plan_sweep(request.jobs(), results)
    assert list(plan.stale) == [record.key for record in contents.runs]
    assert all("opp" in why or "went from" in why for why in plan.stale.values())


def test_a_plan_of_version_2_opens():
    plan = read_plan(DATA / "stored-version-3" / "plan")
    assert (plan.instance.line_count, plan.cv, plan.likely.p90) == (3, 0.3, 81.412315)


def test_files_of_version_1_are_written_again_as_they_are():
    (path,) = (STORED / "instances").iterdir()
    assert encode_instance(opp.read(path)) == path.read_bytes()
    path = STORED / "schedule.json"
    assert encode_schedule(read_schedule(path).result()) == path.read_bytes()


def test_printed_runs_of_version_1_say_what_they_are():
    store = ResultsFolder(DATA / "stored-audit")
    full, pickers = (record.result.result() for record in store.contents().runs)
    assert (full.reading, full.status, full.makespan) == ("printed", "feasible", 358)
    assert (full.objective, full.lower_bound) == (386, None)
    assert (pickers.reading, pickers.status, pickers.objective) == ("printed", "invalid", 75)
    instance = store.instance(store.contents().runs[1].instance_hash)
    assert tuple(map(str, opp.check(instance, pickers.schedule))) == pickers.violations
    assert opp.load_runs(store.folder)["objective"].tolist() == [386, 75]


@pytest.mark.parametrize(("name", "segment"), [("benchmark", 1), ("benchmark-calibrated", 22)])
def test_every_reference_schedule_is_valid_and_reaches_its_optimum(name, segment):
    folder = REFERENCE / name
    reference = read_reference(folder / "optima.csv")
    assert list(reference) == [f"I{number}" for number in range(1, 121)]
    for instance, known in reference.items():
        path = folder / "instances" / f"{instance}.json"
        result = read_schedule(folder / "schedules" / f"{instance}.json").result()
        assert hashlib.sha256(path.read_bytes()).hexdigest() == known.sha256
        assert opp.check(opp.read(path), result.schedule) == []
        assert result.makespan == result.lower_bound == known.optimum
    last = opp.generate("L3", 20, 9, overrides=[f"layout.segment_time={segment}"])
    assert instance_hash(last) == reference["I120"].sha256


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    """The results of a published archive, each unpacked and loaded once."""

    @cache
    def load(runs):
        folder = tmp_path_factory.mktemp("records")
        shutil.unpack_archive(REFERENCE / runs / "records.tar.xz", folder)
        return ResultsFolder(folder), load_results([folder])

    return load


@pytest.mark.parametrize(("runs", "of"), [("pairwise", "benchmark"), ("", "benchmark-calibrated")])
def test_every_reference_record_is_as_checked_and_agrees_with_the_optima(published, runs, of):
    store, results = published(runs)
    instance = cache(store.instance)
    for record in store.contents().runs:
        found = opp.check(instance(record.instance_hash), record.result.schedule())
        assert tuple(map(str, found)) == (record.violations if record.audit else ())
    mismatches, summary = compare(results.finished, read_reference(REFERENCE / of / "optima.csv"))
    assert mismatches == [] and "120 proven optima" in summary
