"""The runs of one scenario, arranged as a repeat of the paper's experiment."""

import json
from collections import defaultdict
from functools import cached_property

import pandas as pd

from opp.methods.common.engines import ENGINES
from opp.problem.layout import Layout
from opp.problem.wording import listed
from opp.report.paper import measures
from opp.report.paper.measures import INSTANCE
from opp.report.paper.methods import FAULTS, FULL_MODELS, TIED, display_name, is_repaired
from opp.report.paper.reported import FITTED_SEGMENT_TIME, GROUP, MIN_GROUP_SHARE, in_paper_groups
from opp.report.runs.results import Results
from opp.report.runs.scenarios import Scenario
from opp.report.runs.settings import PARAMS, following_settings, setting
from opp.report.runs.tables import method_order

# Opening every instance of a large sweep would take as long as the rest of its report.
_MEASURED_PER_GROUP = 50


class Replication:
    """A scenario's `runs` on generated instances: at most one per instance and method.

    The main scenario has the stored runs too. `wide` is the `measures.wide_table` of the runs,
    and `grid` its rows for the paper's layouts and order counts, unless they share their draws. If
    `printed_tied` has several time limits, `runs` has the longest, and `short_runs` the next.
    """

    def __init__(self, results: Results, scenario: Scenario) -> None:
        self.results, self.settings, self.label = results, scenario.settings, scenario.label
        runs = results.runs.loc[scenario.keys].dropna(subset="layout")
        runs = runs.astype({"orders": int, "seed": int})
        limits = runs["time_limit"].where(runs["method"] == TIED)
        rank = limits.rank(method="dense", ascending=False)
        self.runs = runs[~(rank > 1)]
        self.short_runs = runs[rank == 2].reset_index().set_index(INSTANCE)
        self.methods: list[str] = sorted(set(runs["method"]), key=method_order)
        self.full_models = [model for model in FULL_MODELS if model in self.methods]
        self._by_method: dict[str, pd.DataFrame] = {}

    @cached_property
    def wide(self) -> pd.DataFrame:
        return measures.wide_table(self.runs)

    @cached_property
    def grid(self) -> pd.DataFrame:
        return in_paper_groups(self.wide) if self.has_own_draws else self.wide.iloc[:0]

    @cached_property
    def has_own_draws(self) -> bool:
        """Whether each instance is an independent draw, as every test and interval here assumes."""
        return bool(self.runs.groupby("draw")["instance"].nunique().le(1).all())

    @cached_property
    def layouts(self) -> list[Layout]:
        return [Layout(**json.loads(text)) for text in self.runs["layout_json"].unique()]

    @cached_property
    def segment_time(self) -> int | None:
        """The minutes per segment, or None unless all runs and all segments have the same."""
        time, *others = {time for layout in self.layouts for time in layout.segments}
        return None if others else time

    @property
    def is_calibrated(self) -> bool:
        """Whether the conveyor has the segment time that was fitted to the paper's results."""
        return self.segment_time == FITTED_SEGMENT_TIME

    @cached_property
    def instance_totals(self) -> pd.DataFrame:
        """The `measures.instance_totals` of the first instances of each group of `grid`.

        Those that are lost, or go beyond the paper's problem, are left out.
        """
        runs = in_paper_groups(self.runs.reset_index().set_index(INSTANCE))
        keys = runs.drop_duplicates("instance_hash").groupby(GROUP).head(_MEASURED_PER_GROUP)["key"]
        instances = [self.results.instance(key) for key in keys]
        rows = [measures.instance_totals(i) if i and not i.features else {} for i in instances]
        columns = ["lines", "picking", "riding", "longest_order"]
        return pd.DataFrame(rows, keys.index, columns, dtype=float).dropna()

    @property
    def scope_of_totals(self) -> str:
        """Words, after a space, on the instances that `instance_totals` covers, unless all."""
        measured, size = len(self.instance_totals), len(self.grid)
        return f" on {measured:,} of the {size:,} instances" if measured < size else ""

    @cached_property
    def names(self) -> dict[str, str]:
        """The name of each method on figures and in prose. The report's `labels` go first."""
        labels = self.results.options.labels
        return {
            method: labels.get(runs["variant"].iloc[0])
            or labels.get(method)
            or display_name(method, runs["time_limit"].max(), runs["proved"].all())
            for method, runs in self.runs.groupby("method")
        }

    @cached_property
    def models_with_leads(self) -> list[str]:
        """The exact Full models that met the matheuristics on about as many instances as any did.

        The closest to the paper's own run comes first.
        """
        sizes = {model: len(measures.winning_leads(self.wide, model)) for model in self.full_models}
        enough = max(1, MIN_GROUP_SHARE * max(sizes.values(), default=0))
        return [model for model, size in sizes.items() if size >= enough]

    def runs_of(self, method: str) -> pd.DataFrame:
        """Return a method's runs, indexed like `wide`, with their `key` as a column."""
        if method not in self._by_method:
            own = self.runs[self.runs["method"] == method]
            self._by_method[method] = own.reset_index().set_index(INSTANCE)
        return self._by_method[method]

    def leads(self, model: str) -> pd.Series:
        """Return the `measures.winning_leads` against a Full model, in the paper's groups."""
        return measures.winning_leads(self.grid, model)


def solver_of(runs: pd.DataFrame) -> str:
    """Return in words the solver of some runs, such as "CP Optimizer"."""
    return listed(ENGINES[e].label if e in ENGINES else e for e in runs["engine"].unique())


def replications(results: Results) -> list[Replication]:
    """Return a replication for each scenario that has generated instances, the main one first."""
    every = (Replication(results, scenario) for scenario in paper_scenarios(results))
    return [replication for replication in every if len(replication.runs)]


def settings_by_instance(results: Results) -> list[str]:
    """Return the keys that follow the instance, and that no method has two values of on one.

    Those that change between runs of `printed_tied` are left out, as its results depend on them.
    """
    runs = results.finished[~is_repaired(results.finished)]
    is_tied, repeats = runs["method"] == TIED, [runs["method"], runs["instance"]]
    return [
        key
        for key in following_settings(runs[~is_tied])
        if setting(runs, key).groupby(repeats).nunique().max() == 1
        and setting(runs, key)[is_tied].nunique() < 2
    ]


def paper_scenarios(results: Results) -> list[Scenario]:
    """Return the scenarios as the report on the paper has them.

    A run with a repaired fault is no longer as printed, and is left out. The time limit of
    `printed_tied` makes no scenario, since the figures show its short and long runs together.
    Nor do the `settings_by_instance`.
    """
    runs = results.runs[~is_repaired(results.runs)]
    ignored = {*(PARAMS + fault for fault in FAULTS), *settings_by_instance(results)}
    others = runs[runs.index.isin(results.finished.index) & (runs["method"] != TIED)]
    if (others.groupby("method")["time_limit"].nunique() < 2).all():
        ignored.add("time_limit")
    members: dict[tuple[tuple[str, str], ...], list[str]] = defaultdict(list)
    for scenario in results.scenarios:
        settings = tuple(item for item in scenario.settings.items() if item[0] not in ignored)
        members[settings].extend(scenario.keys)
    return [Scenario(dict(own), runs.index[runs.index.isin(keys)]) for own, keys in members.items()]
