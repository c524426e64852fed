"""Choosing the report that suits some runs, and writing its files."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from opp.formats.csv_text import encode_csv
from opp.report.compare.section import comparison_report, section
from opp.report.paper.outline import CLAIM_COLUMNS, paper_report
from opp.report.paper.recognise import is_paper_experiment
from opp.report.render.document import Document
from opp.report.render.writer import write_document
from opp.report.runs import appendix
from opp.report.runs.caveats import caveat_caption
from opp.report.runs.export import export_runs
from opp.report.runs.results import Results
from opp.report.studies.recognise import study_of


def write_report(
    results: Results,
    out: Path,
    *,
    linked: bool = True,
    lists_runs: bool = True,
    other_files: Mapping[str, bytes] | None = None,
) -> Document:
    """Write the report on `results` into the folder `out`, and return its content.

    Its rows link to their records, unless `linked` is false, as for a report that travels alone.
    Without `lists_runs` it has no table of every run, which can take a megabyte. `other_files` are
    written along with the report, or not at all.
    """
    document = _compose(results)
    tables = {"runs.csv": export_runs(results.runs), "claims.csv": encode_csv(CLAIM_COLUMNS, [])}
    closing = appendix.closing_sections(results, out if linked else None, lists_runs)
    document = replace(
        document.ending_with(*closing),
        files={**tables, **document.files, **(other_files or {})},
        width=results.options.width,
    )
    write_document(document, results.warnings, out)
    return document


def _compose(results: Results) -> Document:
    """Return the report of a study, the report on the paper, or else a plain comparison."""
    # A study is about all of its runs, so it does not apply to a choice of them.
    if not results.is_subset and (document := study_of(results)):
        if results.options.group_by or results.options.baseline:
            document = replace(document, sections=[*document.sections, section(results)])
    elif is_paper_experiment(results):
        document = paper_report(results)
    else:
        return comparison_report(results)
    return replace(document, caveat=caveat_caption(results.finished))
