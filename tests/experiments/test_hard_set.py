import shutil
from dataclasses import replace

import pytest
from msgspec import structs

import opp
from experiments.hard_set import FOLDER, enter, instances, read_entries
from opp.cli.run import sweep
from opp.formats.schedule_json import ScheduleDocument
from opp.study.results.folder import ResultsFolder

ENTRIES = read_entries(FOLDER)
SMALL = "ring-08-008x06"


def test_the_files_are_the_generators_and_each_has_an_entry():
    drawn = {each.name: each for each in instances()}
    assert {path.stem: opp.read(path) for path in FOLDER.glob("instances/*")} == drawn
    assert set(ENTRIES) == set(drawn) and len(drawn) >= 24


@pytest.mark.parametrize("name", ENTRIES)
def test_each_schedule_is_valid_and_as_long_as_its_entry(name):
    instance, entry = opp.read(FOLDER / "instances" / f"{name}.json"), ENTRIES[name]
    schedule = opp.read_schedule(FOLDER / "schedules" / f"{name}.json")
    assert opp.check(instance, schedule) == []
    assert 0 < entry.lower <= entry.upper == schedule.makespan


@pytest.fixture
def one_instance(tmp_path):
    (tmp_path / "set" / "instances").mkdir(parents=True)
    shutil.copy(FOLDER / "instances" / f"{SMALL}.json", tmp_path / "set" / "instances")
    return tmp_path / "set"


def swept(folder, method):
    out = folder.parent / method
    sweep(["-m", f"instance='{folder / 'instances'}'", f"method={method}", "jobs=1", f"out={out}"])
    return out


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*.*")}


def test_only_a_better_result_is_entered(one_instance):
    weak, strong = swept(one_instance, "file_order"), swept(one_instance, "auto")
    ((first,), (second,)) = enter(weak, one_instance), enter(strong, one_instance)
    assert (first.method, second.method) == ("file_order", "auto")
    assert first.upper > second.upper == second.lower == ENTRIES[SMALL].upper
    before = contents(one_instance)
    assert enter(weak, one_instance) == [] and contents(one_instance) == before


@pytest.mark.parametrize("fault", ["is not valid", "contradicts"])
def test_a_false_result_changes_nothing(one_instance, fault):
    store = ResultsFolder(swept(one_instance, "file_order"))
    enter(store.folder, one_instance)
    (run,), before = store.contents().runs, contents(one_instance)
    result = run.result.result()
    if fault == "contradicts":
        result = replace(result, lower_bound=result.makespan + 1)
    else:
        result = replace(result, schedule=opp.Schedule(result.schedule.picks[1:]))
    store.save(structs.replace(run, result=ScheduleDocument.of(result)))
    with pytest.raises(opp.InputError, match=fault):
        enter(store.folder, one_instance)
    assert contents(one_instance) == before


def test_a_sweep_of_other_instances_is_refused(one_instance, tmp_path):
    sweep(["method=file_order", "jobs=1", f"out={tmp_path / 'other'}"])
    with pytest.raises(opp.InputError, match="has no run on an instance of"):
        enter(tmp_path / "other", one_instance)
