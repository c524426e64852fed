"""`opp plan`: schedule your own orders from a spreadsheet."""

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path

from opp.cli.console import BAD_INPUT, FAILURE, SUCCESS, say
from opp.cli.solving import add_solver_arguments, solve_until_stopped

_TIME_LIMIT = 5


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("orders", type=Path, help="CSV, TSV or xlsx, with one row per line")
    add("--warehouse", type=Path, required=True, metavar="YAML", help="the conveyor and pickers")
    add("--stock", type=Path, metavar="FILE", help="product, buffer and optionally quantity")
    add("--out", type=Path, required=True, metavar="DIR")
    for flag, whose in (("--column", "orders"), ("--stock-column", "stock")):
        add(flag, type=_pair, action="append", default=[], metavar="FIELD=HEADER",
            help=f"where a field of the {whose} is; FIELD= uses no column")  # fmt: skip
    add("--start", type=_time_of_day, metavar="HH:MM", help="add clock times")
    add("--skip-invalid", action="store_true", help="plan the good rows; list the others")
    add("--sheet", metavar="NAME", help="the sheet with the orders, if several fit")
    add("--encoding", metavar="NAME", help="for files not in Unicode; default: cp1252")
    add("--decimal", choices=".,", metavar="MARK", help=". or , for numbers such as 1,250")
    add_solver_arguments(parser, _TIME_LIMIT)


def run(options: Namespace) -> int:
    from opp.formats.atomic import protect_inputs, require_writable, write_files
    from opp.planner.intake import take_in
    from opp.planner.outputs import FILES, REJECTED, plan_files
    from opp.planner.planned_wave import build_wave
    from opp.planner.rejections import describe_rejections
    from opp.planner.sheets import Reading
    from opp.planner.summary import summarise

    outputs = [options.out / name for name in FILES]
    protect_inputs(filter(None, [options.orders, options.stock, options.warehouse]), outputs)
    require_writable(outputs)
    reading = Reading(
        columns=dict(options.column),
        stock_columns=dict(options.stock_column),
        sheet=options.sheet,
        encoding=options.encoding,
        decimal=options.decimal,
    )
    intake = take_in(options.orders, options.warehouse, options.stock, reading, say)
    if intake.rejections:
        say(describe_rejections(intake.rejections))
        if not (options.skip_invalid and intake.lines):
            remedy = "Correct these rows, or pass --skip-invalid to plan the rest."
            say(f"error: nothing was written. {remedy if intake.lines else 'No row is valid.'}")
            return BAD_INPUT
    wave = build_wave(intake, options.start)
    result = solve_until_stopped(wave.instance, options)
    if result.schedule is None:
        say(f"error: {options.orders}: no plan: {result.message}")
        return FAILURE
    summary = summarise(wave, result, result.schedule)
    files = plan_files(wave, result, summary, intake.rejections)
    # The list of an earlier plan must not outlive it.
    if not options.skip_invalid and not (options.out / REJECTED).exists():
        del files[REJECTED]
    write_files({options.out / name: content for name, content in files.items()})
    print(*summary.sentences(), sep="\n")
    if intake.rejections:
        print(f"Skipped {len(intake.rejections):,} rows: {options.out / REJECTED}")
    print(f"Plan: {options.out / 'plan.html'}")
    return SUCCESS


def _pair(text: str) -> tuple[str, str]:
    field, equals, header = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f"{text!r} should be FIELD=HEADER, such as buffer=Aisle")
    return field.strip().lower(), header.strip()


def _time_of_day(text: str) -> int:
    """In seconds after midnight."""
    found = re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?", text)
    if not found:
        raise ArgumentTypeError(f"{text!r} is not a time of day such as 08:00")
    return int(found[1]) * 3600 + int(found[2]) * 60 + int(found[3] or 0)
