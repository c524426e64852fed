"""The findings in a sentence or two each, from the firmest to the weakest."""

from collections.abc import Iterator

from opp.problem.wording import counted
from opp.report.paper import extracts, headline, measures
from opp.report.paper.phrases import wins
from opp.report.paper.replication import Replication
from opp.report.paper.reported import INSTANCES, beaten_optima, covers_the_paper, paper_totals


def terminal(main: Replication) -> list[str]:
    """Return the answer and the findings, or a line per method if the runs do not test them."""
    if main.leads("printed_full").empty:
        return list(without_headline(main))
    answer = (
        "The paper's two matheuristics beat its Full model on "
        f"{paper_totals()['heuristics_better_n']:.0f} of {INSTANCES} instances, most likely "
        "because that model solves a harder problem."
    )
    lines = [answer, *(f"{number}. {words}" for number, words in numbered(main).items())]
    rejected = main.runs["violations"][main.runs["reading"] == "printed"] > 0
    # The paper's own experiment leaves this to the page, to keep the answer short.
    if rejected.any() and not main.is_calibrated:
        lines.append(f"The checker rejects {rejected.sum()} of {len(rejected)} printed runs.")
    return lines


def numbered(main: Replication) -> dict[int, str]:
    """Return the five findings by their numbers, or as many as the runs allow."""
    findings = (
        "As printed, the Full model's equations make every order line occupy every picker.",
        f"By the paper's own counts, a matheuristic beat {beaten_optima().sum()} proven optima, "
        "so their problems differ.",
        _under_other_assumptions(main),
        _headline(main),
        _gaps(main),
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
            f"Containers then ride at least {riding:.0f} minutes per line and are picked for "
            f"{picking:.1f}{main.scope_of_totals}{though}."
        )


def without_headline(main: Replication) -> Iterator[str]:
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
            facts.append(f"proved optimal on {runs['proved'].sum()} of {len(runs)}")
        elif len(main.methods) > 1 and len(excess := measures.excess(main.wide, method)):
            facts.append(f"{excess.mean():.1f}% above the best found")
        if unsolved := runs["objective"].isna().sum():
            facts.append(f"no schedule on {unsolved} of {len(runs)}")
        if rejected := (runs["violations"] > 0).sum():
            facts.append(f"the checker rejects {rejected} of {len(runs)}")
        facts.append(f"{runs['seconds'].mean():.3g} s on average")
        yield f"{method}: {', '.join(facts)}."
    yield "These runs do not test the paper's headline as printed; opp reproduce does."


def _under_other_assumptions(main: Replication) -> str:
    counts, described = extracts.assumptions()["wins"], main.leads("full")
    scope = "every assumption" if counts.min() else "some assumptions"
    words = f"As printed, the matheuristics win some instances under {scope} we tried: "
    words += f"{counts.min()} to {counts.max()} of {INSTANCES}."
    return f"{words} As described in prose: {wins(described)}." if len(described) else words


def _headline(main: Replication) -> str:
    if (leads := main.leads("printed_full")).empty:
        return ""
    count, size, lead = headline.in_the_paper(leads)
    theirs = f"{lead:.0f}%" if size == INSTANCES else f"{count} of {size}, by {lead:.0f}%"
    words, fit = (
        f"Here they win {wins(leads)} (paper: {theirs}).",
        "These runs are too few to judge.",
    )
    if main.segment_time is not None:
        belt = f"{counted(main.segment_time, 'minute')} per conveyor segment"
        words += (
            f" That count is {'calibrated: we fitted' if main.is_calibrated else 'for'} {belt}."
        )
    if covers_the_paper(leads):
        fit = f"The fit by groups is {fit_in_words(headline.group_fit(leads))}."
    return " ".join([words, *riding_and_picking(main), fit])


def _gaps(main: Replication) -> str:
    model, totals = "printed_pairwise", paper_totals()
    if (wide := measures.tried_by(main.grid, model)).empty:
        return ""
    setup, gaps = main.setup(model), measures.unproven_gaps(wide, model)
    source = "Our" if setup["source"] == "now" else setup["source"].capitalize()
    lead = main.leads(model).mean()
    stop = f" Against them the lead is {lead:.0f}%." if lead > 0 else ""
    stop = stop if covers_the_paper(wide) else " These runs are too few to compare."
    rest = f", leaving gaps of {gaps.mean():.0f}%" if len(gaps) else ""
    return (
        f"{source} {setup['limit']} runs of the printed model prove "
        f"{wide['proved', model].sum():.0f} of {len(wide)}{rest} (paper: "
        f"{totals['full_optimal_n']:.0f} of {INSTANCES}, "
        f"{totals['full_unproven_mean_gap_pct']:.0f}%).{stop}"
    )
