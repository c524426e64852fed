"""`opp report` builds tables, figures and pages from a results folder."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from opp.cli.console import FAILURE, SUCCESS, printable, say
from opp.problem.wording import counted

if TYPE_CHECKING:
    from opp.report.runs.results import Results

_REMEMBERED = (
    *("best_known", "results", "columns", "group_by", "baseline"),
    *("measure", "compare", "along", "kind"),
)
_WRITTEN = (
    *("runs.csv", "comparison.csv", "claims.csv", "groups.csv", "effects.csv"),
    *("report.md", "report.html"),
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folders", type=Path, nargs="+", metavar="DIR", help="results to merge")
    parser.add_argument("--out", type=Path, metavar="DIR", help="default: the first folder")
    parser.add_argument(
        "--where",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="compare only the runs with this value of a column or setting, such as method=a,b",
    )
    remembered = parser.add_argument_group("options that report.yaml remembers for later reports")
    remembered.add_argument(
        "--best-known",
        type=Path,
        action="append",
        metavar="FILE",
        help="measure the excess against this table (CSV, Markdown or JSON); may be repeated",
    )
    remembered.add_argument(
        "--results",
        type=Path,
        action="append",
        metavar="FILE",
        help="compare with another solver's table of results, unchecked; may be repeated",
    )
    remembered.add_argument(
        "--column",
        dest="columns",
        type=_column,
        action="append",
        metavar="FIELD=HEADER",
        help="name a column of those tables: instance, makespan, lower_bound or seconds; "
        "FIELD= uses none",
    )
    remembered.add_argument(
        "--group-by",
        action="append",
        metavar="COLUMN",
        help="pool all scenarios, and compare for each value of this column; may be repeated",
    )
    remembered.add_argument(
        "--baseline", metavar="VARIANT", help="test only the pairs with this variant"
    )
    remembered.add_argument(
        "--measure",
        metavar="NAME",
        help="what is compared: makespan by default, or another measure of runs.csv, such as "
        "flow_time or a method's own",
    )
    remembered.add_argument(
        "--compare",
        metavar="KEY",
        help="compare the values of a key that shapes the instances, such as layout",
    )
    remembered.add_argument(
        "--along", metavar="KEY", help="the horizontal axis of --compare, such as orders"
    )
    remembered.add_argument(
        "--kind",
        choices=("paper", "comparison"),
        help="write a reproduction of the paper, or a comparison; by default the runs decide",
    )


def run(options: Namespace) -> int:
    from opp.formats.atomic import protect_inputs
    from opp.report.options import files_to_remember, read_options
    from opp.report.runs.results import load_results

    out = options.out or options.folders[0]
    flags = {name: value for name in _REMEMBERED if (value := getattr(options, name)) is not None}
    if "columns" in flags:
        flags["columns"] = dict(flags["columns"])
    chosen = read_options(options.folders[0], out, **flags)
    protect_inputs([*chosen.best_known, *chosen.results], [out / name for name in _WRITTEN])
    results = load_results(options.folders, options.where, options=chosen)
    publish(results, out, files_to_remember(out, flags))
    return FAILURE if len(results.failed) else SUCCESS


def publish(results: "Results", out: Path, other_files: Mapping[str, bytes] | None = None) -> None:
    """Write the report into `out`, along with any `other_files`, and print its answer."""
    from opp.report.build import write_report

    for warning in results.warnings:
        say(f"warning: {printable(warning)}")
    for note in results.notes:
        say(f"note: {printable(note)}")
    say(f"Reporting on {counted(len(results.finished), 'run')}")
    document = write_report(results, out, other_files=other_files)
    for warning in document.warnings:
        say(f"warning: {printable(warning)}")
    # The caveat goes with the verdicts too, since the warnings may be sent elsewhere.
    for line in filter(None, (document.caveat, *document.summary, *document.answer)):
        print(printable(line))
    if any(block.kind == "picture" for block in document.blocks()):
        print(f"Figures: {out / 'figures'}")
    print(f"Report:  {out / 'report.html'}")


def _column(text: str) -> tuple[str, str]:
    field, equals, header = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f"{text!r} should be FIELD=HEADER, such as instance=Model")
    return field.strip().lower(), header.strip()
