"""Finding 5: the Full model's gaps and times, and what stopping it early adds to the lead."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import bdtr

from opp.problem.generator import PAPER_LAYOUTS, PAPER_ORDER_COUNTS
from opp.report.figures.groups import draw_gaps, draw_runtimes
from opp.report.paper import extracts, findings, measures, traces
from opp.report.paper.figures import data, over_time
from opp.report.paper.methods import FULL_MODELS, duration, reading_of
from opp.report.paper.phrases import wins
from opp.report.paper.replication import Replication
from opp.report.paper.reported import paper_groups, paper_totals, r_squared_of_time_on_size
from opp.report.paper.sections.numbered_figures import with_data
from opp.report.render.document import Block, Picture, Section, Text

_MODEL = "printed_pairwise"
_MOMENTS = 40
_DEPARTURES = (
    "The model closest to the paper's own run is printed_pairwise: the printed equations, with an "
    "integer start for every copy of a line and pairwise either-or constraints. It departs from "
    "the paper's encoding in four ways. A Boolean for each usable picker and buffer replaces the "
    "integer quantities. Products that are not ordered have no variables. The either-or of (15) "
    "is settled by (16), and written with one handover time between successive lines. The parts "
    "of (9), (11), (12) and (14) that (15) implies are left out. The paper names only IBM's CPLEX "
    "Optimization Studio 12.10, and a six-core machine. The free CP Optimizer refuses most of "
    "these models, so ours run on CP-SAT by default. A MIP was not tried."
)
_GAPS = "The gap of each run when the solver stopped, beside the paper's means and proofs."


def section(main: Replication) -> Section:
    finding = findings.numbered(main).get(5)
    blocks: list[Block] = [Text(finding)] if finding else []
    if len(gaps := _in_paper_groups(data.gaps(main))):
        rows = gaps[gaps["method"] == data.models_with_gaps(gaps)[0]]
        blocks.append(
            with_data("gaps", _GAPS, partial(draw_gaps, paper=paper_groups()), rows, main)
        )
    blocks += [*_bounds(main), *_stopping_early(main)]
    if _MODEL in main.methods:
        blocks += [Text(_DEPARTURES), _gaps_on_cp_optimizer()]
    if len(times := _in_paper_groups(data.times(main))):
        caption = "The time of every run. The paper's are from another machine and solver."
        blocks += [
            Text(_times_in_paper()),
            with_data(
                "runtimes", caption, partial(draw_runtimes, paper=paper_groups()), times, main
            ),
        ]
    return Section("Finding 5: the solver's progress, and stopping it early", blocks)


def curves(main: Replication) -> Iterator[Picture]:
    """Yield the proofs and the convergence of the Full models and of all methods as described."""
    methods = [m for m in main.methods if m in FULL_MODELS or reading_of(m) == "described"]
    exact = [main.runs_of(m).reset_index() for m in methods if main.wide["proved", m].any()]
    if exact:
        runs = pd.concat(exact)
        caption = f"Proofs of each model's own optimum. {main.caption_on(runs['method'])}"
        yield Picture("proved", caption, partial(over_time.draw_proofs, runs, main.names))
    parts = [rows for m in methods if len(rows := _progress(main, m, over_time.EARLIEST))]
    if parts:
        rows = pd.concat(parts)
        caption = (
            "The mean incumbent and bound, against the optimum of the model's own problem. A curve "
            f"starts when all of its runs have a value. {main.caption_on(rows['method'])}"
        )
        yield Picture("convergence", caption, partial(over_time.draw_convergence, rows, main.names))


def _in_paper_groups(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["layout"].isin(PAPER_LAYOUTS) & rows["orders"].isin(PAPER_ORDER_COUNTS)]


def _progress(main: Replication, method: str, start: float) -> pd.DataFrame:
    """Return the incumbent as `value` and the `bound` over time, as multiples of the optimum."""
    limit = main.runs_of(method)["time_limit"].max()
    if not 0 < limit < np.inf:
        return pd.DataFrame()
    moments = np.geomspace(min(start, limit / 10), limit, _MOMENTS)
    states = traces.state_at(main, method, list(moments))
    optima = measures.proven_optima(main.wide, reading_of(method)).reindex(states.index)
    shares = states.assign(value=states["objective"] / optima, bound=states["bound"] / optima)
    table = shares[optima > 0].assign(method=method).reset_index()
    return table[[*data.COLUMNS, "bound", "seconds"]]


def _bounds(main: Replication) -> Iterator[Block]:
    """Yield whether the gaps come from weak bounds or from poor schedules."""
    if _MODEL not in main.methods:
        return
    left = measures.solved_by(main.grid[main.grid["proved", _MODEL] == 0], _MODEL)
    optima = measures.proven_optima(left, "printed")
    if len(above := measures.percent_above(left["objective", _MODEL], optima)):
        below = -measures.percent_above(left["bound", _MODEL].fillna(0), optima)
        cause = "a weak bound" if below.mean() > above.mean() else "a poor schedule"
        yield Text(
            f"A gap is mostly {cause}. The {len(above)} unproven schedules are on average "
            f"{above.mean():.0f}% above the optimum as printed, and their bounds "
            f"{below.mean():.0f}% below it. No pairwise constraint adds up a picker's load."
        )
    if len(rows := _progress(main, _MODEL, 0.1)):
        caption = "The best schedule so far (the incumbent), once most have one, and the bound."
        yield with_data("progress", caption, over_time.draw_progress, rows, main)


def _stopping_early(main: Replication) -> Iterator[Block]:
    if (curve := traces.stop_time_curve(main)).empty:
        return
    stopped, sentences = main.leads(_MODEL), []
    optima = measures.proven_optima(main.grid, "printed").reindex(stopped.index)
    if optima.notna().all():
        finished = measures.winning_leads(main.grid, _MODEL, optima)
        sentences.append(
            f"Against the optimum as printed, the matheuristics win {wins(finished)}. Against runs "
            f"stopped at {main.setup(_MODEL)['limit']}, they win {wins(stopped)}."
        )
    for row in curve[curve["seconds"].isin([60, 15]) & (curve["wins"] > 0)][::-1].itertuples():
        gap = f", with a mean gap of {row.mean_gap:.0f}%" if row.proved < row.instances else ""
        late = f", but {row.no_schedule} runs have no schedule yet" if row.no_schedule else ""
        cut = f"Cut at {duration(row.seconds)}"
        sentences.append(f"{cut}, they win {row.wins}, by {row.lead:.0f}%{gap}{late}.")
    if curve["lead"].max() > curve["lead"].iloc[-1]:
        sentences.append(
            "So a slower solver shows a larger lead, and too little time may account for a part "
            "of the paper's. We keep the paper's limit, and fit nothing to this curve."
        )
    if main.is_calibrated:
        sentences.append("All these counts are at the calibrated travel time.")
    yield Text(" ".join(sentences))
    caption = "The paper's four totals, read from the runs' traces. A run that has no schedule yet "
    caption += f"goes on to its first. {main.caption_on([_MODEL])}"
    yield Picture("stop_time", caption, partial(over_time.draw_stop_time, curve), curve)


def _gaps_on_cp_optimizer() -> Picture:
    wide, method = extracts.one_minute_runs(), "pairwise"
    gaps, is_proved = measures.gap(wide, method), wide["proved", method] == 1
    columns = {"method": method, "value": gaps, "source": "published", "proved": is_proved}
    rows = pd.DataFrame(columns).reset_index()[[*data.COLUMNS, "proved"]]
    above = measures.percent_above(wide["objective", method][~is_proved], wide["objective", "full"])
    caption = (
        "Gaps from IBM's CP Optimizer on all groups: stored runs with 1 worker and 5 min. They are "
        "as described and at 1 minute per segment, so the paper's are drawn only for scale. "
        f"{len(above)} runs are unproven with a mean gap of {gaps[~is_proved].mean():.0f}%, yet "
        f"their schedules are only {above.mean():.2f}% above the optimum."
    )
    names = {method: "Full model as described, paper's encoding, 1 min per segment"}
    return Picture("gaps_cpo", caption, partial(draw_gaps, rows, names, paper_groups()), rows)


def _times_in_paper() -> str:
    totals = paper_totals()
    pickers, buffers = int(totals["pickers_faster_n"]), int(totals["buffers_faster_n"])
    p = min(1.0, 2 * bdtr(min(pickers, buffers), pickers + buffers, 0.5))
    return (
        "Our times come from other solvers and encodings than the paper's, so we show them and "
        "judge none. The paper's own times say two things. First, the group means of Buffers "
        "follow the number of variables, which is proportional to orders × pickers (R² = "
        f"{r_squared_of_time_on_size('buffers'):.2f}). That suggests the time to build a model "
        f"more than to search. Those of Pickers hold one run of {totals['pickers_max_s']:.0f} s, "
        f"which hides any trend. Second, Pickers is the faster on {pickers} instances and Buffers "
        f"on {buffers}, which is a coin toss (sign test, p = {p:.2f})."
    )
