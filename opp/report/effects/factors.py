"""Factors: the keys whose values a report compares, and their runs, arranged for that."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from opp.problem.errors import unknown
from opp.problem.generator import PAPER_LAYOUTS
from opp.problem.wording import listed
from opp.report.compare.statistics import Floats
from opp.report.effects import estimates
from opp.report.effects.estimates import Effect, Interval
from opp.report.options import option_error
from opp.report.runs.measures import Measure
from opp.report.runs.results import Results
from opp.report.runs.settings import (
    UNSET,
    config_keys,
    following_settings,
    setting,
    shapes_the_instance,
    varied_settings,
)
from opp.report.runs.tables import EXTERNAL, value_order

COMMON_ORDERS = "generator.common_orders"
# The value of `along` that stands for all of them.
ALL = ""

_NULLS = ("null", UNSET)
_OWN_PICKERS = "layout.picker_count", "null"
_SIZES = ("pickers", "buffers")
_ALIASES = {"layout.name": "layout", "order_count": "orders", "null": None, "": None}
# With so many numbers, a key is read as a scale, and no longer as a few alternatives.
_SCALE_FROM = 4


@dataclass(frozen=True)
class Factor:
    """A `key` whose values are compared by a `measure`, for each value of the key `along`.

    Attributes:
        runs: Rows of the table of runs, with the columns `value` and `along` as text, the number
            `stratum` for their other settings, and the `observed` measure.
        pooled: The other keys that vary. Values are compared at equal settings of those.
        confounded: The keys of the instance or of a method that change with `key`, so that their
            effects are mixed with its own.
        left_out: The number of runs on other orders than the common ones, which do not count.
    """

    key: str
    along: str | None
    measure: Measure
    runs: pd.DataFrame
    pooled: Sequence[str]
    confounded: Sequence[str]
    left_out: int
    _effects: dict[tuple[str, str, str, str], Effect | None] = field(default_factory=dict)

    @cached_property
    def values(self) -> list[str]:
        """The key's values. The first is the baseline: the default, or the paper's layout."""
        return _in_order(self.runs["value"])

    @cached_property
    def scale(self) -> list[str]:
        """The values other than the default, if they are many and all numbers. Else none."""
        numbers = [value for value in self.values if value not in _NULLS]
        return numbers if len(numbers) >= _SCALE_FROM and are_numbers(numbers) else []

    @cached_property
    def positions(self) -> list[str]:
        """The values of `along`."""
        return _in_order(self.runs["along"]) if self.along else []

    @cached_property
    def variants(self) -> list[str]:
        """The variants with an effect, from the one whose schedules are nearest to the optimum."""
        runs = self.runs.assign(
            is_printed=self.runs["reading"] == "printed",
            lacking=self.runs["observed"].isna(),
            above=self.runs["objective"] / self.runs["found"].clip(lower=1),
            unproven=~self.runs["proved"],
        )
        criteria = ["is_printed", "lacking", "above", "unproven"]
        ranked = runs.groupby("variant")[criteria].mean().round(9).sort_values(criteria).index
        return [name for name in ranked if any(self.effect(name, *pair) for pair in self.pairs())]

    def pairs(self) -> Iterator[tuple[str, str]]:
        """Yield every two values, the earlier first."""
        return ((a, b) for at, a in enumerate(self.values) for b in self.values[at + 1 :])

    def name(self, value: str) -> str:
        """Return a value as a sentence names it: "L3", or "layout.picker_count=8"."""
        if (self.key, value) == _OWN_PICKERS:
            return "the unchanged layout"
        return value if self.key == "layout" else f"{self.key}={value}"

    def effect(self, variant: str, a: str, b: str, along: str = ALL) -> Effect | None:
        """Return the effect of b in place of a, or None if the two share no other settings."""
        if (asked := (variant, a, b, along)) not in self._effects:
            observed, strata, draws = self._observations(variant, along)
            first, second = (observed[:, self.values.index(value)] for value in (a, b))
            self._effects[asked] = estimates.effect(first, second, strata, draws)
        return self._effects[asked]

    def mean(self, variant: str, value: str, along: str = ALL) -> Interval:
        """Return a value's mean, over the strata that all values have, if there are such."""
        observed, strata, draws = self._observations(variant, along)
        has = pd.DataFrame(~np.isnan(observed)).groupby(strata).transform("any")
        shared = has.loc[:, has.any()].all(axis="columns").to_numpy()
        rows = shared if shared.any() else ~shared
        own = observed[rows, self.values.index(value)]
        return estimates.mean_with_interval(own, strata[rows], draws[rows])

    def _observations(
        self, variant: str, along: str
    ) -> tuple[Floats, estimates.Codes, estimates.Codes]:
        """Return a row for each stratum and draw, with a column for each value, and those two."""
        observed, labels, strata, draws = self._tables[variant]
        rows = slice(None) if along == ALL else labels == along
        return observed[rows], strata[rows], draws[rows]

    @cached_property
    def _tables(self) -> dict[str, tuple[np.ndarray, ...]]:
        tables: dict[str, tuple[np.ndarray, ...]] = {}
        for variant, runs in self.runs.groupby("variant"):
            # The mean is over the solver seeds.
            cells = runs.groupby(["along", "stratum", "draw", "value"])["observed"].mean()
            table = cells.unstack("value").reindex(columns=self.values)
            along, strata, draws = (table.index.get_level_values(level) for level in range(3))
            codes = strata.to_numpy(), pd.factorize(draws)[0]
            tables[variant] = table.to_numpy(float), along.to_numpy(), *codes
        return tables


