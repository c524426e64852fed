"""Composing a report and writing its files."""

import base64
import json
from dataclasses import replace
from pathlib import Path

import pandas as pd

from opp.formats.atomic import write_files
from opp.formats.csv_text import encode_csv
from opp.report.paper.claims import Finding, judge
from opp.report.paper.outline import on_the_paper
from opp.report.paper.reported import CITATION
from opp.report.render.document import Document, Picture, Table
from opp.report.render.latex import to_latex
from opp.report.render.pictures import render_all
from opp.report.runs import appendix as records
from opp.report.runs.evidence import Evidence
from opp.report.studies.recognise import study_of
from opp.views.pages import fill

_TEMPLATES = Path(__file__).parent / "render" / "templates"
# The figures and tables of the last report, so that the next removes those it no longer has.
_MANIFEST = ".report-files.json"


def write_report(evidence: Evidence, out: Path) -> Document:
    study = study_of(evidence)
    findings = [[] if study else judge(scenario) for scenario in evidence.scenarios]
    document = _with_records(study or on_the_paper(evidence, findings), evidence)
    blocks = document.blocks()
    pictures = [block for block in blocks if isinstance(block, Picture)]
    parts: dict[str, bytes | str] = {
        f"tables/{block.name}.tex": to_latex(block) for block in blocks if isinstance(block, Table)
    }
    images = {}
    for picture, (png, pdf) in zip(pictures, render_all(pictures), strict=True):
        parts |= {f"figures/{picture.name}.png": png, f"figures/{picture.name}.pdf": pdf}
        images[picture.name] = base64.b64encode(png).decode()
    page = {"document": document, "warnings": evidence.warnings, "paper": CITATION}
    files: dict[str, bytes | str] = {
        **parts,
        "runs.csv": _csv(evidence.public_runs()),
        "claims.csv": _claims_csv(evidence, findings),
        "report.html": fill(_TEMPLATES / "report.html", images=images, **page),
        "report.md": fill(_TEMPLATES / "report.md", **page),
        _MANIFEST: json.dumps(sorted(parts)),
    }
    outdated = [path for path in _last_report(out) if path.relative_to(out).as_posix() not in parts]
    write_files({out / name: content for name, content in files.items()})
    for path in outdated:
        path.unlink(missing_ok=True)
    return document


def _with_records(document: Document, evidence: Evidence) -> Document:
    closing = records.runs(evidence), records.problems(evidence), records.origins(evidence)
    return replace(document, sections=[s for s in (*document.sections, *closing) if s.blocks])


def _csv(table: pd.DataFrame) -> bytes:
    plain = table.round(6).astype(object)
    return encode_csv(list(table.columns), plain.where(table.notna(), "").itertuples(index=False))


def _claims_csv(evidence: Evidence, findings: list[list[Finding]]) -> bytes:
    rows = [
        (*finding[:-1], scenario.label, finding.reading)
        for scenario, own in zip(evidence.scenarios, findings, strict=True)
        for finding in own
    ]
    return encode_csv([*Finding._fields[:-1], "scenario", "reading"], rows)


def _last_report(out: Path) -> list[Path]:
    try:
        names = json.loads((out / _MANIFEST).read_text())
    except (OSError, ValueError):
        return []
    present = (path for folder in ("figures", "tables") for path in (out / folder).glob("*"))
    return [path for path in present if path.relative_to(out).as_posix() in names]
