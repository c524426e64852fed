"""A factor's effects in words, for the terminal and the top of the page."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, pairwise

import pandas as pd

from opp.problem.wording import counted, listed, out_of, plural
from opp.report.effects.estimates import Effect, Interval
from opp.report.effects.factors import (
    ALL,
    COMMON_ORDERS,
    Factor,
    is_told_in_percent,
    unit_of_difference,
)
from opp.report.runs.measures import Measure
from opp.report.runs.settings import UNSET, setting

# With more values, a sentence for each would bury the answer.
_MAX_NAMED = 5
_NEAR_BEST = 0.05
_MAX_DECIMALS = 6


def answer(factor: Factor, variants: Sequence[str], labels: Mapping[str, str]) -> Iterator[str]:
    """Yield what was compared and how, and then each variant's effects with their reservations."""
    if warning := unpaired_note(factor, variants):
        yield warning
    yield from _scope(factor)
    for variant in variants:
        label = labels.get(variant, variant)
        by = f"With {label}, " if len(factor.variants) > 1 else ""
        for a, b in _telling_pairs(factor, variant):
            yield by + _on_pair(factor, variant, a, b)
        if factor.scale:
            yield from _on_scale(factor, variant)
        runs = factor.runs[factor.runs["variant"] == variant]
        if runs["is_of_open_model"].all():
            if (runs["step1_status"] == "optimal").all():
                yield f"All {counted(len(runs), 'run')} of {label} are optimal in its objective."
        elif (runs["status"] == "optimal").all():
            yield f"All {counted(len(runs), 'run')} of {label} are proved optimal."
        yield from reservations(factor, variant, label)
    if others := len(factor.variants) - len(variants):
        yield f"effects.csv also has the effects for {counted(others, 'other variant')}."


def unpaired_note(factor: Factor, variants: Sequence[str]) -> str:
    """Return the sentences that say why the test is unpaired, or "" if it is not."""
    found = (factor.effect(variant, *pair) for variant in variants for pair in factor.pairs())
    if all(effect.paired for effect in found if effect):
        return ""
    what = "layouts" if factor.key == "layout" else f"values of {factor.key}"
    opening = f"The {what} ran on different orders, so the test is unpaired and less sharp."
    if factor.key == COMMON_ORDERS:
        return opening
    return f"{opening} To pair them, sweep the same seeds with {COMMON_ORDERS}=true."


def confounding_note(factor: Factor) -> str:
    """Return the sentence on the settings that change with the key, or "" if none does."""
    if not factor.confounded:
        return ""
    names, verb = listed(factor.confounded), "vary" if factor.confounded[1:] else "varies"
    return f"A difference may also be that of {names}, which {verb} with {factor.key}."


def reservations(factor: Factor, variant: str, label: str) -> Iterator[str]:
    """Yield the reasons why a variant's differences may not be those of the key."""
    runs = factor.runs[factor.runs["variant"] == variant]
    seen = runs[runs["observed"].notna()]
    if len(lacking := runs["value"][runs["observed"].isna()]):
        share, names = out_of(len(lacking), len(runs), "run"), map(factor.name, lacking.unique())
        yield (
            f"{label} has no {factor.measure.label} in {share}, with {listed(names)}. Leaving "
            "those runs out may bias the differences."
        )
    if (runs["reading"] == "printed").any():
        yield f"{label} is a printed model, whose schedules may break the problem's rules."
    is_open = seen["is_of_open_model"].astype(bool)
    if len(unproven := seen[~seen["proved"].mask(is_open, seen["step1_status"] == "optimal")]):
        gaps = 1 - unproven["bound"].mask(is_open) / unproven["objective"]
        worst = f" (gap at most {math.ceil(1000 * gaps.max()) / 10}%)" if gaps.notna().all() else ""
        yield (
            f"{label} is not proved optimal in {out_of(len(unproven), len(seen), 'run')}{worst}, "
            "so a difference may be the solver's."
        )
    measure = factor.measure
    if measure.name == "makespan" and (runs["lateness"] > 0).any():
        yield "Some orders are late, and lateness comes first: see --measure lateness."
    if measure.needs_schedule and measure.unit != "%" and not measure.is_own:
        yield from _on_ties(seen, measure, label)


