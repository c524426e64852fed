"""Choosing the report that suits some runs, and writing its files."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from opp.formats.csv_text import encode_csv
from opp.problem.errors import InputError, unknown
from opp.report import by_group
from opp.report.compare.section import comparison_report, section
from opp.report.effects import section as effects
from opp.report.effects.factors import chosen_factors, is_asked_for, layouts_of_main_scenario
from opp.report.instances.page import instance_pages, why_no_pages
from opp.report.options import option_error
from opp.report.paper.outline import CLAIM_COLUMNS, paper_report
from opp.report.paper.recognise import has_a_method_of_the_paper, is_paper_experiment
from opp.report.render.document import Document, InstanceLink, Picture
from opp.report.render.writer import write_document
from opp.report.runs import appendix
from opp.report.runs.caveats import caveat_caption
from opp.report.runs.export import export_runs
from opp.report.runs.measures import all_measures
from opp.report.runs.results import Results
from opp.report.studies.recognise import study_of

_SHOW = "opp show DIR INSTANCE --out FILE.html writes one."
# The columns of CSV files that are in the unit of the compared measure, whichever that is.
_OF_THE_MEASURE = (
    *("mean", "min", "max", "difference", "low", "high"),
    *("change", "change_low", "change_high"),
)


def write_report(
    results: Results,
    out: Path,
    *,
    linked: bool = True,
    lists_runs: bool = True,
    other_files: Mapping[str, bytes] | None = None,
) -> Document:
    """Write the report on `results` into the folder `out`, and return its content.

    It links to the records and has a page for each instance, unless `linked` is false, as for a
    report that travels alone. Without `lists_runs` it has no table of every run, which can take a
    megabyte. `other_files` are written along with the report, or not at all.
    """
    document = _compose(results)
    tables = {"runs.csv": export_runs(results.runs), "claims.csv": encode_csv(CLAIM_COLUMNS, [])}
    runs = results.runs if document.runs is None else document.runs
    names = {**document.names, **results.options.labels}
    links = appendix.record_links(runs, out) if linked else {}
    no_pages = why_no_pages(runs) if linked else "This copy has no page for each instance."
    pages, urls = (
        ({}, {}) if no_pages else instance_pages(replace(results, runs=runs), names, links)
    )
    listing = appendix.runs_section(runs, names, links, no_pages) if lists_runs else None
    document = replace(
        document.ending_with(*appendix.closing_sections(results, links, listing)),
        files={**tables, **pages, **document.files, **(other_files or {})},
        width=results.options.width,
        instances={key: InstanceLink(x, urls.get(key)) for key, x in runs["instance"].items()},
        summary=[*document.summary, *[f"{no_pages} {_SHOW}"] * bool(linked and no_pages)],
    )
    write_document(document, results.warnings, out, _columns_of_own_measures(results))
    return document


def find_picture(results: Results, name: str) -> Picture:
    """Return the figure of this name in the report on `results`, not yet drawn."""
    pictures = _compose(results).pictures()
    if not pictures:
        raise InputError(f"unknown figure {name!r}; the report on these runs has none")
    if name not in pictures:
        raise InputError(unknown("figure", name, pictures, most=3))
    return pictures[name]


def _columns_of_own_measures(results: Results) -> list[str]:
    """Return the columns with values of a method's own measure, which may be of any magnitude."""
    names = [x for m in all_measures(results.runs) if m.is_own for x in (m.name, m.column)]
    return [*names, *_OF_THE_MEASURE] if results.measure.is_own else names


def _compose(results: Results) -> Document:
    """Return the report that suits the runs, with the effects of settings and figures by group."""
    document, factors = _study_or_reproduction(results), []
    if document is None or is_asked_for(results):
        factors = chosen_factors(results)
    if document is None:
        document = comparison_report(results)
        if factors:
            document = effects.beside_variants(results, document, factors)
    labels, width = {**document.names, **results.options.labels}, results.options.width
    if factors:
        document = effects.answering_first(document, factors, labels, width)
    else:
        asides = [effects.as_aside(one, labels, width) for one in layouts_of_main_scenario(results)]
        document = document.ending_with(*asides)
    return document.ending_with(by_group.section(results, labels, without=document.pictures()))


def _study_or_reproduction(results: Results) -> Document | None:
    """Return the report of a study or on the paper, or None if the runs get a plain comparison."""
    kind = results.options.kind
    if kind is None and results.options.asks_for_comparison:
        return None
    # A study is about all of its runs, so it does not apply to a choice of them.
    if kind is None and not results.is_subset and (document := study_of(results)):
        if results.options.asks_for_variants:
            document = replace(document, sections=[*document.sections, section(results)])
    elif kind == "paper" or (kind is None and is_paper_experiment(results)):
        if not has_a_method_of_the_paper(results):
            cause = "a reproduction needs one of the paper's methods on generated instances"
            raise option_error("kind", cause)
        document = paper_report(results)
    else:
        return None
    return replace(document, caveat=caveat_caption(results.finished))