def is_asked_for(results: Results) -> bool:
    """Return whether the options name a key to compare, or to compare along."""
    return any(map(_key_of, (results.options.compare, results.options.along)))


def chosen_factors(results: Results) -> list[Factor]:
    """Return the factor that the options ask for, or else one for each way that layouts differ."""
    runs = _generated(results, "selected")
    key, along = _key_of(results.options.compare), _key_of(results.options.along)
    for option, name in (("compare", key), ("along", along)):
        if name:
            _require_varied(runs, option, name)
    if key and key == along:
        raise option_error("along", f"{key} is the key that is compared; give another, or null")
    keys = [key] if key else [name for name in _layout_keys(runs) if name != along]
    if along and not keys:
        keys, along = [along], None
    factors = [_factor(runs, name, along, results.measure) for name in keys]
    if is_asked_for(results) and not any(factor.variants for factor in factors):
        cause = f"no variant has a {results.measure.label} for two values of {keys[0]}"
        if others := [
            name for name in _other_keys(runs, keys[0]) if _values(runs, name).nunique() > 1
        ]:
            cause += f" at equal {listed(others)}; --where KEY=VALUE chooses among the runs"
        raise option_error("compare" if key else "along", cause)
    return [factor for factor in factors if factor.variants]


def layouts_of_main_scenario(results: Results) -> list[Factor]:
    """Return the layouts as a factor, for a report that has a question of its own."""
    runs = _generated(results, "compared")
    if runs["layout"].nunique() < 2:
        return []
    factor = _factor(runs, "layout", None, results.measure)
    return [factor] if factor.variants else []


def is_told_in_percent(effect: Effect, measure: Measure) -> bool:
    """Return whether a relative change makes sense: not from 0, and not of a percentage."""
    return measure.unit != "%" and not math.isnan(effect.relative.mean)


def unit_of_difference(measure: Measure) -> str:
    return "points" if measure.unit == "%" else measure.unit


def value_label(key: str, value: str) -> str:
    """Return a key's value as a legend or an axis shows it."""
    return "unchanged" if (key, value) == _OWN_PICKERS else value


def are_numbers(values: Iterable[str]) -> bool:
    return all(math.isfinite(value_order(value)[0]) for value in values)


def _generated(results: Results, chosen: str) -> pd.DataFrame:
    runs = results.runs
    return runs[runs[chosen] & runs["layout"].notna() & (runs["source"] != EXTERNAL)]


def _key_of(option: str | None) -> str | None:
    return _ALIASES.get(option, option) if option is not None else None