def _on_ties(runs: pd.DataFrame, measure: Measure, label: str) -> Iterator[str]:
    """Yield a warning unless the measure is known to be what the runs minimised."""
    if runs["is_of_open_model"].any():
        if (runs["step1_objective"] != runs["observed"]).any():
            yield f"Schedules that tie in the objective of {label} may differ in {measure.label}."
    elif measure.name not in ("makespan", "lateness"):
        # What a researcher's own method minimises is not known.
        is_built_in = (setting(runs, "method._target_") == UNSET).all()
        why = ", which is not minimised" if is_built_in else ""
        yield f"Equally short schedules may differ in {measure.label}{why}."


def _scope(factor: Factor) -> Iterator[str]:
    pickers = factor.runs.groupby("value")["pickers"].agg(["min", "max"]).loc[factor.values]
    is_fixed = (pickers["min"] == pickers["max"]).all()
    if factor.key == "layout" and is_fixed and pickers["min"].nunique() > 1:
        first, *others = (f"{name} has {count:.0f}" for name, count in pickers["min"].items())
        yield listed([f"{first} {plural(pickers['min'].iloc[0], 'picker')}", *others]) + "."
    if factor.pooled:
        yield f"The effects of {factor.key} are means over the values of {listed(factor.pooled)}."
    if warning := confounding_note(factor):
        yield warning
    if factor.left_out:
        yield f"The effects leave out {counted(factor.left_out, 'run')} without common orders."


def _telling_pairs(factor: Factor, variant: str) -> list[tuple[str, str]]:
    """Return the values against the baseline, or the extremes of many, and the best two."""
    if factor.scale:
        return [(factor.scale[0], factor.scale[-1])]
    first, *others = factor.values
    sign = -1 if factor.measure.more_is_better else 1
    found = {value: factor.effect(variant, first, value) for value in others}
    worse = {first: 0.0} | {b: sign * one.difference.mean for b, one in found.items() if one}
    ranked = sorted(worse, key=worse.__getitem__)
    if len(others) >= _MAX_NAMED and len(ranked) > 1:
        others = [value for value in (ranked[0], ranked[-1]) if value != first]
    pairs = [(first, value) for value in others]
    if len(ranked) > 2 and first not in ranked[:2]:
        pairs.append((ranked[1], ranked[0]))
    return pairs if len(ranked) > 1 else [x for x in factor.pairs() if factor.effect(variant, *x)]


def _on_pair(factor: Factor, variant: str, a: str, b: str) -> str:
    first, second, measure = factor.name(a), factor.name(b), factor.measure
    if (effect := factor.effect(variant, a, b)) is None:
        return f"{second} and {first} ran under no common settings, so they are not compared."
    (mean, low, high), unit = _shown(effect, measure)
    digits, is_makespan = _decimals(mean, low, high), measure.name == "makespan"

    def amount(value: float) -> str:
        return _amount(value, digits, unit, measure)

    if mean:
        verb, aspect = ("ends", "") if is_makespan else ("is", f" in {measure.label}")
        sentence = f"{second} {verb} {amount(mean)} than {first}{aspect}"
    else:
        sentence = f"{second} and {first} are equal in mean {measure.label}"
    if math.isnan(low):
        why = "the difference is the same in each, so there is no interval"
        if _lacks_seeds(factor, variant, effect):
            why = "an interval needs more seeds"
        return f"{sentence} ({counted(effect.draws, 'draw')}; {why})."
    if low > 0 or high < 0:
        least, most = sorted((abs(low), abs(high)))
        sentence += f" (95% interval {_size(least, digits)} to {_size(most, digits)})"
    else:
        sentence += ", which may be chance" if mean else ""
        sentence += f" (95% interval {amount(low)} to {amount(high)})"
    parts = []
    for at in factor.positions:
        if own := factor.effect(variant, a, b, at):
            (change, *_), unit = _shown(own, measure)
            parts.append(f"{_amount(change, 0, unit, measure)} at {_position(factor, at)}")
    if len(parts) > 1:
        sentence += f": {parts[0]} and {parts[-1]}"
    return f"{sentence}."


