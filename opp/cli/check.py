"""`opp check`: test a schedule against the rules."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import opp
from opp.cli.console import FAILURE, SUCCESS


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("instance", type=Path)
    parser.add_argument("schedule", type=Path)


def run(options: Namespace) -> int:
    from opp.formats.files import read_schedule

    instance, stated = opp.read(options.instance), read_schedule(options.schedule)
    schedule = stated.schedule()
    faults = [str(violation) for violation in opp.check(instance, schedule)]
    ends = f"the last pick ends at {schedule.makespan}"
    if stated.makespan not in (None, schedule.makespan):
        faults.append(f"makespan: the file states {stated.makespan}, but {ends}")
    if (stated.lower_bound or 0) > schedule.makespan:
        faults.append(f"lower_bound: the file states {stated.lower_bound}, but {ends}")
    if faults:
        print(*faults, f"invalid: {len(faults)} violation{'s' * (len(faults) > 1)}", sep="\n")
        return FAILURE
    print(f"valid: {len(schedule.picks)} picks, makespan {schedule.makespan} {instance.time_unit}")
    return SUCCESS
