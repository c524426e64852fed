"""`opp show` says why each run on an instance ends when it does."""

import textwrap
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from opp.cli.console import SUCCESS, printable, say
from opp.cli.solve import CHART_FORMATS, write_chart
from opp.problem.errors import InputError
from opp.problem.wording import counted, listed

if TYPE_CHECKING:
    from opp.report.instances.reasons import ShownRun

_FORMATS = (".html", *CHART_FORMATS)
_MAX_VIOLATIONS, _MAX_DRAWN = 5, 16


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", type=Path, metavar="FOLDER", help="the folder that a sweep wrote to")
    add("instance", metavar="INSTANCE", help="the name of an instance, or of its page")
    add(
        "--where",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="only the runs with this value of a column or setting, such as method=full,pickers",
    )
    add(
        "--out",
        type=Path,
        metavar="FILE",
        help="write the instance's page (.html), or its Gantt charts (.png, .pdf or .svg)",
    )


def run(options: Namespace) -> int:
    from opp.formats.atomic import require_writable, write_file
    from opp.report.instances.lookup import runs_on
    from opp.report.instances.page import instance_page
    from opp.report.instances.reasons import describe_instance, shown_runs
    from opp.report.options import read_options
    from opp.report.paper.stored import with_stored_runs
    from opp.report.runs.appendix import outcome_cells
    from opp.report.runs.results import load_results

    out, folder = options.out, options.folder
    if out and out.suffix.lower() not in _FORMATS:
        raise InputError(f"{out}: the name for --out must end in {', '.join(_FORMATS)}")
    require_writable([out] if out else [])
    results, left_out = with_stored_runs(load_results([folder], options=read_options(folder)))
    found, labels = runs_on(results.runs, options.instance, options.where), results.options.labels
    if out and len(found) > 1:
        raise InputError(
            f"{len(found)} instances are called {options.instance!r}, and --out takes one; choose "
            f"it with --where, or by one of the names {listed(found)}"
        )
    for warning in (*results.warnings, *left_out):
        say(f"warning: {printable(warning)}")
    for page_name, runs in found.items():
        if (instance := results.instance(runs.index[0])) is None:
            raise InputError(f"{folder}: {page_name} is lost; run its sweep again to restore it")
        shown = shown_runs(instance, runs, labels)
        name = page_name if len(found) > 1 else shown[0].row.instance
        print(printable(f"{name}: {describe_instance(instance, runs)}"))
        _print_reasons(shown)
        if out and out.suffix.lower() == ".html":
            cells = outcome_cells(runs)
            write_file(out, instance_page(instance, runs, labels, cells, results.warnings))
        elif out:
            _write_picture(out, shown)
    return SUCCESS


def _print_reasons(shown: list["ShownRun"]) -> None:
    from opp.report.instances.reasons import best_of, reasons

    best = best_of(shown)
    for one in shown:
        violations = one.violations[:_MAX_VIOLATIONS]
        if more := len(one.violations) - len(violations):
            violations.append(f"and {more:,} more, which opp check lists")
        words = textwrap.wrap(printable(" ".join(reasons(one, best))), 96)
        print(f"\n{printable(one.name)}", *words, *map(printable, violations), sep="\n  ")
    print()


def _write_picture(path: Path, shown: list["ShownRun"]) -> None:
    charts = [one.chart for one in shown if one.chart and one.chart.is_drawable]
    if not 0 < len(charts) <= _MAX_DRAWN:
        raise InputError(
            f"{path}: these runs have {counted(len(charts), 'schedule')}, and a picture takes 1 to "
            f"{_MAX_DRAWN}; choose runs with --where, or write a page, whose name ends in .html"
        )
    write_chart(path, *charts)
