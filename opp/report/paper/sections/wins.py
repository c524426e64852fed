"""Findings 3 and 4, on how often the matheuristics win, and the other explanations of that."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from opp.problem.wording import listed
from opp.report.paper import extracts, findings, headline, measures
from opp.report.paper.figures.wins import draw_headline
from opp.report.paper.methods import FULL_MODELS, matheuristics_for
from opp.report.paper.phrases import percentages, wins
from opp.report.paper.replication import Replication
from opp.report.paper.reported import FITTED_SEGMENT_TIME, GROUP_SIZE, paper_wins
from opp.report.paper.sections import assumptions, repairs
from opp.report.render.document import Block, Items, Picture, Section, Text, TextTable, number

_FITTED = (
    "The paper's text gives no travel times, and the wins depend on them. So we fitted one "
    "number, the time per segment, to the paper's wins and leads on L1, and got "
    f"{FITTED_SEGMENT_TIME} minutes. Nothing else is fitted. The fit used other instances than "
    "these, but it aimed at this count. A match is therefore a calibration, and not a test. L2 and "
    "L3 were held out, though not blind: the idea came from a scan of all three layouts. The "
    "fit fixes roughly the time of a lap, and not of a segment: see the slow returns above."
)
_FIT = (
    f"The fit by groups. The distance is the difference from the paper's wins per {GROUP_SIZE} "
    f"instances, summed over the groups. A test with {headline.PERMUTATIONS:,} permutations gives "
    "its 95% limit and p. The error of the lead is the mean absolute difference from the paper's "
    "lead in the same group, weighted by the paper's wins."
)


def robustness(main: Replication, with_figure: bool) -> Section:
    """Return finding 3. The figure of the stored study is shown `with_figure`."""
    variants = extracts.assumptions()
    blocks: list[Block] = [Text(" ".join(assumptions.sentences(variants)))]
    if with_figure:
        blocks.append(assumptions.picture(variants, " These are stored runs."))
    leads, totals = main.leads("printed_full"), main.instance_totals
    leads = leads[leads.index.isin(totals.index)]
    if leads.count():
        won = main.grid["objective"].loc[leads.dropna().index, matheuristics_for("printed_full")]
        certain = (won.max(axis=1) < totals["picking"].reindex(won.index)).sum()
        calibrated = " calibrated" if main.is_calibrated else ""
        words = (
            f"In {certain} of this report's {leads.count()}{calibrated} wins"
            f"{main.scope_of_totals}, both matheuristics end before the sum of the pick times. By "
            "finding 1 the printed Full model cannot, so those wins need no solver to check."
        )
        blocks.append(Text(words))
    blocks += map(Text, _on_rejected_schedules(main))
    return Section("Finding 3: its faster methods have wins under each assumption tried", blocks)


def calibration(main: Replication) -> Section:
    """Return finding 4: the headline beside the paper's, in total and group by group."""
    by_model = {model: own for model in FULL_MODELS if len(own := main.leads(model))}
    if not by_model:
        return Section("Finding 4", [])
    blocks: list[Block] = [Text(_FITTED)]
    if len(leads := main.leads("printed_full")):
        blocks.append(Items([*_against_the_paper(main, leads), *findings.riding_and_picking(main)]))
    rows = []
    for model, own in by_model.items():
        fit = headline.group_fit(own)
        cells = number(fit.distance, ".0f"), number(fit.critical_value, ".0f"), number(fit.p, ".2g")
        verdict = "rejected" if fit.is_rejected else "not rejected"
        calibrated = " (calibrated)" * (main.is_calibrated and model.startswith("printed"))
        tally = f"{own.count()} of {len(own)}{calibrated}"
        rows.append([main.names[model], tally, *cells, verdict, number(fit.lead_error, ".1f")])
    header = ["Against", "Wins", "Distance", "95% limit", "p", "Fit", "Error of the lead (points)"]
    blocks += [_by_group(main, by_model), TextTable("fit", _FIT, header, rows)]
    title = "how often they win is calibrated" if main.is_calibrated else "how often they win"
    return Section(f"Finding 4: {title}", blocks)


