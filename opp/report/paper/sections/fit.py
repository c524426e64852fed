"""This section compares the headline with the paper's, group by group."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from opp.problem.wording import listed
from opp.report.paper import measures
from opp.report.paper.figures.per_group import draw_headline
from opp.report.paper.readings import STAND_INS, PaperScenario, method_of
from opp.report.paper.reported import EVEN_ENOUGH, GROUP_SIZE
from opp.report.paper.verdicts import headline
from opp.report.render.document import Block, Picture, Section, Text, TextTable, number

_CAPTION = (
    f"Above, the number of instances in {GROUP_SIZE} on which both matheuristics beat the Full "
    "model. Below, their mean lead in those wins, where A leads B by (B − A) / B. Each bar's label "
    "is its height."
)
_RULE = (
    f"Misplaced wins are the differences from the paper's wins, per {GROUP_SIZE} instances, summed "
    "over the groups. Two samples of one source differ too: chance is the sum that they stay "
    f"within 19 times in 20, from {headline.RESHUFFLES:,} reshuffles of each group's instances, "
    "and p is how often they reach ours. The error of the lead is the mean difference from the "
    "paper's lead in the same group, weighted by the paper's wins; a group without a win counts as "
    "a lead of 0."
)
_HELD_OUT = (
    "The paper gives no travel times. opp reproduce calibration estimates one number, the segment "
    "time, from the paper's results for L1, on seeds 100 and up, and nothing else is fitted. L2, "
    "L3 and seeds 0 to 9 are held out from that fit. They are not blind, since the idea came from "
    "a scan of all three layouts."
)


def section(scenario: PaperScenario) -> Section:
    leads = {
        method_of(role, reading): own
        for reading, role in STAND_INS
        if len(own := measures.winning_leads(scenario.on_paper_grid[reading], role))
    }
    if not leads:
        return Section("Fit", [])
    header = ["Against", "Wins", "Misplaced wins", "Chance", "p", "Within chance"]
    rows = [[scenario.with_setup(model), *_cells(own)] for model, own in leads.items()]
    caption = "How far the headline is from the paper's, over all groups at once."
    table = TextTable("fit", caption, [*header, "Error of the lead (points)"], rows)
    blocks: list[Block] = [_picture(scenario, leads), table, Text(_RULE), Text(_HELD_OUT)]
    return Section("The headline, group by group", blocks)


def _cells(leads: pd.Series) -> Iterator[str]:
    fit = headline.group_fit(leads)
    yield f"{leads.count()} of {len(leads)}"
    yield from (number(fit.misplaced, ".0f"), number(fit.by_chance, ".0f"), number(fit.p, ".2g"))
    yield "yes" if fit.is_within_chance else "no"
    yield number(fit.lead_error, ".1f")


def _picture(scenario: PaperScenario, leads: dict[str, pd.Series]) -> Picture:
    """Return the picture of the models that lose somewhere, or of the first if none does."""
    # Scaled to ten instances, one win in one would look like ten.
    enough = EVEN_ENOUGH * max(map(len, leads.values()))
    few = [model for model, own in leads.items() if len(own) < enough]
    rest = [model for model in leads if model not in few]
    drawn = [model for model in rest if leads[model].count()] or rest[:1]
    caption = _CAPTION
    if others := [model for model in rest if model not in drawn]:
        caption += f" They never both beat {listed(others)}, which is not drawn."
    if few:
        caption += f" There are too few runs of {listed(few)} to draw."
    names = {model: scenario.with_setup(model) for model in drawn}
    caption += f" The models are {listed(names.values())}."
    groups = {model: headline.by_group(leads[model]) for model in drawn}
    rows = pd.concat(groups, names=["against"]).reset_index()
    return Picture("lead", caption, partial(draw_headline, rows, names), rows)
