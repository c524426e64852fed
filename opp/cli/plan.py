"""`opp plan`: schedule your own orders from a spreadsheet."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from opp.cli.console import SUCCESS, say
from opp.cli.reading import add_reading_arguments, reading_from
from opp.cli.solving import add_solver_arguments, load_compiled_code, options_from, until_stopped
from opp.planner.api import DEFAULT_TIME_LIMIT

if TYPE_CHECKING:
    from opp.planner.intake.inputs import Inputs


def add_arguments(parser: ArgumentParser) -> None:
    add_wave_arguments(parser, DEFAULT_TIME_LIMIT)


def run(options: Namespace) -> int:
    from opp.planner.export.plan_files import FILES, PAGE, REJECTED, write_plan
    from opp.planner.planned_wave import build_wave
    from opp.planner.solving import finish_without_limits, solve_wave
    from opp.planner.summary.facts import facts, sentences
    from opp.planner.summary.plan_summary import summarise

    solver = options_from(options)
    wave = build_wave(inputs_from(options, [options.out / name for name in FILES]))
    load_compiled_code(wave.instance)
    result, stopped = until_stopped(lambda: solve_wave(wave, solver))
    unlimited = None
    # Ctrl-C during the comparison must not cost the plan.
    with suppress(KeyboardInterrupt):
        unlimited = None if stopped else finish_without_limits(wave, solver, load_compiled_code)
    summary = summarise(wave, result, unlimited)
    write_plan(summary, options.out, list_rejected=options.skip_invalid)
    print(sentences(facts(summary)))
    if wave.intake.rejections:
        print(f"Skipped {len(wave.intake.rejections):,} rows: {options.out / REJECTED}")
    print(f"Plan: {options.out / PAGE}")
    return SUCCESS


def add_wave_arguments(parser: ArgumentParser, time_limit: float) -> None:
    """For every command that starts from orders and a warehouse."""
    add = parser.add_argument
    add("orders", type=Path, help="a spreadsheet or text table, with one row per line")
    add("--warehouse", type=Path, required=True, metavar="YAML", help="the conveyor and pickers")
    add("--stock", type=Path, metavar="FILE", help="product, buffer and optionally quantity")
    add("--out", type=Path, required=True, metavar="DIR", help="the folder for the results")
    add("--skip-invalid", action="store_true", help="plan the good rows; list the others")
    add_solver_arguments(parser, time_limit)
    add_reading_arguments(parser)


def inputs_from(options: Namespace, outputs: Sequence[Path]) -> "Inputs":
    """Makes sure first that `outputs` can be written, so that no work is lost."""
    from opp.formats.atomic import protect_inputs, require_writable
    from opp.planner.intake.inputs import read_inputs

    files = options.orders, options.warehouse, options.stock
    protect_inputs(filter(None, files), outputs)
    require_writable(outputs)
    return read_inputs(*files, reading_from(options), skip_invalid=options.skip_invalid, tell=say)
