"""Finding 5: the Full model's gaps and times, and what stopping it early adds to the lead."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import bdtr

from opp.problem.wording import counted, out_of
from opp.report.figures.groups import draw_gaps, draw_runtimes
from opp.report.paper import extracts, findings, measures, traces
from opp.report.paper.figures import data, over_time
from opp.report.paper.methods import FULL_MODELS, TIED, duration, reading_of
from opp.report.paper.phrases import wins
from opp.report.paper.replication import Replication
from opp.report.paper.reported import paper_groups, paper_totals, r_squared_of_times
from opp.report.paper.sections.numbered_figures import heading, name_with_limit
from opp.report.render.document import Block, Picture, Section, Text

_MODEL = "printed_pairwise"
_MOMENTS = 40
_DEPARTURES = (
    "The model closest to the paper's own run is printed_pairwise: the printed equations, with an "
    "integer start for every copy of a line and pairwise either-or constraints. It departs from "
    "the paper's encoding in four ways. A Boolean for each usable picker and buffer replaces the "
    "integer quantities. Products that are not ordered have no variables. The either-or of (15) "
    "is settled by (16), and written with one handover time between successive lines. The parts "
    "of (9), (11), (12) and (14) that (15) implies are left out. The free CP Optimizer refuses "
    "most of these models, so they run on CP-SAT by default, and CP Optimizer gets printed_tied."
)
_SOLVER = (
    "The paper names only CPLEX Optimization Studio 12.10, which holds both a MIP solver and CP "
    "Optimizer. The authors probably used CP Optimizer. Entered as printed, (14) multiplies two "
    "terms min(y, 1), and the MIP solver refuses it as not convex. The equations use “or”, min and "
    "max freely and have no big-M, as one writes a constraint program, and the authors cite their "
    "own work with constraint programming. Against that, they speak of mathematical programming. "
    "We did not try a linearised MIP."
)


def section(main: Replication) -> Section:
    finding = findings.numbered(main).get(5)
    blocks: list[Block] = [Text(finding)] if finding else []
    if len(gaps := data.gaps(main)):
        blocks.append(_gaps_by_group(main, gaps))
    blocks += [
        *_gain_from_time(main),
        *_cost_of_tying(main),
        *_bounds(main),
        *_stopping_early(main),
    ]
    if _MODEL in main.methods:
        blocks += [Text(_DEPARTURES), Text(_SOLVER), _gaps_on_cp_optimizer()]
    if len(times := data.times(main)):
        caption = "The time of every run. The paper's are from another machine and encoding."
        names = {name: name_with_limit(main, main.runs_of(name)) for name in main.methods}
        draw = partial(draw_runtimes, times, names, paper_groups())
        blocks += [Text(_times_in_paper()), Picture("runtimes", caption, draw, times)]
    return Section("Finding 5: the solver's progress, and stopping it early", blocks)


def curves(main: Replication) -> Iterator[Picture]:
    """Yield the proofs and the convergence of the Full models and of all methods as described."""
    methods = [m for m in main.methods if m in FULL_MODELS or reading_of(m) == "described"]
    exact = [main.runs_of(m).reset_index() for m in methods if main.wide["proved", m].any()]
    if exact:
        runs = pd.concat(exact)
        runs = runs[["instance", "method", "proved", "seconds", "time_limit", "source"]]
        draw = partial(over_time.draw_proofs, runs, main.names)
        yield Picture("proved", "Proofs of each model's own optimum.", draw, runs)
    parts = [rows for m in methods if len(rows := _progress(main, m, over_time.EARLIEST))]
    if parts:
        by_time = pd.concat(parts).groupby(["method", "seconds"], sort=False)[["value", "bound"]]
        is_complete = by_time.count().eq(by_time.size(), axis="index")
        means = (100 * (by_time.mean() - 1)).where(is_complete).reset_index()
        caption = (
            "The mean incumbent and bound, against the optimum of the model's own problem. A curve "
            "starts when all of its runs have a value."
        )
        draw = partial(over_time.draw_convergence, means, main.names)
        yield Picture("convergence", caption, draw, means)


def _gaps_by_group(main: Replication, gaps: pd.DataFrame) -> Picture:
    """Return a panel for each model with gaps, and for the short runs if they cover more."""
    models = data.models_with_gaps(gaps)
    rows = drawn = gaps[gaps["method"].isin(models)]
    names = {model: heading(main, main.runs_of(model)) for model in models}
    if len(main.short_runs) > len(main.runs_of(TIED)):
        short = data.gaps(main, short=True)
        rows = pd.concat([short, rows], ignore_index=True)
        drawn = pd.concat([short.assign(method="short"), drawn], ignore_index=True)
        names["short"] = heading(main, main.short_runs)
    caption = "The gap of each run when it stopped, beside the paper's means and proofs."
    return Picture("gaps", caption, partial(draw_gaps, drawn, names, paper_groups()), rows)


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


def _gain_from_time(main: Replication) -> Iterator[Block]:
    """Yield what the long runs with the copies tied reach beyond the short ones."""
    unproven = main.short_runs[~main.short_runs["proved"]].dropna(subset=["objective", "bound"])
    short, long = unproven.align(main.runs_of(TIED), join="inner", axis="index")
    if len(short):
        shorter, higher = long["objective"] < short["objective"], long["bound"] > short["bound"]
        yield Text(
            f"With the copies tied, {counted(len(short), 'instance')} that "
            f"{duration(short['time_limit'].max())} left unproven also had "
            f"{duration(long['time_limit'].max())}. The longer time proves {long['proved'].sum()} "
            f"of them. It finds a better schedule on {shorter.sum()} and a better bound on "
            f"{higher.sum()}, and takes their mean gap from {measures.mean_gap(short):.0f}% to "
            f"{measures.mean_gap(long):.0f}%."
        )


def _cost_of_tying(main: Replication) -> Iterator[Block]:
    """Yield how far the runs with the copies tied are from the exact model's optimum."""
    optima = measures.proven_optima(main.wide, "printed")
    for runs in (main.runs_of(TIED), main.short_runs):
        if len(above := measures.percent_above(runs["objective"], optima)):
            known = runs.loc[above.index]
            proved, beyond = known["proved"], (known["bound"] > optima[above.index]).sum()
            words = (
                f"With the copies tied and {duration(runs['time_limit'].max())}, the schedules are "
                f"on average {above.mean():.0f}% above the optimum as printed. The bound exceeds "
                f"that optimum on {out_of(beyond, len(above), 'instance')}."
            )
            if proved.any():
                tied_only = out_of((above[proved] > 0).sum(), proved.sum(), "proved instance")
                words += f" On {tied_only}, the proof holds only with the copies tied."
            yield Text(words)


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
            f"A gap of the exact model is mostly {cause}. Its {len(above)} unproven schedules "
            f"are on average {above.mean():.0f}% above the optimum as printed, and their bounds "
            f"{below.mean():.0f}% below it. No pairwise constraint adds up a picker's load."
        )
    if len(rows := _progress(main, _MODEL, 0.1)):
        caption = "The best schedule so far (the incumbent), once most have one, and the bound."
        draw = partial(over_time.draw_progress, rows, main.names)
        yield Picture("progress", caption, draw, rows)


