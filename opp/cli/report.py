"""`opp report`: build tables, figures and pages from stored runs."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path

from opp.cli.console import FAILURE, SUCCESS, say


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folders", type=Path, nargs="+", metavar="DIR", help="results to merge")
    parser.add_argument("--out", type=Path, metavar="DIR", help="default: the first folder")
    parser.add_argument(
        "--where",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="draw the scenario with this value, where the runs vary it",
    )


def run(options: Namespace) -> int:
    complete = publish(options.folders, options.out or options.folders[0], options.where)
    return SUCCESS if complete else FAILURE


def publish(
    folders: Sequence[Path], out: Path, where: Sequence[str] = (), just_run: Sequence[str] = ()
) -> bool:
    """Write the report and print its answer. Returns whether no run has failed."""
    from opp.report.build import write_report
    from opp.report.runs.evidence import gather

    evidence = gather(folders, where, just_run)
    for warning in evidence.warnings:
        say(f"warning: {warning}")
    say(f"Reporting on {len(evidence.runs)} runs")
    document = write_report(evidence, out)
    for warning in document.warnings:
        say(f"warning: {warning}")
    print(*document.summary, *document.answer, sep="\n")
    print(f"Figures: {out / 'figures'}\nReport:  {out / 'report.html'}")
    return not evidence.failed
