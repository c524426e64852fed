"""The answer that opens the report, and the findings in a sentence or two each."""

from collections.abc import Iterator

from opp.problem.wording import counted
from opp.report.paper import extracts, headline, measures
from opp.report.paper.methods import EXACT_PRINTED, TIED, duration, reading_of
from opp.report.paper.phrases import proofs_and_gap, wins
from opp.report.paper.replication import Replication, solver_of
from opp.report.paper.reported import (
    GROUP,
    INSTANCES,
    TIME_LIMIT,
    beaten_optima,
    covers_the_paper,
    in_paper_groups,
    paper_gaps,
    paper_groups,
    paper_totals,
)
from opp.report.runs.tables import STORED

UNSEEN = (
    "This is evidence, not proof. We saw only the paper's extracted text and none of its figures. "
    "We have neither the authors' instances nor their code, and we did not ask them."
)
_CAUSE = (
    "The likely cause is two faults in the equations of the Full model. It has a copy of each "
    "order line for every picker and buffer. The copies that are not chosen still occupy their "
    "pickers, by (8) to (12), and wait for the farthest buffer with the product, by (13)."
)


def answer(main: Replication) -> list[str]:
    """Return the result in a few sentences, or a line per method if the runs do not test it."""
    models = [m for m in main.models_with_leads if m in EXACT_PRINTED and len(main.leads(m))]
    if not models:
        return [*_without_headline(main), *filter(None, [_gaps(main)])]
    leads, totals = main.leads(models[0]), paper_totals()
    claim = (
        "The paper reports that its two matheuristics, Pickers and Buffers, both end earlier than "
        f"its exact Full model on {totals['heuristics_better_n']:.0f} of {INSTANCES} instances, by "
        f"{totals['heuristics_better_pct']:.0f}%. With its equations as printed, ours do on "
        f"{wins(leads)}.{_on_conveyor(main)}"
    )
    if not covers_the_paper(leads):
        count, size, lead = headline.in_the_paper(leads)
        claim += f" They are too few to judge; in their groups the paper has {count} of {size}, "
        claim += f"by {lead:.0f}%."
    cause = _CAUSE
    if len(described := main.leads("full")):
        cause += f" On the problem in the paper's prose, the matheuristics win {wins(described)}."
    lines = [claim, cause, _gaps(main), UNSEEN]
    rejected = main.runs["violations"][main.runs["reading"] == "printed"] > 0
    # The paper's own experiment leaves this to the analysis, to keep the answer short.
    if rejected.any() and not main.is_calibrated:
        lines.append(f"The checker rejects {rejected.sum()} of {len(rejected)} printed runs.")
    return list(filter(None, lines))


def numbered(main: Replication) -> dict[int, str]:
    """Return the five findings by their numbers, or as many as the runs allow."""
    findings = (
        "As printed, the Full model has two faults. The unchosen copies of an order line occupy "
        "every picker, and wait for the farthest buffer that holds the product.",
        f"By the paper's own counts, a matheuristic beat {beaten_optima().sum()} proven optima, "
        "so their problems differ.",
        _under_other_assumptions(main),
        _headline(main),
        " ".join(filter(None, (_gaps_of(main, model) for model in (TIED, "printed_pairwise")))),
    )
    return {number: words for number, words in enumerate(findings, start=1) if words}


def fit_in_words(fit: headline.GroupFit) -> str:
    """Word the result of the test over all groups."""
    if not fit.is_rejected:
        return f"not rejected (p = {fit.p:.2g})"
    return f"{'just ' * (fit.p > headline.SIGNIFICANCE / 2)}rejected (p = {fit.p:.2g})"


def riding_and_picking(main: Replication) -> Iterator[str]:
    """Yield the mean minutes per line on the belt and at a picker, if the instances are at hand."""
    if len(main.instance_totals):
        totals = main.instance_totals.sum()
        riding, picking = totals[["riding", "picking"]] / totals["lines"]
        though = ", though the paper calls picking the longest operation" * (riding > picking)
        yield (
            f"On its shortest route, a container rides a mean of {riding:.0f} minutes per line, "
            f"and a pick takes {picking:.1f}{main.scope_of_totals}{though}."
        )


