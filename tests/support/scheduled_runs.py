"""A results folder whose runs have real instances and schedules, as a fixture to import."""

from dataclasses import replace

import pytest
from msgspec import structs

import opp
from opp.formats.schedule_json import ScheduleDocument
from opp.study.results.folder import ResultsFolder
from tests.support.floors import wave
from tests.support.own_runs import FAILS, own_run, saved

ODD = """a/<b>&"c'$x$</script>"""


def solved(folder, instance, method, orders, **settings):
    """Store the run of a method that schedules the orders in this sequence."""
    schedule = opp.schedule_in_order(instance, orders)
    run = own_run(instance.name, method, schedule.makespan, **settings)
    result = opp.Result(method=method, status=opp.Status.FEASIBLE, schedule=schedule, seconds=0.5)
    known = ResultsFolder(folder).save_instance(instance)
    run = structs.replace(run, instance_hash=known, result=ScheduleDocument.of(result))
    saved(folder, [run])
    return run


@pytest.fixture
def folder(tmp_path):
    """On "ring", `good` ends at 11, `bad` at 15, and `broken` fails. Other names are awkward."""
    out, ring = tmp_path / "runs of mine", wave([[("B", 2), ("A", 3)], [("B", 4)]], name="ring")
    first = solved(out, ring, "good", ring.orders)
    solved(out, ring, "bad", ring.orders[::-1])
    failure = own_run("ring", "broken", FAILS)
    saved(out, [structs.replace(failure, instance_hash=first.instance_hash)])
    odd = wave([[("A", 5)]], {ODD: ["A"]}, name=ODD, time_unit=ODD)
    odd = replace(odd, orders=[replace(odd.orders[0], id=ODD)])
    solved(out, odd, "good", odd.orders)
    (out / "report.yaml").write_text("labels:\n  bad: <i>$worse$ & late</i>\n")
    for minutes in (1, 2):
        twin = wave([[("A", minutes)]], name="twin")
        solved(out, twin, "good", twin.orders, solver_seed=minutes)
    return out
