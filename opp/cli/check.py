"""`opp check` tests a schedule, or the run in a record, against the rules."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import opp
from opp.cli.console import FAILURE, SUCCESS, say
from opp.cli.solve import require_usable_outputs, show_warning, write_chart
from opp.formats.files import FORMATS, read_instance, read_schedule
from opp.formats.schedule_json import ScheduleDocument
from opp.formats.strict_json import parse_json
from opp.formats.text import naming, read_bytes, read_text
from opp.problem.lateness import total_lateness
from opp.problem.wording import counted
from opp.views.chart import Chart


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("instance", type=Path, help="an instance, or alone a record such as DIR/runs/KEY.json")
    add("schedule", type=Path, nargs="?", help="the schedule of that instance")
    add("--format", choices=FORMATS, help="of the instance; only if its content fits two readings")
    add("--gantt", type=Path, metavar="FILE", help="draw the schedule as PNG, PDF or SVG")


def run(options: Namespace) -> int:
    require_usable_outputs(options, [path for path in (options.instance, options.schedule) if path])
    if options.schedule is None:
        instance, stated = _read_run(options.instance)
    else:
        instance = read_instance(options.instance, options.format, warn=show_warning)
        stated = read_schedule(options.schedule)
    schedule = stated.schedule()
    chart = Chart(instance, schedule, stated.method)
    lateness = total_lateness(instance, schedule)
    faults = [*map(str, chart.violations), *_false_figures(stated, schedule, lateness)]
    if faults:
        print(*faults, f"invalid: {counted(len(faults), 'violation')}", sep="\n")
    else:
        unit = instance.time_unit
        late = "" if lateness is None else f", lateness {lateness} {unit}"
        print(f"valid: {len(schedule.picks)} picks, makespan {schedule.makespan} {unit}{late}")
    if options.gantt and not chart.is_drawable:
        say(f"{options.gantt} is not drawn, as the picks are not those of this instance")
    elif options.gantt:
        write_chart(options.gantt, chart)
    return FAILURE if faults else SUCCESS


def _read_run(path: Path) -> tuple[opp.Instance, ScheduleDocument]:
    """Return a record's instance, from its folder or else generated anew, and its result."""
    from opp.formats.instance_json import instance_hash
    from opp.study.job.job import Job
    from opp.study.results.folder import ResultsFolder, read_record

    with naming(path):
        if b'"opp-run"' not in read_bytes(path):
            raise opp.InputError("it is not a run record; give an instance and then its schedule")
    record, copy = read_record(path)
    if record.result is None or not record.result.picks:
        cause = record.error or (record.result and record.result.message)
        raise opp.InputError(f"{path}: this run has no schedule: {cause}")
    if not copy.is_file():
        with naming(path):
            instance = Job.of(record.config).instance()
            if instance_hash(instance) != record.instance_hash:
                raise opp.InputError(
                    f"its instance is missing, and its config gives another; restore {copy}"
                )
        return instance, record.result
    instance = read_instance(copy)
    if not ResultsFolder(copy.parents[1]).holds_instance(record.instance_hash):
        if (keys := list(parse_json(read_text(copy)))) != sorted(keys):
            raise opp.InputError(f"{copy}: it has changed since the run; restore it")
        say(f"warning: {copy}: a formatter has sorted its keys, so its hash cannot be confirmed")
    return instance, record.result


def _false_figures(
    stated: ScheduleDocument, schedule: opp.Schedule, lateness: int | None
) -> list[str]:
    """Return what the file says of its schedule that the picks contradict."""
    faults, ends = [], f"the last pick ends at {schedule.makespan}"
    if stated.makespan not in (None, schedule.makespan):
        faults.append(f"makespan: the file states {stated.makespan}, but {ends}")
    if (stated.lower_bound or 0) > schedule.makespan:
        faults.append(f"lower_bound: the file states {stated.lower_bound}, but {ends}")
    if stated.lateness not in (None, lateness or 0):
        late = f"the orders are {lateness or 0} late in all"
        faults.append(f"lateness: the file states {stated.lateness}, but {late}")
    return faults