def _stopping_early(main: Replication) -> Iterator[Block]:
    if (curve := traces.stop_time_curve(main)).empty:
        return
    stopped, sentences = main.leads(_MODEL), []
    optima = measures.proven_optima(main.grid, "printed").reindex(stopped.index)
    if optima.notna().all():
        finished = measures.winning_leads(main.grid, _MODEL, optima)
        sentences.append(
            f"Against the optimum as printed, the matheuristics win {wins(finished)}. Against runs "
            f"stopped at {duration(curve['seconds'].max())}, they win {wins(stopped)}."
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
    caption += "goes on to its first."
    yield Picture("stop_time", caption, partial(over_time.draw_stop_time, curve), curve)


def _gaps_on_cp_optimizer() -> Picture:
    wide, method = extracts.one_minute_runs(), "pairwise"
    gaps, is_proved = measures.gap(wide, method), wide["proved", method] == 1
    columns = {"method": method, "value": gaps, "source": "published", "proved": is_proved}
    rows = pd.DataFrame(columns).reset_index()[[*data.COLUMNS, "proved"]]
    above = measures.percent_above(wide["objective", method][~is_proved], wide["objective", "full"])
    caption = (
        "Pairwise constraints leave gaps without the two faults too, on a fast conveyor. These "
        "stored runs had CP Optimizer and 5 min. The paper's gaps are drawn only for scale. "
        f"{len(above)} runs are unproven with a mean gap of {gaps[~is_proved].mean():.0f}%, yet "
        f"their schedules are only {above.mean():.2f}% above the optimum."
    )
    names = {method: "Full model as described, pairwise, 1 min per segment"}
    return Picture("gaps_cpo", caption, partial(draw_gaps, rows, names, paper_groups()), rows)


def _times_in_paper() -> str:
    totals = paper_totals()
    pickers, buffers = int(totals["pickers_faster_n"]), int(totals["buffers_faster_n"])
    on_size, on_orders = r_squared_of_times("buffers")
    p = min(1.0, 2 * bdtr(min(pickers, buffers), pickers + buffers, 0.5))
    return (
        "Our times come from other solvers and encodings than the paper's, so we show them and "
        "judge none. The paper's mean times of Buffers follow its number of variables, which is "
        f"proportional to orders × pickers (R² = {on_size:.2f}). That says little of their cause, "
        f"since the orders alone give {on_orders:.2f}. Those of Pickers hold one run of "
        f"{totals['pickers_max_s']:.0f} s, which hides any trend. "
        f"In the paper, Pickers is the faster on {pickers} instances and Buffers "
        f"on {buffers}, which is a coin toss (sign test, p = {p:.2f})."
    )
