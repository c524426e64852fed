"""This module chooses the report that suits some runs, completes it and writes its files."""

from dataclasses import replace
from pathlib import Path

from opp.formats.csv_text import encode_csv
from opp.report.compare.section import on_any_runs
from opp.report.paper.outline import CLAIM_COLUMNS, is_the_papers, on_the_paper
from opp.report.render.document import Document
from opp.report.render.writer import write_document
from opp.report.runs import appendix
from opp.report.runs.evidence import Evidence
from opp.report.studies.recognise import study_of


def write_report(
    evidence: Evidence, out: Path, *, linked: bool = True, lists_runs: bool = True
) -> Document:
    """Write the report on `evidence` into the folder `out`, and return its content.

    Its rows link to their records, unless `linked` is false, as for a report that travels alone.
    Without `lists_runs` it has no table of every run, which can take a megabyte.
    """
    document = _compose(evidence)
    tables = {"runs.csv": evidence.public_runs(), "claims.csv": encode_csv(CLAIM_COLUMNS, [])}
    closing = appendix.closing_sections(evidence, out if linked else None, lists_runs)
    document = replace(
        document,
        sections=[*document.sections, *closing],
        files={**tables, **document.files},
    )
    write_document(document, evidence.warnings, out)
    return document


def _compose(evidence: Evidence) -> Document:
    """Return what the report says of the runs."""
    if study := study_of(evidence):
        return study
    return on_the_paper(evidence) if is_the_papers(evidence) else on_any_runs(evidence)
