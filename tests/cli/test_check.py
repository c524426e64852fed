import json
import shutil

import pytest

from tests.support.instances import DATA, ROOT

STORED = DATA / "stored-version-2"


def test_a_plan_with_due_dates_is_valid_with_its_lateness(cli):
    status, output, _ = cli("check", STORED / "instance.json", STORED / "schedule.json")
    assert (status, output) == (0, "valid: 4 picks, makespan 9 min, lateness 1 min\n")


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ('"lateness": 1', '"lateness": 0', "lateness: the file states 0, but the orders are 1"),
        ('"version": 2', '"version": 1', "version 1 has no field 'containers', 'lateness'"),
        ('"order":"O2","launch"', '"order":"O3","launch"', "container: order O2: it has 0, not 1"),
        ('"leave"', '"left"', "containers[0].visits[0]: unknown field 'left'"),
    ],
)
def test_a_changed_plan_is_refused(cli, tmp_path, old, new, expected):
    changed = tmp_path / "schedule.json"
    changed.write_text((STORED / "schedule.json").read_text().replace(old, new, 1))
    status, *said = cli("check", STORED / "instance.json", changed)
    assert status != 0 and expected in "".join(said)


@pytest.fixture
def record(tmp_path):
    shutil.copytree(DATA / "stored", tmp_path / "out")
    return next((tmp_path / "out" / "runs").glob("I1-full-*"))


def test_a_record_is_checked_and_drawn(cli, record, tmp_path):
    status, output, _ = cli("check", record, "--gantt", tmp_path / "chart.svg")
    makespan = json.loads(record.read_text())["result"]["makespan"]
    assert status == 0 and f"makespan {makespan} min" in output
    assert (tmp_path / "chart.svg").stat().st_size > 0


@pytest.mark.parametrize(
    ("field", "value", "is_drawn"), [("start", 0, True), ("picker", "X", False)]
)
def test_a_changed_record_is_invalid(cli, record, tmp_path, field, value, is_drawn):
    document = json.loads(record.read_text())
    document["result"]["picks"][0][field] = value
    record.write_text(json.dumps(document))
    status, output, _ = cli("check", record, "--gantt", tmp_path / "chart.svg")
    assert status == 1 and "invalid: " in output
    assert (tmp_path / "chart.svg").exists() == is_drawn


def test_a_record_needs_its_own_instance(cli, record):
    (copy,) = (record.parents[1] / "instances").iterdir()
    copy.write_text(copy.read_text().replace('"min"', '"s"'))
    assert "has changed since the run" in cli("check", record)[2]
    copy.unlink()
    assert "its instance is missing" in cli("check", record)[2]


def test_an_instance_alone_is_no_record(cli):
    status, _, message = cli("check", DATA / "tiny.json")
    assert status == 2 and "give an instance and then its schedule" in message


def test_a_stored_run_is_checked_on_its_instance_generated_anew(cli, tmp_path):
    path = next((ROOT / "results/reference/printed_pairwise/runs").glob("I77-*"))
    status, output, _ = cli("check", path)
    assert status == 0 and "makespan 2848 min" in output
    document = json.loads(path.read_text())
    document["config"]["seed"] += 1
    (tmp_path / "runs").mkdir()
    (tmp_path / "runs" / path.name).write_text(json.dumps(document))
    status, _, message = cli("check", tmp_path / "runs" / path.name)
    assert status == 2 and "its config gives another" in message
