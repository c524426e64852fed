"""This module chooses the report that suits some runs, completes it and writes its files."""

from dataclasses import replace
from pathlib import Path

from opp.formats.csv_text import encode_csv
from opp.report.compare.section import on_any_runs
from opp.report.paper.claims import Finding, judge
from opp.report.paper.outline import on_the_paper
from opp.report.paper.reported import CITATION
from opp.report.render.document import Document
from opp.report.render.folder import write_document
from opp.report.runs import appendix
from opp.report.runs.evidence import Evidence
from opp.report.studies.recognise import study_of


def write_report(evidence: Evidence, out: Path, *, linked: bool = True) -> Document:
    """Write the report on `evidence` into the folder `out`, and return its content.

    Its rows link to their records, unless `linked` is false, as for a report that travels alone.
    """
    if any("layout" not in r.config or "_target_" in r.config["method"] for r in evidence.records):
        document = on_any_runs(evidence)
    else:
        evidence, document = _compose(evidence)
    closing = appendix.closing_sections(evidence, out if linked else None)
    document = replace(
        document,
        sections=[*document.sections, *closing],
        files={"runs.csv": evidence.public_runs(), **document.files},
    )
    write_document(document, evidence.warnings, out)
    return document


def _compose(evidence: Evidence) -> tuple[Evidence, Document]:
    """Return the runs that the report speaks of, and what it says of them."""
    study = study_of(evidence)
    findings = [[] if study else judge(scenario) for scenario in evidence.scenarios]
    document = study or on_the_paper(evidence, findings)
    rows = [
        (*finding[:-1], scenario.label, finding.reading)
        for scenario, own in zip(evidence.scenarios, findings, strict=True)
        for finding in own
    ]
    claims = encode_csv([*Finding._fields[:-1], "scenario", "reading"], rows)
    byline = f"A test of {CITATION}. {document.byline}"
    return evidence, replace(document, files={"claims.csv": claims}, byline=byline)
