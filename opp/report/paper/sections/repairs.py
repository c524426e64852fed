"""What becomes of the wins as each fault of the printed Full model is repaired."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from opp.problem.wording import out_of
from opp.report.paper import headline, measures
from opp.report.paper.figures.variations import draw_repairs
from opp.report.paper.measures import INSTANCE
from opp.report.paper.methods import (
    EXACT_PRINTED,
    FAULTS,
    MATHEURISTICS,
    duration,
    faults_of,
    is_repaired,
    matheuristics_for,
)
from opp.report.paper.phrases import wins
from opp.report.paper.replication import paper_scenarios, solver_of
from opp.report.paper.reported import FITTED_SEGMENT_TIME, beaten_optima, in_paper_groups
from opp.report.render.document import (
    Block,
    Document,
    Items,
    Picture,
    Section,
    Text,
    TextTable,
    number,
)
from opp.report.runs.results import Results
from opp.report.runs.settings import setting

TITLE = "The Full model, repaired"

_RIVALS = ("full", *MATHEURISTICS, *matheuristics_for("printed_full"))
_COLUMNS = [*INSTANCE, "method", *FAULTS, "engine", "time_limit", "objective", "bound", "proved"]
_Model = tuple[str, bool, bool]
# By the values of `FAULTS`, in the order of the figure.
_REPAIRS = {
    (True, True): "As printed",
    (True, False): "(13) repaired",
    (False, True): "(8) to (12) repaired",
    (False, False): "Both repaired",
}
_AS_PRINTED: _Model = ("printed_full", True, True)
_ONLY_WAITING: _Model = ("printed_full", False, True)
_REPAIRED: _Model = ("printed_full", False, False)
_ENCODING: _Model = ("printed_pairwise", False, False)
_EQUATIONS: tuple[Block, ...] = (
    Text(
        "Both repairs make a constraint hold for the chosen copies alone. In the paper's symbols, "
        "x(i,j,p,b) is the start of product j of order i at picker p and buffer b, y(i,j,p,b) its "
        "quantity, t(i,j) its pick time, and s(b) the ride from the depot to b."
    ),
    Items(
        [
            "In place of (8) to (12), for every picker p, any buffers b and g of p, and any two "
            "different lines (i,j) and (m,k): if y(i,j,p,b) ≠ 0 and y(m,k,p,g) ≠ 0, then "
            "x(i,j,p,b) + t(i,j) ≤ x(m,k,p,g) or x(m,k,p,g) + t(m,k) ≤ x(i,j,p,b).",
            "In place of (13), for every line (i,j), picker p and buffer b: if y(i,j,p,b) ≠ 0, "
            "then x(i,j,p,b) ≥ s(b).",
        ]
    ),
    Text(
        "The rest stays, since an unchosen copy can now start with the chosen one. The first "
        "equation also covers two orders of one product at two buffers, which (8) to (12) miss. It "
        "can replace (23) to (27) in the matheuristics too. In opp, the two repairs are "
        "method.params.copies_block=false and method.params.copies_wait=false."
    ),
)
_CAPTION = (
    "The wins and the lead as each fault of the Full model is repaired. They count against its "
    "optimum, and not against a stopped run, except in the paper's encoding. As printed, a "
    "matheuristic may let a picker work in two buffers at once, so it can beat a true optimum."
)
_TABLE_CAPTION = (
    "The Full model under each repair. Where printed_full is unproven, a win must beat its bound. "
    "Against printed_pairwise, a win counts against the schedule that it had at its limit."
)


def report(results: Results) -> Document | None:
    """Return the study's report, or None if the runs are not those of `repairs`."""
    runs = results.finished
    if not (is_repaired(runs).any() and runs["method"].isin([*EXACT_PRINTED, *_RIVALS]).all()):
        return None
    table = study_runs(results)
    if len(paper_scenarios(results)) > 1 or table.duplicated([*INSTANCE, "method", *FAULTS]).any():
        return None
    if (summary := _summary(table)).empty:
        return None
    return Document(
        title="The two faults of the paper's Full model, repaired one at a time",
        answer=[*_sentences(table), *_scope(runs)],
        opening=_results(summary),
        sections=[Section("The repaired equations", _EQUATIONS)],
    )


def study_runs(results: Results) -> pd.DataFrame:
    """Return what the study needs of each run. `extracts.repairs_runs` is such a table."""
    runs = results.finished.astype({"orders": int, "seed": int})
    return runs.join(faults_of(runs))[_COLUMNS].reset_index(drop=True)


def section(runs: pd.DataFrame) -> Section:
    """Return the equations and the results, given the `study_runs` of the stored study."""
    source = "These are stored runs of opp reproduce repairs, at the calibrated segment time."
    words = map(Text, [source, *_sentences(runs)])
    return Section(TITLE, [*_EQUATIONS, *words, *_results(_summary(runs))])


def leads_over_encoding(runs: pd.DataFrame) -> pd.Series:
    """Return the valid matheuristics' leads over the repaired model in the paper's encoding."""
    return _leads(runs, _ENCODING, "full")


def _runs_of(runs: pd.DataFrame, model: _Model) -> pd.DataFrame:
    return runs[(runs[["method", *FAULTS]] == list(model)).all(axis=1)].set_index(INSTANCE)


