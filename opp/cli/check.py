"""`opp check`: test a schedule against the rules."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import opp
from opp.cli.console import FAILURE, SUCCESS


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("instance", type=Path)
    parser.add_argument("schedule", type=Path)
    parser.add_argument(
        "--format",
        choices=("json", "job-shop", "flexible"),
        help="of the instance; only if its content fits two readings",
    )


def run(options: Namespace) -> int:
    from opp.formats.files import read_instance, read_schedule
    from opp.problem.lateness import total_lateness

    instance = read_instance(options.instance, options.format)
    stated = read_schedule(options.schedule)
    schedule = stated.schedule()
    faults = [str(violation) for violation in opp.check(instance, schedule)]
    ends = f"the last pick ends at {schedule.makespan}"
    if stated.makespan not in (None, schedule.makespan):
        faults.append(f"makespan: the file states {stated.makespan}, but {ends}")
    if (stated.lower_bound or 0) > schedule.makespan:
        faults.append(f"lower_bound: the file states {stated.lower_bound}, but {ends}")
    lateness = total_lateness(instance, schedule)
    if stated.lateness not in (None, lateness or 0):
        late = f"the orders are {lateness or 0} late in all"
        faults.append(f"lateness: the file states {stated.lateness}, but {late}")
    if faults:
        print(*faults, f"invalid: {len(faults)} violation{'s' * (len(faults) > 1)}", sep="\n")
        return FAILURE
    facts = [f"{len(schedule.picks)} picks", f"makespan {schedule.makespan} {instance.time_unit}"]
    if lateness is not None:
        facts.append(f"lateness {lateness} {instance.time_unit}")
    print(f"valid: {', '.join(facts)}")
    return SUCCESS
