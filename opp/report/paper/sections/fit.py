"""The groups in which the printed equations do not give the paper's numbers."""

from typing import Any

from scipy.stats import fisher_exact

from opp.report.paper import headline
from opp.report.paper.reported import GROUP_SIZE
from opp.report.render.document import Block, Items, Section, Table, Text, number
from opp.report.runs.scenarios import Scenario

_RULE = (
    f"A group does not fit if its share of wins is {headline.MAX_SHARE_ERROR} points or more from "
    f"the paper's, or its lead more than {headline.MAX_LEAD_ERROR} points where both sides have "
    f"{headline.MIN_WINS} wins or more. The p is Fisher's two-sided test of the two counts, "
    "uncorrected: among twelve groups of ten instances, chance alone can give a misfit."
)
_HELD_OUT = (
    "The paper gives no travel times. opp reproduce calibration estimates one number, the segment "
    "time, from the paper's results for L1, on seeds 100 and up, and nothing else is fitted. L2, "
    "L3 and seeds 0 to 9 are held out from that fit. They are not blind, since the idea came from "
    "a scan of all three layouts."
)


def section(scenario: Scenario) -> Section:
    leads = scenario.winning_leads["printed"]
    if leads.empty:
        return Section("Fit", [])
    table = headline.by_group(leads).rename(columns={"count": "wins"}).reset_index()
    groups = list(table.itertuples())
    blocks: list[Block] = [
        Text(f"As printed, {table['fits'].sum()} of {len(table)} groups fit the paper's results.")
    ]
    if misfits := [_misfit(group) for group in groups if not group.fits]:
        blocks.append(Items(misfits))
    header = ["Layout", "Orders", "Wins, paper", "Wins, ours", "p"]
    header += ["Lead, paper (%)", "Lead, ours (%)", "Fits"]
    caption = "Where both matheuristics beat the Full model: the paper, and our runs as printed."
    blocks += [Table("fit", caption, header, list(map(_row, groups))), Text(_RULE), Text(_HELD_OUT)]
    return Section("The groups that do not fit", blocks)


def _misfit(group: Any) -> str:
    parts = []
    if group.count_off:
        parts.append(
            f"both matheuristics win {group.wins} of {group.size}, and in the paper "
            f"{group.paper_count} of {GROUP_SIZE} (p = {_p(group):.2g})"
        )
    if group.lead_off:
        parts.append(f"the lead is {group.mean:.0f}%, and in the paper {group.paper_mean:.0f}%")
    return f"{group.layout} at {group.orders} orders: {'; '.join(parts)}."


def _row(group: Any) -> list[str]:
    return [
        group.layout,
        str(group.orders),
        f"{group.paper_count} of {GROUP_SIZE}",
        f"{group.wins} of {group.size}",
        number(_p(group), ".2g"),
        number(group.paper_mean, ".1f"),
        number(group.mean, ".1f"),
        "yes" if group.fits else "no",
    ]


def _p(group: Any) -> float:
    ours = [group.wins, group.size - group.wins]
    return float(fisher_exact([ours, [group.paper_count, GROUP_SIZE - group.paper_count]]).pvalue)