def other_explanations(main: Replication) -> Section:
    """Return the wins that each possible cause gives on its own."""
    grid, objectives, won = main.grid, main.grid["objective"], measures.winning_leads
    calibrated = " (calibrated)" * main.is_calibrated
    encoding = repairs.leads_over_encoding(extracts.repairs_runs())
    fitted = f"{FITTED_SEGMENT_TIME} min per segment"
    pairwise, one_minute = "Pairwise constraints are too weak", extracts.one_minute_runs()
    trials = {
        f"The paper's encoding is too weak at {fitted} (stored runs)": encoding,
        f"{pairwise} for these instances": main.leads("pairwise"),
        f"{pairwise} at 1 min per segment (stored runs)": won(one_minute, "pairwise"),
        "The travel time that we assumed favours them": main.leads("full"),
        "Their own equations, as printed": won(grid, "printed_full", objectives["full"]),
        f"The Full model's, as printed{calibrated}": won(grid, "full", objectives["printed_full"]),
    }
    rows = [
        [cause, wins(leads), "yes" if headline.reaches_half_the_papers(leads) else "no"]
        for cause, leads in trials.items()
        if len(leads)
    ]
    caption = (
        "What else could make the matheuristics win? In each row, all is as described but the one "
        "cause that it names. They cannot beat a Full model that is then proved optimal, so the "
        "real rival is an encoding that runs out of time. The first row tests the paper's, with "
        "both faults repaired and every copy kept. The next have one start for each line."
    )
    header = ["Cause", "Wins, and lead", "Half the paper's?"]
    return Section("Other explanations", [TextTable("explanations", caption, header, rows)])


def _on_rejected_schedules(main: Replication) -> Iterator[str]:
    """Yield how many wins use a schedule that the checker rejects, and how many hold without."""
    won = main.leads("printed_full").dropna().index
    violations = [main.runs_of(name)["violations"] for name in matheuristics_for("printed_full")]
    rejected = won[(pd.concat(violations, axis=1).reindex(won) > 0).any(axis=1)]
    if rejected.empty:
        return
    words = (
        f"In {len(rejected)} of the {len(won)} wins, our checker rejects a schedule of a "
        "matheuristic: as printed, they may let a picker work in two buffers at once."
    )
    grid = main.grid.loc[rejected]
    if len(valid := measures.winning_leads(grid, "full", grid["objective", "printed_full"])):
        words += (
            " The matheuristics as described, whose schedules are valid, beat the printed Full "
            f"model on {valid.count()} of {len(valid)} such instances."
        )
    yield words


def _against_the_paper(main: Replication, leads: pd.Series) -> Iterator[str]:
    count, size, lead = headline.in_the_paper(leads)
    ours = wins(leads) + " (calibrated)" * main.is_calibrated
    theirs = f"{count} of {size}, by {lead:.0f}%"
    yield f"Against the optimum as printed they win {ours}; in the paper, {theirs}."
    if len(stopped := main.leads("printed_pairwise")) == len(leads) and stopped.count():
        short = lead - stopped.mean()
        yield (
            "Most of the paper's runs were unfinished, so like for like is “"
            f"{main.names['printed_pairwise']}”. Against that they win {wins(stopped)}, which is "
            f"{abs(short):.0f} points {'below' if short > 0 else 'above'} the paper's lead."
        )
    groups = headline.by_group(leads)
    stated = paper_wins().loc[groups.index]
    for level, opening in (("orders", "At {} orders"), ("layout", "On {}")):
        means = leads.groupby(level).mean()
        sums = stated.assign(total=stated["count"] * stated["mean"]).groupby(level).sum()
        if means.count() > 1:
            yield (
                f"{opening.format(listed(means.index))} the lead over the optimum is "
                f"{percentages(means)}; in the paper, {percentages(sums['total'] / sums['count'])}."
            )
    worst = (groups["count"] * GROUP_SIZE / groups["size"] - groups["paper_count"]).abs().idxmax()
    own, fitted = groups.loc[worst], main.is_calibrated and worst[0] == "L1"
    yield (
        "The fit by groups (the hypothesis that in each group our wins are as likely as the "
        f"paper's) is {findings.fit_in_words(headline.group_fit(leads))}. It is worst on "
        f"{worst[0]} with {worst[1]} orders{', in the very layout that was fitted' * fitted}: "
        f"{own['count']:.0f} wins in {own['size']:.0f}, against {own['paper_count']:.0f} in 10."
    )


def _by_group(main: Replication, leads: dict[str, pd.Series]) -> Picture:
    """Return the picture of the models that lose somewhere, or of the first if none does."""
    # Scaled to ten instances, one win in one would look like ten.
    usable = [model for model in main.models_with_leads if model in leads] or list(leads)
    drawn = [model for model in usable if leads[model].count()] or usable[:1]
    caption = "The wins (above) and the lead (below) in each group."
    if others := [f"“{main.names[model]}”" for model in leads if model not in drawn]:
        caption += f" Not drawn, for lack of wins or of runs: {listed(others)}."
    groups = {m: headline.by_group(measures.winning_leads(main.wide, m)) for m in drawn}
    rows = pd.concat(groups, names=["against"]).reset_index()
    draw = partial(draw_headline, rows, main.names, main.is_calibrated)
    return Picture("lead", caption, draw, rows)
