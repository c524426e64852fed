"""The variants that are compared, with their labels, their order and their paired results."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from opp.methods.catalog import METHODS
from opp.problem.errors import InputError, unknown
from opp.problem.wording import counted, listed
from opp.report.compare.standings import (
    ABOVE_FOUND,
    CRITERIA,
    results_by_instance,
    standings,
    with_values,
)
from opp.report.compare.statistics import (
    Floats,
    draw_means,
    friedman_p,
    holm,
    mean_interval,
    signed_rank_p,
    signed_rank_sum,
)
from opp.report.options import OPTIONS_FILE, option_error
from opp.report.runs.measures import Measure, Table, measure_named, measures_of
from opp.report.runs.results import Results
from opp.report.runs.scenarios import instance_labels
from opp.report.runs.settings import setting
from opp.report.runs.tables import EXTERNAL, method_order, natural_order, value_order

# The settings that give a method its resources, and their values where a record has none.
_BUDGET = {"time_limit": "null", "workers": "1", "iterations": "null"}


@dataclass(frozen=True)
class PairedComparison:
    """The results of variants `a` and `b` on the instances that both ran.

    `margins` has a value per instance: the fraction of the larger mean by which `a` is ahead, or 1
    or -1 where a missing schedule or the lateness decides. `is_measured` marks the former, and
    `draws` has each instance's draw. `caveats` counts the runs on those instances that have one.
    """

    a: str
    b: str
    margins: Floats
    is_measured: NDArray[np.bool_]
    draws: Floats
    caveats: int


@dataclass(frozen=True)
class Comparison:
    """The compared rows of the table of runs, `with_values`, for one reading of the problem.

    `left_out` has sentences on the runs that lack the `measure`. `given_labels` replace the names
    of some variants, and `order` lists those to show first.
    """

    reading: str
    runs: pd.DataFrame
    measure: Measure
    left_out: Sequence[str] = ()
    baseline: str | None = None
    given_labels: Mapping[str, str] = field(default_factory=dict)
    order: Sequence[str] = ()

    @property
    def is_of_makespan(self) -> bool:
        return self.measure.name == "makespan"

    @cached_property
    def distance(self) -> Measure | None:
        """The compared measure as a percentage above `reference`, if it can be given so."""
        if self.is_of_makespan:
            return measure_named(self.runs, "excess")
        return ABOVE_FOUND if self.runs["above_found"].notna().any() else None

    @property
    def has_best_known(self) -> bool:
        return self.is_of_makespan and bool(self.runs["is_best_known"].any())

    @property
    def reference(self) -> str:
        """The name of what `distance` is measured against."""
        if self.reading != "described" and self.is_of_makespan:
            return "least objective of any printed model"
        return "best known makespan" if self.has_best_known else f"best {self.measure.label} found"

    @cached_property
    def external(self) -> list[str]:
        """The variants that are other solvers' tables, which the checker has not seen."""
        return list(self.runs["variant"][self.runs["source"] == EXTERNAL].unique())

    @cached_property
    def variants(self) -> list[str]:
        """The variants, in an order that does not depend on their results."""
        methods = self.runs.groupby("variant")["method"].first().to_dict()
        names = sorted(methods, key=lambda x: (method_order(methods[x]), natural_order(x)))
        return list(dict.fromkeys([*(name for name in self.order if name in methods), *names]))

    @cached_property
    def ranked(self) -> list[str]:
        """The variants from best to worst, by the means of the `CRITERIA`."""
        # Relative values let each instance weigh the same, whatever its size.
        order = [*CRITERIA[:-1], "above_found", "value"]
        means = self.standings.fillna({"deciding_lateness": 0}).loc[self.variants]
        return list(means.sort_values(order, kind="stable").index)

    def best(self, count: int) -> list[str]:
        """Return the best variants in the order of `variants`, always with the baseline."""
        chosen = sorted(self.ranked, key=lambda name: name != self.baseline)[:count]
        return [name for name in self.variants if name in chosen]

    @cached_property
    def unequal_budgets(self) -> pd.DataFrame:
        """Each variant's time limit, workers and iterations, if they differ on some instance."""
        runs = self.runs[self.runs["source"] != EXTERNAL]
        table = pd.DataFrame({key: setting(runs, key, unset) for key, unset in _BUDGET.items()})
        table = table.loc[:, table.groupby(runs["problem"]).nunique().max() > 1]
        spans = {key: table[key].groupby(runs["variant"]).agg(_span) for key in table}
        return pd.DataFrame(spans, [name for name in self.variants if name not in self.external])

    @cached_property
    def labels(self) -> dict[str, str]:
        """The text for each variant. A name is extended by any budget that not all share."""
        labels = {}
        for name in self.variants:
            if name in self.external:
                labels[name] = f"{self.given_labels.get(name, name)} (unchecked)"
                continue
            budget = self.unequal_budgets.loc[name]
            settings = [f"{key}={value}" for key, value in budget.items() if value != "null"]
            method, _, own = name.removesuffix(")").partition(" (")
            added = [setting for setting in settings if setting not in own.split(", ")]
            text = f"{method} ({', '.join(filter(None, [own, *added]))})" if added else name
            labels[name] = self.given_labels.get(name, text)
        return labels

    @cached_property
    def instances(self) -> pd.DataFrame:
        """The `instance` label, the `best` makespan and the `draw`, by problem."""
        columns = ["instance", "instance_settings", "best", "draw"]
        table = self.runs.groupby("problem")[columns].first()
        # The scenarios of one name follow each other, in the order of their values.
        names, settings = table["instance"].factorize()[0], table["instance_settings"]
        order = sorted(zip(names, map(natural_order, settings), table.index, strict=True))
        table = table.assign(instance=instance_labels(self.runs))
        return table.loc[[problem for *_, problem in order], ["instance", "best", "draw"]]

    @cached_property
    def by_instance(self) -> pd.DataFrame:
        """The `results_by_instance`, indexed by variant and problem."""
        return results_by_instance(self.runs).set_index(["variant", "problem"])

    @cached_property
    def standings(self) -> pd.DataFrame:
        """The `standings`, indexed by variant."""
        return standings(self.by_instance.reset_index()).droplevel("group")

    def spread(self, measure: Measure) -> pd.DataFrame:
        """Return a measure's `mean`, `min`, `max` and `std` over the seeds, as `by_instance` is."""
        values = self.runs.groupby(["variant", "problem"])[measure.column]
        return values.agg(["mean", "min", "max", "std"]).replace(np.inf, np.nan)

    @cached_property
    def ranks_by_draw(self) -> pd.DataFrame:
        """A row per draw of the shared instances, with the variants ranked by their mean rank."""
        ranks = self.by_instance["rank"][self.by_instance["is_shared"]].unstack("variant")
        means = ranks.groupby(self.instances["draw"][ranks.index]).mean()
        return means.round(12).rank(axis="columns")

    @cached_property
    def friedman_p(self) -> float:
        """The p-value of Friedman's test of `ranks_by_draw`. It needs three variants."""
        ranks = self.ranks_by_draw
        return friedman_p(ranks.to_numpy()) if len(ranks) > 1 and ranks.shape[1] > 2 else np.nan

    @property
    def has_repetitions(self) -> bool:
        return bool(self.by_instance["runs"].max() > 1)

    @property
    def lateness_decides(self) -> bool:
        """Whether there are due times, and their lateness comes before the compared measure."""
        return self.is_of_makespan and bool(self.runs["lateness"].notna().any())

    def measures(self, table: Table) -> list[Measure]:
        """Return the measures that a table shows. Any but the makespan comes first if compared."""
        usual = measures_of(self.runs, table)
        if self.is_of_makespan:
            return usual
        first = [self.measure, self.distance, measure_named(self.runs, "makespan")]
        # Beside another measure, a percentage above the best makespan would be misread.
        rest = [measure for measure in usual if measure.name not in ("excess", "primal_integral")]
        return list({measure.column: measure for measure in (*first, *rest) if measure}.values())

    def runs_of(self, variant: str) -> pd.DataFrame:
        """Return a variant's runs, with a `weight` by which each instance counts once."""
        runs = self.runs[self.runs["variant"] == variant]
        return runs.assign(weight=1 / runs.groupby("problem")["problem"].transform("size"))

    def pairs(self) -> list[PairedComparison]:
        """Return all pairs of variants, or each variant as `a` with the baseline as `b`."""
        flagged = (self.runs["caveat"] != "").groupby([self.runs["variant"], self.runs["problem"]])
        table = self.by_instance[CRITERIA].assign(caveats=flagged.sum())
        results = {
            name: own.droplevel("variant").reindex(self.instances.index).to_numpy(float)
            for name, own in table.groupby("variant")
        }
        names = list(combinations(self.variants, 2))
        if self.baseline is not None:
            others = [name for name in self.variants if name != self.baseline]
            names = [(name, self.baseline) for name in others if self.baseline in results]
        draws = self.instances["draw"].factorize()[0]
        return [PairedComparison(a, b, *_margins(results[a], results[b], draws)) for a, b in names]


