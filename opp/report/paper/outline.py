"""The two pages of the report on the paper, from top to bottom."""

import pandas as pd

from opp.problem.wording import counted, listed
from opp.report.paper import extracts, findings
from opp.report.paper.claims import csv_rows
from opp.report.paper.methods import is_repaired
from opp.report.paper.replication import Replication, replications, settings_by_instance
from opp.report.paper.reported import CITATION
from opp.report.paper.sections import (
    assumptions,
    gaps,
    groups,
    introduction,
    limitations,
    numbered_figures,
    repairs,
    two_problems,
    verdict_tables,
    wins,
)
from opp.report.paper.stored import with_stored_runs
from opp.report.render.document import Document, Link, Links, Section
from opp.report.runs.export import export_stored
from opp.report.runs.results import Results

CLAIM_COLUMNS = [
    *("id", "claim", "against", "paper", "measured", "verdict", "rule", "scenario", "reading"),
    *("low", "high", "difference", "note"),
]

_TITLE = "Order picking on a one-way conveyor: a reproduction"
_STUDY_TITLE = "How the paper's result depends on our assumptions"
_REFUSED_TITLE = "The paper's own encoding, as far as the free CP Optimizer takes it"
_BYLINE = f"A test of {CITATION}, on instances that we generated from its description."
# Two scenarios are more often an experiment that was run twice than a study of assumptions.
_MIN_STUDY_VARIANTS = 3


def paper_report(results: Results) -> Document:
    """Return the report that sets runs on generated instances against the paper."""
    results, warnings = with_stored_runs(results)
    scenarios = replications(results)
    main, variants = scenarios[0], assumptions.summary(scenarios)
    rows = [row for one in scenarios for row in csv_rows(one)]
    claims = pd.DataFrame(rows, columns=CLAIM_COLUMNS)
    files = {"claims.csv": claims}
    if len(stored := export_stored(results.runs)):
        files["published.csv"] = stored
    figures = numbered_figures.sections(main)
    varied = assumptions.section(scenarios, variants, claims)
    if variants["wins"].count() >= _MIN_STUDY_VARIANTS:
        # A study has shorter time limits, so it is no news that the stored runs do not fit it.
        title, answer, warnings = _STUDY_TITLE, list(assumptions.sentences(variants)), []
        front, rest = [varied], figures
    else:
        title, answer, front, rest = _TITLE, findings.answer(main), figures, [varied]
        if refused := results.failed["is_control_too_large"].sum():
            title = _REFUSED_TITLE
            answer.append(f"The free CP Optimizer refused {counted(refused, 'run')} as too large.")
        if len(scenarios) > 1:
            answer.append(
                f"That is the scenario {main.label}. The report also has "
                f"{counted(len(scenarios) - 1, 'other')}, and --where KEY=VALUE chooses one."
            )
    if following := settings_by_instance(results):
        answer.append(
            f"The instances did not all get the same {listed(following)}, so a value that the "
            "text names may hold for only some."
        )
    if repaired := is_repaired(results.finished).sum():
        warnings.append(
            f"the report leaves out {counted(repaired, 'run')} with a repaired fault; opp "
            "reproduce repairs solves such runs in a folder of their own, and reports on them"
        )
    sections = [*_findings(main, len(scenarios)), *rest, *_details(scenarios)]
    return Document(
        answer,
        [*front, _links()],
        title=title,
        byline=_BYLINE,
        files=files,
        warnings=warnings,
        analysis=Document([], sections, title=f"{title} (analysis)", byline=_BYLINE),
        runs=results.runs,
        names=_names_of_variants(main),
    )


def _findings(main: Replication, scenario_count: int) -> list[Section]:
    return [
        introduction.problem(),
        introduction.findings_in_brief(main),
        two_problems.equations(main),
        repairs.section(extracts.repairs_runs()),
        two_problems.counts(),
        wins.robustness(main, with_figure=scenario_count < 2),
        wins.calibration(main),
        gaps.section(main),
        wins.other_explanations(main),
        verdict_tables.section(main),
        limitations.section(main),
    ]


def _details(scenarios: list[Replication]) -> list[Section]:
    main = scenarios[0]
    return [
        introduction.layouts(main),
        two_problems.audit(main),
        groups.section(scenarios),
        groups.statistics(main),
        introduction.what_ran(main),
    ]


def _links() -> Section:
    notes = {
        introduction.FINDINGS: "the five findings, from the firmest to the weakest",
        two_problems.FAULTS_TITLE: "where they are in the equations",
        repairs.TITLE: "the equations to use, and what each repair changes",
        verdict_tables.TITLE: "a verdict on each",
        limitations.TITLE: "what we had to guess",
        introduction.WHAT_RAN: "the solver, time limit and source of every figure's runs",
    }
    links = [Link(title, "analysis", title, note) for title, note in notes.items()]
    return Section("Read on", [Links(links)])


def _names_of_variants(main: Replication) -> dict[str, str]:
    """Return the name that the figures give each variant of the main scenario."""
    return dict(zip(main.runs["variant"], main.runs["method"].map(main.names), strict=True))
