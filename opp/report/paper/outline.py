"""The report on the paper, from top to bottom."""

from dataclasses import replace

import pandas as pd

from opp.problem.wording import counted
from opp.report.paper import findings
from opp.report.paper.claims import csv_rows
from opp.report.paper.replication import replications
from opp.report.paper.reported import CITATION
from opp.report.paper.sections import (
    assumptions,
    gaps,
    groups,
    introduction,
    limitations,
    numbered_figures,
    two_problems,
    verdict_tables,
    wins,
)
from opp.report.paper.stored import with_stored_runs
from opp.report.render.document import Document
from opp.report.runs.export import export_stored
from opp.report.runs.results import Results

CLAIM_COLUMNS = [
    *("id", "claim", "against", "paper", "measured", "verdict", "rule", "scenario", "reading"),
    *("low", "high", "difference", "note"),
]

_TITLE = "Order picking on a one-way conveyor: a reproduction"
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
    terminal = findings.terminal(main)
    if variants["wins"].count() >= _MIN_STUDY_VARIANTS:
        # A study has shorter time limits, so it is no news that the stored runs do not fit it.
        terminal, warnings = list(assumptions.sentences(variants)), []
    elif len(scenarios) > 1:
        terminal.append(
            f"That is the scenario {main.label}. The report also has "
            f"{counted(len(scenarios) - 1, 'other')}, and --where KEY=VALUE chooses one."
        )
    sections = [
        introduction.problem(),
        assumptions.section(scenarios, variants, claims),
        introduction.findings_and_runs(main),
        two_problems.equations(main),
        two_problems.counts(),
        wins.robustness(main, with_figure=len(scenarios) < 2),
        wins.calibration(main),
        gaps.section(main),
        wins.other_explanations(main),
        verdict_tables.section(main),
        limitations.section(main),
        numbered_figures.section(main),
        two_problems.audit(main),
        groups.section(scenarios),
        groups.statistics(main),
    ]
    document = Document([], sections, summary=terminal, files=files, warnings=warnings)
    return replace(document, title=_TITLE, byline=_BYLINE)