def comparisons(results: Results, labels: Mapping[str, str] | None = None) -> list[Comparison]:
    """Return a comparison for each reading, since a printed model solves another problem.

    `labels` are the caller's texts for variants, which those of `report.yaml` override.
    """
    runs, options, measure = results.runs, results.options, results.measure
    compared, left_out = _with_the_measure(runs, measure)
    if compared.empty:
        return []
    given = _labels_by_variant(runs, options.labels)
    texts = {**(labels or {}), **given}
    variants = compared["variant"].unique().tolist()
    by_text = {texts.get(name, name): name for name in variants}
    if len(by_text) < len(variants):
        twin = next(name for name in variants if by_text[texts.get(name, name)] != name)
        raise InputError(f"{OPTIONS_FILE}: labels: two variants are called {texts.get(twin, twin)}")
    parts = [
        Comparison(str(reading), own, measure, left_out, None, texts, list(given))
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
            cause += "".join(f". {sentence.removesuffix('.')}" for sentence in left_out)
        raise option_error("baseline", cause)
    return [replace(part, baseline=baseline) for part in parts]


def paired_tests(parts: Sequence[Comparison]) -> pd.DataFrame:
    """Return a row per pair of variants, with `p` corrected for the number of pairs.

    Each draw counts once. `direction` is 1 if the test leans towards `a`, and -1 if towards `b`.
    The other columns are those of comparison.csv, where `lead` is the mean margin.
    """
    rows = [_test(part, pair) for part in parts for pair in part.pairs()]
    counts = ["a", "b", "instances", "wins", "losses", "ties"]
    rest = ["p_uncorrected", "lead", "reading", "lead_low", "lead_high", "lead_instances"]
    rest += ["caveats", "draws", "measure", "unchecked", "direction"]
    table = pd.DataFrame(rows, columns=[*counts, *rest])
    table.insert(len(counts), "p", holm(table["p_uncorrected"].tolist()))
    return table


def _labels_by_variant(runs: pd.DataFrame, labels: Mapping[str, str]) -> dict[str, str]:
    """Return the labels of `report.yaml`, with that of a method given to each of its variants."""
    methods = runs.groupby("variant")["method"].first()
    texts = {}
    for name, text in labels.items():
        variants = sorted(methods.index[methods == name], key=natural_order)
        if name in methods:
            texts[name] = text
        # A built-in method may have only stored runs, which a comparison does not show.
        elif not variants and name not in METHODS:
            raise InputError(f"{OPTIONS_FILE}: labels: {unknown('variant', name, methods.index)}")
        texts |= {x: text + x.removeprefix(name) for x in variants if x not in labels}
    return texts


def _test(comparison: Comparison, pair: PairedComparison) -> tuple[object, ...]:
    # Rounded, so that equal ratios tie whatever their last bits.
    by_draw = draw_means(pair.margins, pair.draws).round(12)
    measured = draw_means(pair.margins[pair.is_measured], pair.draws[pair.is_measured])
    return (
        pair.a,
        pair.b,
        len(pair.margins),
        (pair.margins > 0).sum(),
        (pair.margins < 0).sum(),
        (pair.margins == 0).sum(),
        signed_rank_p(by_draw),
        measured.mean() if len(measured) else np.nan,
        comparison.reading,
        *np.clip(mean_interval(measured), -1, 1),
        pair.is_measured.sum(),
        pair.caveats,
        len(by_draw),
        comparison.measure.name,
        pair.a in comparison.external or pair.b in comparison.external,
        np.sign(signed_rank_sum(by_draw)),
    )


def _margins(a: Floats, b: Floats, draws: Floats) -> tuple[Floats, NDArray[np.bool_], Floats, int]:
    """Return a pair's last four fields, given each side's criteria and caveats by problem."""
    both_ran = ~np.isnan(a[:, 0] + b[:, 0])
    a, b = a[both_ran], b[both_ran]
    by_schedules, by_lateness, ahead, _ = (b - a).T
    outright = np.sign(np.where(by_schedules != 0, by_schedules, by_lateness))
    # The difference of a positive and a negative value is larger than either.
    larger = np.abs([a[:, 2], b[:, 2], ahead]).max(axis=0)
    relative = np.divide(ahead, larger, out=np.zeros_like(ahead), where=larger > 0).round(12)
    margins = np.where(outright != 0, outright, relative)
    return margins, (outright == 0) & ~np.isnan(larger), draws[both_ran], int((a + b)[:, 3].sum())


def _with_the_measure(runs: pd.DataFrame, measure: Measure) -> tuple[pd.DataFrame, list[str]]:
    """Return the compared runs `with_values`, and sentences on those that lack the measure."""
    sentences = []
    is_external = runs["source"] == EXTERNAL
    if not measure.needs_schedule:
        if solvers := runs["variant"][is_external & runs["compared"]].unique().tolist():
            why = "since times from another machine are not judged"
            sentences.append(f"Left out, {why}: {listed(solvers)}.")
        runs = runs[~is_external]
    runs = with_values(runs, measure).query("compared")
    lacks = runs["objective"].notna() & runs["value"].isna()
    has_none = lacks.groupby(runs["variant"]).transform("any")
    has_none &= runs["value"].isna().groupby(runs["variant"]).transform("all")
    some = runs["variant"][lacks & ~has_none].value_counts(sort=False)
    names = [*runs["variant"][has_none].unique()]
    names += [f"{counted(count, 'run')} of {name}" for name, count in some.items()]
    if names:
        sentences.append(f"Left out for lack of the measure {measure.name}: {listed(names)}.")
    return runs[~lacks & ~has_none], sentences


def _span(values: pd.Series) -> str:
    """Return a setting's one value, or the range of one that follows the instance."""
    first, *rest = sorted(set(values), key=value_order)
    return f"{first} to {rest[-1]}" if rest else str(first)
