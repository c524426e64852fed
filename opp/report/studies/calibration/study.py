"""The report of `opp reproduce calibration`."""

from functools import partial

import pandas as pd

from opp.problem.generator import PAPER_ORDER_COUNTS
from opp.report.paper import measures
from opp.report.paper.wording import listed, percentages
from opp.report.render.document import Document, Items, Picture, Section, Table, Text, number
from opp.report.runs.evidence import Evidence
from opp.report.studies.calibration.estimate import LAYOUT, RESAMPLES, Estimate, estimate, targets
from opp.report.studies.calibration.figure import draw_calibration

FIRST_SEED = 100

_METHODS = {"printed_full", "printed_pickers"}
_METHOD = (
    f"The fit uses {LAYOUT} alone, with seeds from {FIRST_SEED}. L2, L3 and seeds 0 to 9 are held "
    "out. They are not blind, since the idea of a slow conveyor came from a scan of all layouts.",
    "The matheuristics win an instance if printed_pickers ends with a lower objective than "
    f"printed_full. On {LAYOUT} each picker has one buffer, so printed_buffers is the same model.",
    "The loss was fixed before the runs. It is the error in the share of instances won plus the "
    "error in the mean lead there, both in percentage points, as a mean over the four order "
    "counts. Without a win, the lead counts as 0. Of equal losses, the shortest time is taken.",
    f"The interval holds 95% of the minima of {RESAMPLES:,} bootstrap resamples of the seeds. It "
    "leaves out the chance in the paper's own ten instances per group, so the real uncertainty is "
    "larger.",
)
_CAPTION = (
    "Above, the loss, with bands from resampling the seeds. Below, its two parts by order count."
)


def report(evidence: Evidence) -> Document | None:
    runs = evidence.runs
    held_out = (runs["layout"] != LAYOUT) | (runs["seed"] < FIRST_SEED)
    if held_out.any() or set(runs["method"]) != _METHODS or len(evidence.segment_scan()) < 2:
        return None
    leads = _leads(evidence)
    if leads.empty:
        return None
    found, full = estimate(leads), runs[runs["method"] == "printed_full"]
    unproven = (full["step1_status"] != "optimal").sum()
    proofs = f"printed_full proved {len(full) - unproven:,} of its {len(full):,} runs optimal."
    return Document(
        answer=_answer(found, len(leads.index.unique("seed"))),
        opening=[Picture("calibration", _CAPTION, partial(draw_calibration, found))],
        sections=[Section("Calibration", [Items(_METHOD), Text(proofs), _table(found)])],
    )


def _leads(evidence: Evidence) -> pd.Series:
    """Of the seeds that have both objectives at every segment time and order count."""
    by_time = {
        time: measures.lead(wide, "pickers", "full").droplevel(["layout", "instance"])
        for time, scenario in evidence.segment_scan().items()
        if (wide := measures.solved_by(scenario.tables["printed"], ("pickers", "full"))) is not None
    }
    if len(by_time) < 2:
        return pd.Series(dtype=float)
    grid = pd.MultiIndex.from_product([by_time, PAPER_ORDER_COUNTS], names=["time", "orders"])
    by_seed = pd.concat(by_time, names=["time"]).unstack("seed").reindex(grid)
    return by_seed.dropna(axis="columns").stack()


def _answer(found: Estimate, seeds: int) -> list[str]:
    time, (low, high), wanted = found.segment_time, found.interval, targets()
    at_edge = time in (found.loss.index.min(), found.loss.index.max())
    edge = " That is an end of the range tried, so a better fit may lie outside it." * at_edge
    return [
        f"The paper's results for {LAYOUT} fit best at {time} minutes per segment (95% bootstrap "
        f"interval {low} to {high}, from {seeds} seeds).{edge}",
        f"At {listed(wanted.index)} orders the matheuristics then win "
        f"{percentages(found.shares.loc[time])} of the instances, by "
        f"{percentages(found.leads.loc[time])}; in the paper they win "
        f"{percentages(wanted['share'])}, by {percentages(wanted['lead'])}.",
        "Only the ratio of travel time to pick time is identified, and a fit is evidence of what "
        "the authors ran, not proof.",
    ]


def _table(found: Estimate) -> Table:
    def cells(shares: pd.Series, leads: pd.Series) -> list[str]:
        return [f"{s:.0f} / {number(x, '.1f')}" for s, x in zip(shares, leads, strict=True)]

    wanted = targets()
    rows = [["paper", "–", *cells(wanted["share"], wanted["lead"])]]
    for time, loss in found.loss.items():
        rows.append(
            [str(time), number(loss), *cells(found.shares.loc[time], found.leads.loc[time])]
        )
    header = ["Segment time", "Loss", *(f"{orders} orders" for orders in wanted.index)]
    caption = (
        "The loss, and for each order count the share of instances won / the lead, in percent."
    )
    return Table("calibration", caption, header, rows)