def _without_headline(main: Replication) -> Iterator[str]:
    """Yield the results of runs that do not compare the three methods as printed."""
    if len(leads := main.leads("full")):
        count, size, lead = headline.in_the_paper(leads)
        yield (
            "For the problem as the paper describes it, both matheuristics beat the Full model on "
            f"{wins(leads)}. In those groups the paper reports {count} of {size}, by {lead:.0f}%."
        )
    for method in main.methods:
        runs, facts = main.runs_of(method), []
        if runs["bound"].notna().any():
            own = " for its own model" * (reading_of(method) == "printed")
            facts.append(f"proved optimal{own} on {runs['proved'].sum()} of {len(runs)}")
        elif len(main.methods) > 1 and len(excess := measures.excess(main.wide, method)):
            facts.append(f"{excess.mean():.1f}% above the best found")
        if unsolved := runs["objective"].isna().sum():
            facts.append(f"no schedule on {unsolved} of {len(runs)}")
        if rejected := (runs["violations"] > 0).sum():
            facts.append(f"the checker rejects {rejected} of {len(runs)}")
        facts.append(f"{runs['seconds'].mean():.3g} s on average")
        yield f"{method}: {', '.join(facts)}."
    yield "These runs do not test the paper's headline as printed; opp reproduce does."


def _on_conveyor(main: Replication) -> str:
    """Return, after a space, the segment time for which a count of wins holds."""
    if main.segment_time is None:
        return ""
    belt = f"{counted(main.segment_time, 'minute')} per conveyor segment"
    if main.is_calibrated:
        return f" That count is calibrated, and no test: we fitted one number, {belt}."
    return f" That count is for {belt}."


def _under_other_assumptions(main: Replication) -> str:
    counts, described = extracts.assumptions()["wins"], main.leads("full")
    scope = "every assumption" if counts.min() else "some assumptions"
    words = f"As printed, the matheuristics win some instances under {scope} we tried: "
    words += f"{counts.min()} to {counts.max()} of {INSTANCES}."
    return f"{words} As described in prose: {wins(described)}." if len(described) else words


def _headline(main: Replication) -> str:
    if (leads := main.leads("printed_full")).empty:
        return ""
    count, size, _ = headline.in_the_paper(leads)
    fit = "These runs are too few to judge."
    if covers_the_paper(leads):
        fit = f"The fit by groups is {fit_in_words(headline.group_fit(leads))}."
    words = f"Here they win {leads.count():,} of {len(leads):,} (paper: {count} of {size})."
    return f"{words}{_on_conveyor(main)} {fit}"


def _gaps(main: Replication) -> str:
    """Word the gaps with tied copies. Add the exact model's if it ran here, or had more time."""
    is_enough = main.runs_of(TIED)["time_limit"].max() >= TIME_LIMIT
    is_news = (main.runs_of("printed_pairwise")["source"] != STORED).any()
    exact = _gaps_of(main, "printed_pairwise") if is_news or not is_enough else ""
    return f"{_gaps_of(main, TIED)} {exact}".strip()


def _gaps_of(main: Replication, model: str) -> str:
    if (wide := measures.tried_by(main.grid, model)).empty:
        return ""
    runs = in_paper_groups(main.runs_of(model))
    what = "the printed model with its copies tied" if model == TIED else "the exact printed model"
    theirs = paper_gaps(paper_groups().loc[wide.groupby(GROUP).size().index])
    words = (
        f"Given {duration(runs['time_limit'].max())} for {what}, {solver_of(runs)} "
        f"{proofs_and_gap(runs)} (paper, in 5 min: {theirs})."
    )
    if len(wide) < len(main.grid):
        words += f" Only {len(wide):,} of the {len(main.grid):,} instances have such a run."
        if model == TIED and len(short := in_paper_groups(main.short_runs)):
            limit = duration(short["time_limit"].max())
            words += f" Given {limit}, {solver_of(short)} {proofs_and_gap(short)}."
    return words
