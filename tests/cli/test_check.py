import pytest

from tests.support.instances import DATA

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
