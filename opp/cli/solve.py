"""`opp solve`: schedule one instance."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

import opp
from opp.api import DEFAULT_TIME_LIMIT
from opp.cli.console import FAILURE, SUCCESS, say
from opp.cli.solving import add_solver_arguments, solve_until_stopped
from opp.formats.files import FORMATS

_CHART_FORMATS = (".png", ".pdf", ".svg")
_MAX_PRINTED_PICKS = 100


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("instance", type=Path, help="an opp instance, or a (flexible) job shop")
    parser.add_argument("--format", choices=FORMATS, help="only if the content fits two readings")
    parser.add_argument(
        "--method",
        default="auto",
        help="auto (default), full, pairwise, pickers or buffers; "
        "with printed_ before any but auto, the paper's equations as printed",
    )
    parser.add_argument("--engine", help="cpo or cpsat; default: cpo, if it can run the method")
    add_solver_arguments(parser, DEFAULT_TIME_LIMIT)
    parser.add_argument("--out", type=Path, metavar="FILE", help="write the schedule as JSON")
    parser.add_argument("--gantt", type=Path, metavar="FILE", help="draw it as PNG, PDF or SVG")


def run(options: Namespace) -> int:
    _require_usable_outputs(options)
    instance = opp.read(options.instance, format=options.format)
    result = solve_until_stopped(instance, options, options.method, options.engine)
    if result.schedule is None:
        say(f"error: {options.instance}: no schedule ({result.status}): {result.message}")
        return FAILURE
    describe = _summary if result.reading == "described" else _summary_as_printed
    print(describe(result, instance.time_unit))
    if options.out:
        opp.write(result, options.out)
    else:
        _print_picks(result.schedule)
    if options.gantt:
        from opp.formats.atomic import write_file
        from opp.views.gantt import draw_gantt
        from opp.views.style import render

        if result.reading == "printed":
            # A row for each picker and buffer, since the picker's picks may overlap.
            named = replace(instance, name=f"{instance.name[:25]}, as printed, {result.status}")
            chart = draw_gantt(named, result.schedule, faults=())
        else:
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
    late = "" if result.lateness is None else f", total lateness {result.lateness} {unit}"
    return (
        f"{result.instance}: {result.status}, makespan {result.makespan} {unit}, {bound}{late} "
        f"({result.method} on {result.engine}, {result.seconds:.2f} s)"
    )


def _summary_as_printed(result: opp.Result, unit: str) -> str:
    proved = all(step.status is opp.Status.OPTIMAL for step in result.steps)
    count = len(result.violations)
    verdict = f"rejects this schedule, with {count:,} violation{'s' * (count > 1)}:"
    lines = [
        f"{result.instance}: {result.status}, objective {result.objective} {unit}, last pick at "
        f"{result.makespan} {unit} ({result.method} on {result.engine}, {result.seconds:.2f} s)",
        "This solves the paper's equations as printed, not the problem as described, of which it "
        f"gives no bound. The model was {'solved to the end' if proved else 'cut short'}.",
        f"The checker {verdict if count else 'finds no violation.'}",
    ]
    return "\n  ".join(["\n".join(lines), *result.violations])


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
