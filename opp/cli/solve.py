"""`opp solve`: schedule one instance."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import opp
from opp.api import DEFAULT_TIME_LIMIT
from opp.cli.console import FAILURE, SUCCESS, say
from opp.cli.solving import add_solver_arguments, solve_until_stopped

_CHART_FORMATS = (".png", ".pdf", ".svg")
_MAX_PRINTED_PICKS = 100


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("instance", type=Path, help="an opp .json, FJSPLIB .fjs or job-shop .txt")
    parser.add_argument(
        "--method", default="auto", help="auto (default), full, pairwise, pickers or buffers"
    )
    parser.add_argument("--engine", help="cpo (default) or cpsat; auto always uses cpsat")
    add_solver_arguments(parser, DEFAULT_TIME_LIMIT)
    parser.add_argument("--out", type=Path, metavar="FILE", help="write the schedule as JSON")
    parser.add_argument("--gantt", type=Path, metavar="FILE", help="draw it as PNG, PDF or SVG")


def run(options: Namespace) -> int:
    _require_usable_outputs(options)
    instance = opp.read(options.instance)
    result = solve_until_stopped(instance, options, options.method, options.engine)
    if result.schedule is None:
        say(f"error: {options.instance}: no schedule ({result.status}): {result.message}")
        return FAILURE
    print(_summary(result, instance.time_unit))
    if options.out:
        opp.write(result, options.out)
    else:
        _print_picks(result.schedule)
    if options.gantt:
        from opp.formats.atomic import write_file
        from opp.views.gantt import draw_gantt
        from opp.views.style import render

        chart = draw_gantt(instance, result.schedule)
        write_file(options.gantt, render(chart, options.gantt.suffix[1:].lower()))
    return SUCCESS


def _require_usable_outputs(options: Namespace) -> None:
    """Before the solve, so that its result is not lost."""
    from opp.formats.atomic import protect_inputs, require_writable

    if options.gantt and options.gantt.suffix.lower() not in _CHART_FORMATS:
        raise opp.InputError(f"{options.gantt}: a chart's name ends in {', '.join(_CHART_FORMATS)}")
    if options.gantt and options.out and options.gantt.resolve() == options.out.resolve():
        raise opp.InputError(f"{options.out}: --out and --gantt need different files")
    outputs = [path for path in (options.out, options.gantt) if path]
    protect_inputs([options.instance], outputs)
    require_writable(outputs)


def _summary(result: opp.Result, unit: str) -> str:
    bound = "no lower bound"
    if result.lower_bound is not None:
        bound = f"lower bound {result.lower_bound}, gap {result.gap:.3%}"
    return (
        f"{result.instance}: {result.status}, makespan {result.makespan} {unit}, {bound} "
        f"({result.method}, {result.seconds:.2f} s)"
    )


def _print_picks(schedule: opp.Schedule) -> None:
    if len(schedule.picks) > _MAX_PRINTED_PICKS:
        say(f"--out FILE stores the {len(schedule.picks):,} picks")
        return
    names = ("picker", "start", "end", "buffer", "order", "line", "product", "quantity")
    picks = sorted(schedule.picks, key=lambda pick: (pick.picker, pick.start, pick.end))
    rows = [names, *([str(getattr(pick, name)) for name in names] for pick in picks)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())
