"""The variants that are compared, with their labels, their order and their paired results."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations

import numpy as np
import pandas as pd

from opp.problem.errors import InputError, unknown
from opp.report.compare.standings import CRITERIA, results_by_instance, standings
from opp.report.compare.statistics import (
    Floats,
    friedman_p,
    holm,
    mean_interval,
    signed_rank_p,
    signed_rank_sum,
)
from opp.report.options import OPTIONS_FILE, option_error
from opp.report.runs.measures import Measure, Table, measures_of
from opp.report.runs.results import Results
from opp.report.runs.scenarios import instance_labels
from opp.report.runs.settings import setting
from opp.report.runs.tables import method_order, natural_order

# The settings that give a method its resources, and their values where a record has none.
_BUDGET = {"time_limit": "null", "workers": "1", "iterations": "null"}


@dataclass(frozen=True)
class PairedComparison:
    """The results of variants `a` and `b` on the instances that both ran.

    `leads` has a value per instance: the fraction of the longer mean makespan by which `a` is
    ahead, or 1 or -1 where a missing schedule or the lateness decides. `makespan_leads` has only
    the former. `caveats` counts the runs on those instances that have one.
    """

    a: str
    b: str
    leads: Floats
    makespan_leads: Floats
    caveats: int


@dataclass(frozen=True)
class Comparison:
    """The compared rows of the table of runs, for one reading of the problem.

    `given_labels` replace the names of some variants, and `order` lists those to show first.
    """

    reading: str
    runs: pd.DataFrame
    baseline: str | None = None
    given_labels: Mapping[str, str] = field(default_factory=dict)
    order: Sequence[str] = ()

    @cached_property
    def variants(self) -> list[str]:
        """The variants, in an order that does not depend on their results."""
        methods = self.runs.groupby("variant")["method"].first().to_dict()
        names = sorted(methods, key=lambda x: (method_order(methods[x]), natural_order(x)))
        return list(dict.fromkeys([*(name for name in self.order if name in methods), *names]))

    @cached_property
    def ranked(self) -> list[str]:
        """The variants from best to worst: by missing schedules, lateness, and then makespan."""
        means = self.standings.assign(lateness=self.standings["lateness"].fillna(0))
        order = ["unsolved_share", "lateness", "above_found"]
        return list(means.loc[self.variants].sort_values(order, kind="stable").index)

    def best(self, count: int) -> list[str]:
        """Return the best variants in the order of `variants`, always with the baseline."""
        chosen = sorted(self.ranked, key=lambda name: name != self.baseline)[:count]
        return [name for name in self.variants if name in chosen]

    @cached_property
    def unequal_budgets(self) -> pd.DataFrame:
        """Each variant's time limit, workers and iterations, as far as the variants differ."""
        first = self.runs.drop_duplicates("variant").set_index("variant").loc[self.variants]
        table = pd.DataFrame({key: setting(first, key, unset) for key, unset in _BUDGET.items()})
        return table.loc[:, table.nunique() > 1]

    @cached_property
    def labels(self) -> dict[str, str]:
        """The text for each variant. A name is extended by any budget that not all share."""
        labels = {}
        for name, budget in self.unequal_budgets.iterrows():
            settings = [f"{key}={value}" for key, value in budget.items() if value != "null"]
            method, _, own = name.removesuffix(")").partition(" (")
            added = [setting for setting in settings if setting not in own.split(", ")]
            text = f"{method} ({', '.join(filter(None, [own, *added]))})" if added else name
            labels[name] = self.given_labels.get(name, text)
        return labels

    @cached_property
    def instances(self) -> pd.DataFrame:
        """The `instance` label and the `best` makespan, by problem."""
        table = self.runs.groupby("problem")[["instance", "instance_settings", "best"]].first()
        # The scenarios of one name follow each other, in the order of their values.
        names, settings = table["instance"].factorize()[0], table["instance_settings"]
        order = sorted(zip(names, map(natural_order, settings), table.index, strict=True))
        table = table.assign(instance=instance_labels(self.runs))
        return table.loc[[problem for *_, problem in order], ["instance", "best"]]

    @cached_property
    def by_instance(self) -> pd.DataFrame:
        """The `results_by_instance`, indexed by variant and problem."""
        return results_by_instance(self.runs).set_index(["variant", "problem"])

    @cached_property
    def standings(self) -> pd.DataFrame:
        """The `standings`, indexed by variant."""
        return standings(self.by_instance.reset_index()).droplevel("group")

    @cached_property
    def friedman_p(self) -> float:
        """The p-value of Friedman's test on the shared instances. It needs three variants."""
        ranks = self.by_instance["rank"][self.by_instance["is_shared"]].unstack("variant")
        return friedman_p(ranks.to_numpy()) if len(ranks) > 1 and ranks.shape[1] > 2 else np.nan

    @property
    def has_repetitions(self) -> bool:
        return bool(self.by_instance["runs"].max() > 1)

    @property
    def has_due_times(self) -> bool:
        return bool(self.runs["lateness"].notna().any())

    def measures(self, table: Table) -> list[Measure]:
        """Return the measures that a table shows."""
        return measures_of(self.runs, table)

    def runs_of(self, variant: str) -> pd.DataFrame:
        """Return a variant's runs, with a `weight` by which each instance counts once."""
        runs = self.runs[self.runs["variant"] == variant]
        return runs.assign(weight=1 / runs.groupby("problem")["problem"].transform("size"))

    def pairs(self) -> list[PairedComparison]:
        """Return all pairs of variants, or each variant as `a` with the baseline as `b`."""
        flagged = (self.runs["caveat"] != "").groupby([self.runs["variant"], self.runs["problem"]])
        table = self.by_instance[CRITERIA].fillna({"lateness": 0}).assign(caveats=flagged.sum())
        results = {
            name: own.droplevel("variant").reindex(self.instances.index).to_numpy(float)
            for name, own in table.groupby("variant")
        }
        names = list(combinations(self.variants, 2))
        if self.baseline is not None:
            others = [name for name in self.variants if name != self.baseline]
            names = [(name, self.baseline) for name in others if self.baseline in results]
        return [PairedComparison(a, b, *_leads(results[a], results[b])) for a, b in names]


