"""Composing a report and writing its files."""

import base64
import io
import json
from dataclasses import replace
from pathlib import Path

import pandas as pd
from PIL import Image

from opp.formats.atomic import write_files
from opp.formats.csv_text import encode_csv
from opp.report.claims import Finding, judge
from opp.report.document import Document, Picture, Table
from opp.report.evidence import Evidence
from opp.report.latex import to_latex
from opp.report.paper import CITATION
from opp.report.sections import audit, claims, comparison, figures, groups, records, sensitivity
from opp.report.studies import study_of
from opp.views.pages import fill
from opp.views.style import render

_TEMPLATES = Path(__file__).parent / "templates"
# The figures and tables of the last report, so that the next removes those it no longer has.
_MANIFEST = ".report-files.json"


def write_report(evidence: Evidence, out: Path) -> Document:
    study = study_of(evidence)
    findings = [[] if study else judge(scenario) for scenario in evidence.scenarios]
    document = _with_records(study or _on_the_paper(evidence, findings), evidence)
    page = {"document": document, "warnings": evidence.warnings, "paper": CITATION}
    parts: dict[str, bytes | str] = {}
    images: dict[str, str] = {}
    for block in document.blocks():
        if isinstance(block, Picture):
            figure = block.draw()
            png = parts[f"figures/{block.name}.png"] = render(figure, "png")
            parts[f"figures/{block.name}.pdf"] = render(figure, "pdf")
            images[block.name] = _inline(png)
        elif isinstance(block, Table):
            parts[f"tables/{block.name}.tex"] = to_latex(block)
    rows = [
        (*finding, scenario.label)
        for scenario, own in zip(evidence.scenarios, findings, strict=True)
        for finding in own
    ]
    files: dict[str, bytes | str] = {
        **parts,
        "runs.csv": _csv(evidence.public_runs()),
        "claims.csv": encode_csv([*Finding._fields, "scenario"], rows),
        "report.html": fill(_TEMPLATES / "report.html", images=images, **page),
        "report.md": fill(_TEMPLATES / "report.md", **page),
        _MANIFEST: json.dumps(sorted(parts)),
    }
    outdated = [path for path in _last_report(out) if path.relative_to(out).as_posix() not in parts]
    write_files({out / name: content for name, content in files.items()})
    for path in outdated:
        path.unlink(missing_ok=True)
    return document


def _on_the_paper(evidence: Evidence, findings: list[list[Finding]]) -> Document:
    if not evidence.scenarios:
        return Document(["No run has finished."])
    main = evidence.scenarios[0]
    answer = [
        *audit.headlines(main),
        *claims.headlines(main, findings[0]),
        *sensitivity.headlines(findings),
    ]
    sections = [
        audit.section(evidence),
        claims.claims_section(main, findings[0]),
        claims.reasons_section(main),
        sensitivity.section(evidence.scenarios, findings),
        groups.section(evidence.scenarios),
        comparison.section(evidence),
        figures.section(evidence),
    ]
    return Document(answer, sections)


def _with_records(document: Document, evidence: Evidence) -> Document:
    closing = records.runs(evidence), records.problems(evidence), records.origins(evidence)
    return replace(document, sections=[s for s in (*document.sections, *closing) if s.blocks])


def _csv(table: pd.DataFrame) -> bytes:
    plain = table.round(6).astype(object)
    return encode_csv(list(table.columns), plain.where(table.notna(), "").itertuples(index=False))


def _inline(png: bytes) -> str:
    """With a palette, a chart takes a third of the space."""
    out = io.BytesIO()
    image = Image.open(io.BytesIO(png)).convert("RGB")
    image.quantize(method=Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(out, "png")
    return base64.b64encode(out.getvalue()).decode()


def _last_report(out: Path) -> list[Path]:
    try:
        names = json.loads((out / _MANIFEST).read_text())
    except (OSError, ValueError):
        return []
    present = (path for folder in ("figures", "tables") for path in (out / folder).glob("*"))
    return [path for path in present if path.relative_to(out).as_posix() in names]
