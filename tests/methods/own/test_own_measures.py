"""A method's own measures, from its result to the table of runs."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest

import opp
from opp.cli.run import main
from opp.formats.schedule_json import encode_schedule, parse_schedule
from tests.support.instances import DATA

INSTANCE = opp.read(DATA / "tiny.json")
SCHEDULE = opp.schedule_in_order(INSTANCE, INSTANCE.orders)

METHOD = """
import opp

def solve(instance, options, name, value):
    schedule = opp.schedule_in_order(instance, instance.orders)
    return opp.Result(schedule=schedule, measures={name: float(value)})
"""


def solved_with(measures):
    return opp.solve(INSTANCE, lambda *_: opp.Result(schedule=SCHEDULE, measures=measures))


def test_a_schedule_file_keeps_them_and_only_then_has_the_new_version():
    result = solved_with({"moves": np.int64(3), "cost": np.float32(-0.5)})
    text = encode_schedule(result).decode()
    assert parse_schedule(text).result().measures == {"moves": 3, "cost": -0.5}
    plain = json.loads(encode_schedule(solved_with({})))
    assert (json.loads(text)["version"], plain["version"]) == (5, 1) and "measures" not in plain
    assert hash(result) == hash(replace(result))
    with pytest.raises(opp.InputError, match="measures"):
        parse_schedule(text.replace('"version": 5', '"version": 4'))


@pytest.mark.parametrize(
    ("measures", "cause"),
    [
        *(({"cost": x}, "'cost' is .* not a finite number") for x in (math.nan, -math.inf, "3")),
        *(({"cost": x}, "not a finite number") for x in (None, True, [1], 10**400, 1j)),
        *(({name: 1}, "a column of runs.csv") for name in ("makespan", "Excess", "variant")),
        *(({name: 1}, "a measure is named") for name in ("", 3, "a\nb")),
        ([("cost", 1)], "give a dict"),
    ],
)
def test_a_faulty_measure_is_named(measures, cause):
    with pytest.raises(opp.OppError, match=cause):
        solved_with(measures)


def test_they_are_not_kept_for_a_schedule_that_they_do_not_describe():
    late = opp.Schedule([replace(p, start=p.start + 5, end=p.end + 5) for p in SCHEDULE.picks])

    def method(instance, options):
        options.record(SCHEDULE)
        return opp.Result(schedule=late, measures={"delay": 5})

    result = opp.solve(INSTANCE, method)
    assert (result.schedule, result.measures) == (SCHEDULE, {}) and "left out" in result.message


def test_a_sweep_stores_them_or_fails_the_run_with_the_cause(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "measured.py").write_text(METHOD)
    (tmp_path / "conf/method").mkdir(parents=True)
    config = "name: mine\n_target_: measured.solve\nparams: {name: cost, value: 1}\n"
    (tmp_path / "conf/method/mine.yaml").write_text(config)
    grid = ["method.params.name=cost,seconds", "method.params.value=2.5,nan"]
    main(["--config-dir", "conf", "-m", "method=mine", *grid, "jobs=1", "out=res"])
    runs = opp.load_runs("res", all_runs=True)
    assert runs["cost"].dropna().tolist() == [2.5]
    causes = " ".join(runs["message"].dropna())
    assert "'cost' is nan" in causes and "'seconds', which is a column" in causes
    (record,) = (tmp_path / "res/runs").iterdir()
    assert json.loads(record.read_text())["version"] == 5
