"""The effects of some factors as a part of a report: sentences, figures, tables and effects.csv."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

import pandas as pd

from opp.problem.wording import listed
from opp.report.effects import sentences
from opp.report.effects.chart import chart_data, draw_effects
from opp.report.effects.estimates import Effect
from opp.report.effects.factors import ALL, Factor, is_told_in_percent, unit_of_difference
from opp.report.render.document import (
    POINTS_PER_INCH,
    Block,
    Document,
    Picture,
    Section,
    Text,
    TextTable,
    number,
)
from opp.report.runs.caveats import caveat_caption
from opp.report.runs.measures import Measure
from opp.report.runs.results import Results
from opp.study.job.job import file_safe

_COLUMNS = [
    *("variant", "key", "a", "b", "along", "measure"),
    *("paired", "draws", "difference", "low", "high", "p"),
]
_MAX_VARIANTS = 3
# With more values, the table has each against the first, or against the one before.
_ALL_PAIRS_UP_TO = 4
_METHOD = (
    "Each random draw counts once, with its mean over the order counts, settings and solver seeds "
    "that share it. Values that ran on the same draws get the paired t-test, and others Welch's "
    "test. The intervals are extended for skewness by Hall's transformation, and that of a change "
    "in percent is by the delta method. Each p and interval holds for its own row, with no "
    "correction for the number of rows. The bands of two means may overlap although their paired "
    "difference is clear. effects.csv has every variant and every pair of values."
)


def beside_variants(results: Results, comparison: Document, factors: Sequence[Factor]) -> Document:
    """Return a comparison of variants, with its title and its opening left to the factors."""
    variants = results.runs["variant"][results.runs["compared"]]
    says_more = variants.nunique() > 1 or results.best_known is not None
    return replace(
        comparison,
        title=f"{_title(factors)} on the {factors[0].measure.label}",
        answer=comparison.answer if says_more else [],
        summary=comparison.summary if says_more else [],
        opening=[],
        sections=[Section("The variants", comparison.opening), *comparison.sections],
    )


def answering_first(
    document: Document, factors: Sequence[Factor], labels: Mapping[str, str], width: float
) -> Document:
    """Return the report with the effects as its first answer. `width` is in points."""
    answer: list[str] = []
    pictures: list[Block] = []
    tables: list[Block] = []
    for factor in factors:
        variants = factor.variants[: _MAX_VARIANTS if len(factors) == 1 else 1]
        stem = "effects" if factor is factors[0] else f"effects-{file_safe(factor.key)}"
        answer += sentences.answer(factor, variants, labels)
        pictures += _pictures(factor, variants, labels, stem, width)
        tables.append(_table(factor, variants, labels, stem))
    section = Section("Effects", [*tables, Text(_METHOD)], _csv(factors))
    runs = pd.concat(factor.runs[["caveat"]] for factor in factors)
    return replace(
        document,
        answer=[*answer, *document.summary, *document.answer],
        summary=(),
        opening=[*pictures, *document.opening],
        sections=[section, *document.sections],
        caveat=caveat_caption(runs[~runs.index.duplicated()]) or document.caveat,
    )


def as_aside(factor: Factor, labels: Mapping[str, str], width: float) -> Section:
    """Return the best variant's effects, for a report that answers another question."""
    best = factor.variants[:1]
    words = Text(" ".join(sentences.answer(factor, best, labels)))
    shown: list[Block] = [
        *_pictures(factor, best, labels, "effects", width),
        _table(factor, best, labels, "effects"),
    ]
    return Section(_title([factor]), [words, *shown, Text(_METHOD)], _csv([factor]))


def _title(factors: Sequence[Factor]) -> str:
    return f"The effect of {listed(factor.key for factor in factors)}"


