"""Reading back the folder that `opp plan` wrote."""

import os
from pathlib import Path
from typing import NamedTuple

from opp.formats.files import read_instance, read_schedule
from opp.planner.plan_record import RECORD, read_timescale
from opp.planner.timescale import Timescale
from opp.problem.checker import check
from opp.problem.errors import InputError
from opp.problem.instance import Instance
from opp.problem.schedule import Schedule

INSTANCE, SCHEDULE = "instance.json", "schedule.json"
INPUTS = (INSTANCE, SCHEDULE, RECORD)


class StoredPlan(NamedTuple):
    instance: Instance
    schedule: Schedule
    timescale: Timescale


def read_plan(folder: Path) -> StoredPlan:
    """A plan that has passed the checker once more, as its files may have been edited."""
    remedy = "name the folder that `opp plan --out` wrote"
    if not os.path.isdir(folder):  # noqa: PTH112 (Path.is_dir raises for an overlong name)
        cause = "it is a file" if os.access(folder, os.F_OK) else "there is no such folder"
        raise InputError(f"{folder}: {cause}; {remedy}")
    if missing := [name for name in (INSTANCE, SCHEDULE) if not os.access(folder / name, os.F_OK)]:
        raise InputError(f"{folder}: it holds no {' and no '.join(missing)}; {remedy}")
    instance = read_instance(folder / INSTANCE, "json")
    schedule = read_schedule(folder / SCHEDULE).schedule()
    if violations := check(instance, schedule):
        more = f" (and {len(violations) - 1:,} more)" if violations[1:] else ""
        raise InputError(
            f"{folder / SCHEDULE}: not a valid plan for {INSTANCE}: {violations[0]}{more}; "
            "plan the wave again"
        )
    return StoredPlan(instance, schedule, read_timescale(folder, instance))