def _require_varied(runs: pd.DataFrame, option: str, key: str) -> None:
    if runs.empty:
        raise option_error(option, "it needs generated instances, and no run has one")
    keys = config_keys(runs)
    shaping = [name for name in keys if shapes_the_instance(name) and name != "layout.name"]
    if key == "seed":
        raise option_error(option, "a seed is a random draw, and no setting; try layout or orders")
    if key not in (known := ["layout", *shaping, *_SIZES]):
        if key in (*keys, "method", "variant"):
            cause = f"{key} does not shape the instances; the report compares variants anyway"
            raise option_error(option, cause)
        meant = [name for name in known if name.endswith(f".{key}")]
        raise option_error(option, unknown("key", key, meant or known))
    if len(values := _values(runs, key).unique()) < 2:
        cause = f"{key} has the one value {values[0]} in these runs; sweep over two or more"
        if key == "layout" and _layout_keys(runs):
            cause += f". Give each layout's file its own name, or compare {_layout_keys(runs)[0]}"
        raise option_error(option, cause)


def _layout_keys(runs: pd.DataFrame) -> list[str]:
    """Return `layout` if it varies, and the keys that vary within one, unless they go together."""
    keys = ["layout"] * (runs["layout"].nunique() > 1)
    keys += [key for key in _varied_keys(runs) if key.startswith("layout.")]
    by_partition: dict[bytes, str] = {}
    for key in keys:
        by_partition.setdefault(pd.factorize(_values(runs, key))[0].tobytes(), key)
    return list(by_partition.values())


def _varied_keys(runs: pd.DataFrame) -> list[str]:
    return sorted(
        filter(shapes_the_instance, {key for own in varied_settings(runs) for key in own})
    )


def _other_keys(runs: pd.DataFrame, key: str) -> list[str]:
    return [name for name in ("layout", "orders", *_varied_keys(runs)) if name != key]


def _values(runs: pd.DataFrame, key: str) -> pd.Series:
    """Return each run's value of a key, as text."""
    if key in _SIZES:
        return runs[key].map("{:.0f}".format)
    return runs["layout"] if key == "layout" else setting(runs, key)


def _factor(runs: pd.DataFrame, key: str, along: str | None, measure: Measure) -> Factor:
    count, value = len(runs), _values(runs, key)
    # A folder may hold the same sweep with and without common orders, and then those decide.
    is_common = setting(runs, COMMON_ORDERS) == "true"
    if COMMON_ORDERS not in (key, along) and value[is_common].nunique() == value.nunique():
        runs, value = runs[is_common], value[is_common]
    if along is None and key != "orders" and runs["orders"].nunique() > 1:
        along = "orders"
    position = _values(runs, along) if along else pd.Series(ALL, runs.index)
    others = pd.DataFrame({name: _values(runs, name) for name in _other_keys(runs, key)})
    follows = others.groupby(value).nunique().max() == 1
    confounded = [x for x in others if follows[x] and x != "orders" and others[x].nunique() > 1]
    others = others.drop(columns=confounded)
    # As in the comparison of variants, a printed model is taken at its own objective.
    observed = runs["objective" if measure.name == "makespan" else measure.column]
    strata = runs.groupby([position, *(others[name] for name in others)]).ngroup()
    left_out = count - len(runs)
    runs = runs.assign(value=value, along=position, stratum=strata, observed=observed)
    has_rival = runs.groupby(["variant", "stratum"])["value"].transform("nunique") > 1
    varies = others[has_rival].groupby(position).nunique().max() > 1
    pooled = list(varies.index[varies])
    runs = runs[has_rival]
    confounded += [name for name in following_settings(runs) if _differs_by_value(runs, name)]
    return Factor(key, along, measure, runs, pooled, confounded, left_out)


def _differs_by_value(runs: pd.DataFrame, key: str) -> bool:
    """Return whether a variant had this setting otherwise for two values that are compared."""
    cells = setting(runs, key).groupby([runs["variant"], runs["stratum"], runs["value"]])
    return bool(cells.agg(frozenset).groupby(level=[0, 1]).nunique().max() > 1)


def _in_order(values: pd.Series) -> list[str]:
    return sorted(
        set(values), key=lambda x: (x not in _NULLS, x not in PAPER_LAYOUTS, value_order(x))
    )
