"""`opp solve` schedules one instance."""

import json
import warnings
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

import opp
from opp.cli.console import FAILURE, SUCCESS, say
from opp.cli.solving import add_solver_arguments, load_compiled_code, solve_interruptibly
from opp.formats.files import FORMATS, read_instance, split_choice
from opp.methods.catalog import METHODS
from opp.methods.common.engines import ENGINES
from opp.methods.common.options import DEFAULT_TIME_LIMIT
from opp.problem.wording import counted
from opp.views.chart import Chart

CHART_FORMATS = (".png", ".pdf", ".svg")
_MAX_PRINTED_PICKS = 100
_OUTPUT_FLAGS = ("out", "gantt", "log", "export")
_PASSED_FLAGS = ("engine", "time_limit", "workers", "seed", "iterations", "log", "export")


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "instance", type=Path, help="an instance or a (flexible) job shop; FILE:NAME is one of many"
    )
    add("--format", choices=FORMATS, help="only if the content fits two readings")
    add("--method", default="auto", help=f"{', '.join(METHODS)}; default: %(default)s")
    add("--engine", help=f"{' or '.join(ENGINES)}; default: cpo, if it can run the method")
    add_solver_arguments(parser, DEFAULT_TIME_LIMIT)
    add(
        "--solver-param",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="one of the engine's own parameters; may be repeated",
    )
    add("--out", type=Path, metavar="FILE", help="write the schedule as JSON")
    add("--gantt", type=Path, metavar="FILE", help="draw it as PNG, PDF or SVG")
    add("--log", type=Path, metavar="FILE", help="write the engine's log")
    add("--export", type=Path, metavar="FILE", help="write the model, as .cpo or CP-SAT's text")


def run(options: Namespace) -> int:
    require_usable_outputs(options, [options.instance])
    instance = read_instance(options.instance, options.format, warn=show_warning)
    settings = {name: getattr(options, name) for name in _PASSED_FLAGS}
    settings["solver_params"] = dict(map(_name_and_value, options.solver_param))
    if options.export and options.export.suffix.lower() == ".cpo":
        _require_cpo(options, instance)
    if options.method == "auto" and not options.export:
        load_compiled_code(instance)
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: show_warning(str(message))
        result, _ = solve_interruptibly(lambda: opp.solve(instance, options.method, **settings))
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
        write_chart(options.gantt, Chart(instance, result.schedule, result.method))
    return SUCCESS


def show_warning(message: str) -> None:
    say(f"warning: {message}")


def require_usable_outputs(options: Namespace, inputs: list[Path]) -> None:
    """Refuse the files that could not be written, before any work is done and lost."""
    from opp.formats.atomic import protect_inputs, require_writable

    if options.gantt and options.gantt.suffix.lower() not in CHART_FORMATS:
        raise opp.InputError(f"{options.gantt}: a chart's name ends in {', '.join(CHART_FORMATS)}")
    outputs = {flag: path for flag in _OUTPUT_FLAGS if (path := getattr(options, flag, None))}
    first_flags: dict[Path, str] = {}
    for flag, path in outputs.items():
        if (first := first_flags.setdefault(path.resolve(), flag)) != flag:
            raise opp.InputError(f"{path}: --{first} and --{flag} need different files")
    protect_inputs([split_choice(path)[0] for path in inputs], list(outputs.values()))
    require_writable(outputs.values())


def write_chart(path: Path, *charts: Chart) -> None:
    """Draw Gantt charts of one instance, in the format that the file's name ends in."""
    from opp.formats.atomic import write_file
    from opp.views.gantt import draw_gantt
    from opp.views.style import render

    write_file(path, render(draw_gantt(*charts), path.suffix[1:].lower()))


def _name_and_value(setting: str) -> tuple[str, Any]:
    """Split NAME=VALUE. A value that is no JSON, such as FIXED_SEARCH, stays a word."""
    name, equals, text = setting.partition("=")
    if not equals:
        raise opp.InputError(f"--solver-param {setting}: give it as NAME=VALUE")
    try:
        return name, json.loads(text.lower() if text in ("True", "False") else text)
    except ValueError:
        return name, text


def _require_cpo(options: Namespace, instance: opp.Instance) -> None:
    from opp.methods.registry import choose_engine

    if choose_engine(options.method, options.engine, instance.features) != "cpo":
        raise opp.InputError(
            f"{options.export}: a .cpo file needs a method on the engine cpo, such as "
            "--method full; CP-SAT's text goes to a name such as model.pb.txt"
        )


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
    verdict = f"rejects this schedule, with {counted(count, 'violation')}:"
    model = "a restriction of " if METHODS[result.method].is_restriction else ""
    lines = [
        f"{result.instance}: {result.status}, objective {result.objective} {unit}, last pick at "
        f"{result.makespan} {unit} ({result.method} on {result.engine}, {result.seconds:.2f} s)",
        f"This solves {model}the paper's equations as printed, not the problem as described, of "
        "which it gives no bound. "
        f"The model was {'solved to the end' if proved else 'cut short'}.",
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
