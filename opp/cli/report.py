"""`opp report` builds tables, figures and pages from stored runs."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path

from opp.cli.console import FAILURE, SUCCESS, say

_TABLES = ("runs.csv", "comparison.csv", "claims.csv")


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
    parser.add_argument(
        "--best-known",
        type=Path,
        metavar="FILE",
        help="measure the excess against this table of instance (or file), upper and maybe lower",
    )


def run(options: Namespace) -> int:
    out = options.out or options.folders[0]
    complete = publish(options.folders, out, options.where, best_known=options.best_known)
    return SUCCESS if complete else FAILURE


def publish(
    folders: Sequence[Path],
    out: Path,
    where: Sequence[str] = (),
    just_run: Sequence[str] = (),
    best_known: Path | None = None,
) -> bool:
    """Write the report, print its answer, and return whether no run has failed."""
    from opp.formats.atomic import protect_inputs
    from opp.report.build import write_report
    from opp.report.runs.evidence import gather

    if best_known is not None:
        protect_inputs([best_known], [out / name for name in _TABLES])
    evidence = gather(folders, where, just_run, best_known)
    for warning in evidence.warnings:
        say(f"warning: {_printable(warning)}")
    say(f"Reporting on {len(evidence.runs)} runs")
    document = write_report(evidence, out)
    for warning in document.warnings:
        say(f"warning: {_printable(warning)}")
    for line in (*document.summary, *document.answer):
        print(_printable(line))
    if any(block.kind == "picture" for block in document.blocks()):
        print(f"Figures: {out / 'figures'}")
    print(f"Report:  {out / 'report.html'}")
    return not evidence.failed


def _printable(line: str) -> str:
    """Return the line without control characters, which a stranger's records may hold."""
    return "".join(character if character.isprintable() else " " for character in line)
