"""The difference between two means, with its 95% interval, from paired or unpaired observations.

An observation belongs to a random draw and to a stratum, which is one combination of the other
settings, such as an order count. Only observations of different draws are taken as independent.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opp.report.compare.statistics import Floats, t_range, t_test_p

Codes = NDArray[np.intp]


class Interval(NamedTuple):
    """An estimate with its 95% confidence interval, whose ends are NaN if there is none."""

    mean: float
    low: float = math.nan
    high: float = math.nan


class Effect(NamedTuple):
    """What it changes to have the value b in place of a.

    Attributes:
        paired: Whether both were observed on the same draws.
        draws: The number of independent draws, of both values together.
        difference: The mean under b less that under a.
        relative: That difference as a fraction of the mean under a, if that is above 0.
        p: The p-value for no difference. It is below 5% just where the intervals leave out 0.
    """

    paired: bool
    draws: int
    difference: Interval
    relative: Interval
    p: float


class _Mean(NamedTuple):
    """A mean, each draw's part in its error, and the stratum in which each draw is counted."""

    value: float
    errors: Floats
    strata: Codes
    is_never_negative: bool


def effect(a: Floats, b: Floats, strata: Codes, draws: Codes) -> Effect | None:
    """Return the effect, or None if no stratum has both values. NaN means not observed.

    If the two share draws, only those count, and the test is the paired t-test. If not, it is
    Welch's, with equal weights for the strata that both have.
    """
    has_a, has_b = ~np.isnan(a), ~np.isnan(b)
    if (both := has_a & has_b).any():
        first, second = (_mean_of_draws(x[both], strata[both], draws[both]) for x in (a, b))
        return _compare(first, second, first.strata, paired=True)
    shared = np.isin(strata, np.intersect1d(strata[has_a], strata[has_b]))
    if not (used := shared & (has_a | has_b)).any():
        return None
    a, b, strata, draws = a[used], b[used], _renumbered(strata[used]), _renumbered(draws[used])
    first, second = (_mean_of_strata(x, strata, draws) for x in (a, b))
    samples = np.where(first.strata >= 0, 2 * first.strata, 2 * second.strata + 1)
    return _compare(first, second, samples, paired=False)


def mean_with_interval(values: Floats, strata: Codes, draws: Codes) -> Interval:
    """Return the mean of the draws' means."""
    found = effect(np.zeros_like(values), values, strata, draws)
    return found.difference if found else Interval(math.nan)


def _mean_of_draws(values: Floats, strata: Codes, draws: Codes) -> _Mean:
    """Average within each draw, and then over the draws."""
    _, first, draws, sizes = np.unique(draws, True, True, True)
    means, strata = np.bincount(draws, values) / sizes, _renumbered(strata[first])
    if np.bincount(strata).min() < 2:  # A stratum of one draw has no variance of its own.
        strata = np.zeros_like(strata)
    return _Mean(
        float(means.mean()), _residuals(means, strata) / len(means), strata, values.min() >= 0
    )


def _mean_of_strata(values: Floats, strata: Codes, draws: Codes) -> _Mean:
    """Average within each stratum, and then over the strata. An absent draw has the stratum -1."""
    counted_in, seen = np.full(draws.max() + 1, -1), ~np.isnan(values)
    values, strata, draws = values[seen], strata[seen], draws[seen]
    sizes = np.bincount(strata)
    weights = 1 / (len(sizes) * sizes[strata])
    np.maximum.at(counted_in, draws, strata)
    errors = np.bincount(draws, weights * _residuals(values, strata), len(counted_in))
    return _Mean(float(weights @ values), np.asarray(errors, float), counted_in, values.min() >= 0)


def _residuals(values: Floats, strata: Codes) -> Floats:
    """Return the deviations from the strata's means, with Bessel's correction."""
    sizes = np.bincount(strata)
    correction = np.sqrt(sizes / np.where(sizes > 1, sizes - 1, np.nan))
    residuals: Floats = (values - (np.bincount(strata, values) / sizes)[strata]) * correction[
        strata
    ]
    return residuals


def _compare(a: _Mean, b: _Mean, samples: Codes, paired: bool) -> Effect:
    """Test b − a. `samples` numbers the groups of draws whose variances are estimated apart."""
    noise = 1e-12 * max(abs(a.value), abs(b.value))
    change = b.value - a.value
    difference, p = _t_test(change, b.errors - a.errors, samples, noise)
    relative = Interval(math.nan)
    if a.value > 0:
        # The delta method allows for the error of the mean that the change is divided by. Where
        # it disagrees with the test about which side of 0 an end is on, the test decides.
        linearised, _ = _t_test(change, b.errors - b.value / a.value * a.errors, samples, noise)
        ends = zip(linearised, difference, strict=True)
        relative = Interval(*((own if own * end > 0 else end) / a.value for own, end in ends))
        if b.is_never_negative and relative.low < -1:  # Few skewed draws can reach past -100%.
            relative = relative._replace(low=-1.0)
    return Effect(paired, len(samples), difference, relative, p)


def _t_test(mean: float, errors: Floats, samples: Codes, noise: float) -> tuple[Interval, float]:
    """Return the interval and p, or NaNs if the standard error is unknown or mere `noise`."""
    if not (error := float(np.linalg.norm(errors))) > noise:
        return Interval(mean), math.nan
    sizes, scaled = np.bincount(samples).astype(float), errors / error
    # Satterthwaite's degrees of freedom, and the skewness without the bias of small samples.
    freedom = 1 / (np.bincount(samples, scaled**2) ** 2 / np.maximum(sizes - 1, 1)).sum()
    unbiasing = np.sqrt(sizes * (sizes - 1)) / np.where(sizes > 2, sizes - 2, np.inf)
    skewness = float(unbiasing @ np.bincount(samples, scaled**3))
    least, most = t_range(freedom, skewness)
    interval = Interval(mean, mean - most * error, mean - least * error)
    return interval, t_test_p(mean / error, freedom, skewness)


def _renumbered(codes: Codes) -> Codes:
    return np.unique(codes, return_inverse=True)[1]