def comparisons(results: Results, labels: Mapping[str, str] | None = None) -> list[Comparison]:
    """Return a comparison for each reading, since a printed model solves another problem.

    `labels` are the caller's texts for variants, which those of `report.yaml` override.
    """
    runs, options = results.runs, results.options
    compared = runs[runs["compared"]]
    if compared.empty:
        return []
    for name in options.labels:
        if name not in (known := runs["variant"].unique().tolist()):
            raise InputError(f"{OPTIONS_FILE}: labels: {unknown('variant', name, known)}")
    texts = {**(labels or {}), **options.labels}
    variants = compared["variant"].unique().tolist()
    by_text = {texts.get(name, name): name for name in variants}
    if len(by_text) < len(variants):
        twin = next(name for name in variants if by_text[texts.get(name, name)] != name)
        raise InputError(f"{OPTIONS_FILE}: labels: two variants are called {texts.get(twin, twin)}")
    parts = [
        Comparison(str(reading), own, None, texts, list(options.labels))
        for reading, own in compared.groupby("reading")
    ]
    if options.baseline is None:
        return parts
    names = {label: name for part in parts for name, label in part.labels.items()}
    baseline = options.baseline if options.baseline in variants else names.get(options.baseline)
    if baseline is None:
        cause = unknown("variant", options.baseline, variants)
        if options.baseline in runs["variant"].unique():
            cause = f"{options.baseline} has no run among those that are compared"
        raise option_error("baseline", cause)
    return [replace(part, baseline=baseline) for part in parts]


def paired_tests(parts: Sequence[Comparison]) -> pd.DataFrame:
    """Return a row per pair of variants, with `p` corrected for the number of pairs.

    `direction` is 1 if the test leans towards `a`, and -1 if towards `b`. The other columns are
    those of comparison.csv.
    """
    rows = [
        (
            pair.a,
            pair.b,
            len(pair.leads),
            (pair.leads > 0).sum(),
            (pair.leads < 0).sum(),
            (pair.leads == 0).sum(),
            signed_rank_p(pair.leads),
            pair.makespan_leads.mean() if len(pair.makespan_leads) else np.nan,
            part.reading,
            *np.clip(mean_interval(pair.makespan_leads), -1, 1),
            len(pair.makespan_leads),
            pair.caveats,
            np.sign(signed_rank_sum(pair.leads)),
        )
        for part in parts
        for pair in part.pairs()
    ]
    counts = ["a", "b", "instances", "wins", "losses", "ties"]
    rest = ["p_uncorrected", "lead", "reading", "lead_low", "lead_high", "lead_instances"]
    table = pd.DataFrame(rows, columns=[*counts, *rest, "caveats", "direction"])
    table.insert(len(counts), "p", holm(table["p_uncorrected"].tolist()))
    return table


def _leads(a: Floats, b: Floats) -> tuple[Floats, Floats, int]:
    """Return a pair's last three fields, given each side's criteria and caveats by problem."""
    both_ran = ~np.isnan(a[:, 0] + b[:, 0])
    a, b = a[both_ran], b[both_ran]
    by_schedules, by_lateness, ahead, _ = (b - a).T
    outright = np.sign(np.where(by_schedules != 0, by_schedules, by_lateness))
    longer = np.maximum(a[:, 2], b[:, 2])
    # Rounded, so that equal ratios tie whatever their last bits.
    relative = np.divide(ahead, longer, out=np.zeros_like(ahead), where=longer > 0).round(12)
    by_makespan = (outright == 0) & ~np.isnan(longer)
    leads = np.where(outright != 0, outright, relative)
    return leads, relative[by_makespan], int((a + b)[:, 3].sum())