def _lacks_seeds(factor: Factor, variant: str, effect: Effect) -> bool:
    runs = factor.runs[(factor.runs["variant"] == variant) & factor.runs["observed"].notna()]
    fewest = runs.groupby(["stratum", "value"])["draw"].nunique().min()
    return bool(effect.draws < 2 or (not effect.paired and fewest < 2))


def _on_scale(factor: Factor, variant: str) -> Iterator[str]:
    """Yield the change at each step of a scale, and the value from which more gain little."""
    measure, scale = factor.measure, factor.scale
    steps = {b: factor.effect(variant, a, b) for a, b in pairwise(scale)}
    changes = {
        b: one.relative.mean for b, one in steps.items() if one and is_told_in_percent(one, measure)
    }
    if len(changes) < len(steps):
        return
    if len(changes) <= 3 * _MAX_NAMED:
        each = listed(f"{100 * change:+.1f}% to {value}" for value, change in changes.items())
        yield f"Step by step from {scale[0]}, the {measure.label} changes by {each}."
    enough = {at: _near_best_from(factor, variant, at) for at in factor.positions or [ALL]}
    if measure.more_is_better or None in enough.values() or set(enough.values()) == {scale[0]}:
        return
    places = []
    for value, stretch in groupby(enough, enough.__getitem__):
        first, *more = stretch
        places.append(
            value if first == ALL else f"{value} at {_position(factor, first, *more[-1:])}"
        )
    is_open = scale[-1] in enough.values()
    edge = f" {scale[-1]} is the last value tried, so more may still pay." if is_open else ""
    yield (
        f"The mean {measure.label} is within {_NEAR_BEST:.0%} of its least from "
        f"{factor.key}={listed(places)}.{edge}"
    )


def _near_best_from(factor: Factor, variant: str, along: str) -> str | None:
    """Return the value from which all means are near the least, if the last one is."""
    means = [factor.mean(variant, value, along).mean for value in factor.scale]
    if any(map(math.isnan, means)) or means[-1] > (limit := (1 + _NEAR_BEST) * min(means)):
        return None
    far = [at for at, mean in enumerate(means) if mean > limit]
    return factor.scale[far[-1] + 1 if far else 0]


def _position(factor: Factor, *along: str) -> str:
    """Return one value of `along`, or the range between two, such as "20 to 200 orders"."""
    span = " to ".join(along)
    if factor.along == "orders":
        return f"{span} {plural(int(along[-1]), 'order')}"
    return f"{factor.along}={span}"


def _shown(effect: Effect, measure: Measure) -> tuple[Interval, str]:
    """Return the effect in percent, or else in the measure's own unit, and that unit."""
    if is_told_in_percent(effect, measure):
        return Interval(*(100 * value for value in effect.relative)), "%"
    scaled = Interval(*(measure.scale * value for value in effect.difference))
    return scaled, f" {unit_of_difference(measure)}".rstrip()


def _amount(value: float, digits: int, unit: str, measure: Measure) -> str:
    """Return a change with its direction, such as "7% sooner"."""
    less, more = ("sooner", "later") if measure.name == "makespan" else ("lower", "higher")
    if not value:
        return "no difference"
    size = _size(value, digits)
    unit = " point" if (size, unit) == ("1", " points") else unit
    return f"{size}{unit} {less if value < 0 else more}"


def _size(value: float, digits: int) -> str:
    """Return a value without its sign, and with more decimals if it would else read as 0."""
    return f"{abs(value):,.{max(digits, _decimals(value, 0))}f}"


def _decimals(*values: float) -> int:
    """Return the fewest decimals that keep the values apart."""
    distinct = {value for value in values if not math.isnan(value)}
    for digits in range(_MAX_DECIMALS):
        if len({round(value, digits) for value in distinct}) == len(distinct):
            return digits
    return _MAX_DECIMALS