def _rivals(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the `measures.wide_table` of the methods that no repair changes."""
    return measures.wide_table(runs[runs["method"].isin(_RIVALS)])


def _leads(runs: pd.DataFrame, model: _Model, reading_like: str) -> pd.Series:
    """Return the leads over `model` of the matheuristics in the reading of another method."""
    # An unfinished proof must not add a win, but an encoding is on trial for just that.
    to_beat = _runs_of(runs, model)["bound" if model[0] == "printed_full" else "objective"]
    return measures.winning_leads(_rivals(runs), reading_like, to_beat)


def _summary(runs: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each Full model that ran, with the wins against it."""
    optima, rows = measures.proven_optima(_rivals(runs)), []
    for method in reversed(EXACT_PRINTED):
        for faults, name in _REPAIRS.items():
            if (own := _runs_of(runs, model := (method, *faults))).empty:
                continue
            printed, valid = (_leads(runs, model, like) for like in ("printed_full", "full"))
            if method == "printed_pairwise":
                name += f", paper's encoding, {duration(own['time_limit'].max())}"
            rows.append(
                dict(zip(["method", *FAULTS], model, strict=True))
                | {"model": name, "instances": len(own), "proved": own["proved"].sum()}
                | {"excess": measures.percent_above(own["objective"], optima).mean()}
                | {"wins": printed.count() if len(printed) else None, "lead": printed.mean()}
                | {"described_wins": valid.count() if len(valid) else None}
                | {"described_lead": valid.mean()}
            )
    summary = pd.DataFrame(rows).astype({"wins": float, "described_wins": float})
    grid = in_paper_groups(_runs_of(runs, tuple(summary[["method", *FAULTS]].iloc[0])))
    count, size, lead = headline.in_the_paper(grid) if len(grid) else (0, 0, 0)
    return summary.assign(paper_share=100 * count / size, paper_lead=lead) if size else summary


def _results(summary: pd.DataFrame) -> list[Block]:
    columns = {
        "instances": ("Instances", ".0f"),
        "proved": ("Proved", ".0f"),
        "excess": ("Above the optimum as described (%)", ".1f"),
        "wins": ("Wins as printed", ".0f"),
        "lead": ("Their lead (%)", ".1f"),
        "described_wins": ("Wins as described", ".0f"),
        "described_lead": ("Their lead as described (%)", ".1f"),
    }
    rows = [
        [row["model"], *(number(row[name], form) for name, (_, form) in columns.items())]
        for _, row in summary.iterrows()
    ]
    header = ["Full model", *(title for title, _ in columns.values())]
    table = TextTable("repairs", _TABLE_CAPTION, header, rows)
    if summary[["wins", "described_wins"]].isna().all(axis=None):
        return [table]
    return [Picture("repairs", _CAPTION, partial(draw_repairs, summary), summary), table]


def _sentences(runs: pd.DataFrame) -> Iterator[str]:
    tallies = [
        f"{name[0].lower()}{name[1:]}, {wins(leads)}"
        for faults, name in _REPAIRS.items()
        if len(leads := _leads(runs, ("printed_full", *faults), "printed_full"))
    ]
    if tallies:
        yield f"The printed matheuristics' wins against the Full model: {'; '.join(tallies)}."
    else:
        yield "No wins are counted, as that takes printed_full and both printed matheuristics."
    repaired, optima = _runs_of(runs, _REPAIRED), measures.proven_optima(_rivals(runs))
    if len(above := measures.percent_above(repaired["objective"], optima)):
        equal = out_of((above == 0).sum(), len(above), "instance")
        words = f"With both repaired, it has the optimum as described on {equal}."
        if (above == 0).all() and _leads(runs, _REPAIRED, "printed_full").count():
            words += " The wins that remain let a picker work in two buffers at once."
        if len(valid := _leads(runs, _REPAIRED, "full")):
            words += f" The matheuristics as described win {wins(valid)}."
        yield words
    yield from _on_second_fault(runs)
    if len(leads := leads_over_encoding(runs)):
        own = _runs_of(runs, _ENCODING)
        yield (
            "The repaired model in the paper's encoding, with a start for every copy, is proved "
            f"optimal on {own['proved'].sum()} of {len(own)} within "
            f"{duration(own['time_limit'].max())} on {solver_of(own)}. Against it, the "
            f"matheuristics as described win {wins(leads)}."
        )


def _scope(runs: pd.DataFrame) -> Iterator[str]:
    if (setting(runs, "layout.segment_time") == str(FITTED_SEGMENT_TIME)).all():
        yield (
            f"All this is at {FITTED_SEGMENT_TIME} minutes per segment, which we fitted to the "
            "paper's results. So the wins as printed are calibrated, and no test."
        )


def _on_second_fault(runs: pd.DataFrame) -> Iterator[str]:
    """Yield the wins that (13) alone keeps, where the paper's matheuristics beat a proof on L1."""
    groups = [group for group in beaten_optima().index if group[0] == "L1"]
    won = _leads(runs, _AS_PRINTED, "printed_full").dropna().index
    won = won[won.droplevel(["seed", "instance"]).isin(groups)]
    models = _AS_PRINTED, _ONLY_WAITING, _REPAIRED
    objectives = pd.concat([_runs_of(runs, m)["objective"].reindex(won) for m in models], axis=1)
    for (layout, orders, _, name), (printed, waiting, both) in objectives.dropna().iterrows():
        if waiting > both:
            where = f"{layout} with {orders} orders"
            yield (
                f"{name} is {'our only' if len(won) == 1 else 'a'} win on {where}, where the "
                f"paper's matheuristics beat proven optima. Its Full model ends at {printed:.0f} "
                f"as printed, at {waiting:.0f} with (8) to (12) repaired, and at {both:.0f} with "
                "(13) repaired too."
            )