def _csv(factors: Sequence[Factor]) -> dict[str, pd.DataFrame]:
    rows = [
        [
            *(variant, factor.key, a, b, along, factor.measure.name, effect.paired, effect.draws),
            *effect.difference,
            # As text, so that a small p is not rounded to 0.
            "" if math.isnan(effect.p) else f"{effect.p:.6g}",
        ]
        for factor in factors
        for variant in factor.variants
        for a, b in factor.pairs()
        for along in (*factor.positions, ALL)
        if (effect := factor.effect(variant, a, b, along))
    ]
    return {"effects.csv": pd.DataFrame(rows, columns=_COLUMNS)}


def _pictures(
    factor: Factor, variants: Sequence[str], labels: Mapping[str, str], stem: str, width: float
) -> Iterator[Picture]:
    for place, variant in enumerate(variants, start=1):
        data = chart_data(factor, variant)
        caption = (
            f"The mean {factor.measure.label} of {labels.get(variant, variant)} by {factor.key}, "
            f"and its change from {factor.name(data['value'].iloc[0])}, with 95% intervals. "
            + _notes(factor, [variant], labels)
        )
        name = stem if place == 1 else f"{stem}-{place}"
        draw = partial(draw_effects, factor, data, width / POINTS_PER_INCH)
        yield Picture(name, caption.strip(), draw, data)


def _table(
    factor: Factor, variants: Sequence[str], labels: Mapping[str, str], name: str
) -> TextTable:
    measure, found = factor.measure, []
    for variant in variants:
        for a, b in _table_pairs(factor):
            for along in (*factor.positions, ALL):
                if effect := factor.effect(variant, a, b, along):
                    pair = f"{b} against {a}"
                    if len(variants) > 1:
                        pair = f"{labels.get(variant, variant)}: {pair}"
                    found.append(([pair, along or "all"] if factor.along else [pair], effect))
    is_relative = all(is_told_in_percent(effect, measure) for _, effect in found)
    rows = [[*names, *_cells(effect, measure, is_relative)] for names, effect in found]
    keys = [
        {"layout": "Layout", "orders": "Orders"}.get(x, x) for x in (factor.key, factor.along) if x
    ]
    unit = f" ({unit_of_difference(measure)})" if measure.unit else ""
    change = ["Change (%)"] * is_relative
    header = [*keys, "Draws", f"Difference{unit}", *change, "95% interval", "p"]
    by = f" of {labels.get(variants[0], variants[0])}" if len(variants) == 1 else ""
    share = ", and that as a percentage of the mean that it is set against" * is_relative
    caption = f"The difference in the mean {measure.label}{by}{share}. "
    caption += _notes(factor, variants, labels)
    return TextTable(name, caption.strip(), header, rows, key_columns=len(keys))


def _table_pairs(factor: Factor) -> list[tuple[str, str]]:
    if factor.scale:
        return list(pairwise(factor.scale))
    is_few = len(factor.values) <= _ALL_PAIRS_UP_TO
    return [(a, b) for a, b in factor.pairs() if is_few or a == factor.values[0]]


def _cells(effect: Effect, measure: Measure, is_relative: bool) -> list[str]:
    """Return a row's numbers. The interval is that of the change in percent, if there is one."""
    difference, low, high = map(measure.mean_text, effect.difference)
    cells = [f"{effect.draws:,}", difference]
    if is_relative:
        cells.append(number(100 * effect.relative.mean, ".1f"))
        low, high = (f"{100 * end:.1f}" for end in effect.relative[1:])
    has_test = not math.isnan(effect.p)
    return [*cells, *([f"{low} to {high}", f"{effect.p:.2g}"] if has_test else ["–", "–"])]


def _notes(factor: Factor, variants: Sequence[str], labels: Mapping[str, str]) -> str:
    """Return the reservations for a caption, which may be read apart from the page."""
    notes = [sentences.unpaired_note(factor, variants), sentences.confounding_note(factor)]
    for variant in variants:
        notes += sentences.reservations(factor, variant, labels.get(variant, variant))
    return " ".join(filter(None, dict.fromkeys(notes)))
