"""The gaps, times and leads of any sweep of generated instances, by layout and order count."""

from collections.abc import Collection, Iterator, Mapping
from functools import partial

import pandas as pd

from opp.problem.wording import counted
from opp.report.figures.groups import GROUP, draw_gaps, draw_leads, draw_runtimes
from opp.report.paper.measures import lead
from opp.report.paper.methods import FULL_MODELS, matheuristics_for
from opp.report.render.document import Picture, Section
from opp.report.runs.results import Results
from opp.report.runs.tables import method_order, natural_order

_MAX_SERIES, _MAX_PANELS = 8, 4
_COLUMNS = ["instance", *GROUP, "seed", "method", "value", "key"]


def section(results: Results, labels: Mapping[str, str], without: Collection[str]) -> Section:
    """Return the figures that the runs allow, other than those named in `without`."""
    runs = results.finished
    runs = runs[runs["selected"] & runs["layout"].notna()].astype({"orders": int, "seed": int})
    # A group that the main scenario lacks is shown with the runs that it has.
    runs = runs[runs["compared"] | ~runs.groupby(GROUP)["compared"].transform("any")]
    methods = runs.groupby("variant")["method"].first().to_dict()
    variants = sorted(methods, key=lambda name: (method_order(methods[name]), natural_order(name)))
    runs = runs.sort_values("variant", key=lambda names: names.map(variants.index), kind="stable")
    names = {variant: labels.get(variant, variant) for variant in variants}
    pictures = [x for x in _pictures(runs.reset_index(), names) if x.name not in without]
    return Section("By layout and order count", pictures)


def _pictures(runs: pd.DataFrame, names: Mapping[str, str]) -> Iterator[Picture]:
    has_bound = runs.groupby("variant")["bound"].transform("count") > 0
    gaps = runs[has_bound].assign(value=lambda rows: lead(rows["bound"], rows["objective"]))
    for name, rows, series, most, draw, caption in (
        (
            "gaps",
            gaps.assign(method=gaps["variant"])[[*_COLUMNS, "proved"]],
            "method",
            _MAX_PANELS,
            draw_gaps,
            "The gap of each run when it stopped, for the variants that give a bound.",
        ),
        (
            "runtimes",
            runs.assign(method=runs["variant"], value=runs["seconds"])[[*_COLUMNS, "time_limit"]],
            "method",
            _MAX_SERIES,
            draw_runtimes,
            "The time of each run.",
        ),
        (
            "lead",
            _leads(runs),
            "against",
            _MAX_PANELS,
            draw_leads,
            "How much sooner a matheuristic ends than a Full model, in percent of that model's "
            "makespan, on each instance. Below 0 it ends later.",
        ),
    ):
        if rows["value"].notna().any():
            every = rows[series].unique()
            if len(every) > most:
                caption += f" The first {most} of {counted(len(every), 'variant')} are drawn."
            shown = rows[rows[series].isin(every[:most])]
            yield Picture(name, caption + _scenario_note(runs), partial(draw, shown, names), rows)


def _scenario_note(runs: pd.DataFrame) -> str:
    """Return a sentence, after a space, on the scenarios of the runs, if the sweep has several."""
    if len(scenarios := set(runs["instance_settings"]) - {""}) > 1:
        return f" It pools {len(scenarios):,} scenarios."
    return "".join(f" Only the scenario {one} is drawn." for one in scenarios)


def _leads(runs: pd.DataFrame) -> pd.DataFrame:
    """Return each matheuristic's lead over the mean of each Full model of the same reading."""
    parts = []
    for variant, full in runs[runs["method"].isin(FULL_MODELS)].groupby("variant", sort=False):
        ours = runs[runs["method"].isin(matheuristics_for(full["method"].iloc[0]))]
        theirs = ours["problem"].map(full.groupby("problem")["objective"].mean())
        values = lead(ours["objective"], theirs)
        parts.append(ours.assign(method=ours["variant"], value=values, against=variant))
    leads = pd.concat(parts) if parts else pd.DataFrame()
    return leads.reindex(columns=[*_COLUMNS, "against"]).dropna(subset="value")
