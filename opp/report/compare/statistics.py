"""Rank tests for paired results, Holm's correction, and intervals for a mean and a share.

scipy.stats is avoided: importing it takes as long as drawing several figures, and its exact
signed-rank test allows no ties. The tests check these functions against it.
"""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.special import chdtrc, ndtri, stdtr, stdtrit

Floats = NDArray[np.float64]

# The signed-rank test is exact for up to so many differences that are not zero.
EXACT_UP_TO = 50


def draw_means(values: ArrayLike, draws: ArrayLike) -> Floats:
    """Return the mean of each draw's values, in the order in which the draws first appear.

    Instances of one draw are not independent, so every test and interval takes these means. NaNs
    are skipped, and so is a draw that has nothing else.
    """
    means = pd.Series(np.asarray(values, float)).groupby(np.asarray(draws), sort=False).mean()
    return np.asarray(means.dropna(), float)


def signed_rank_p(differences: Floats) -> float:
    """Return the p-value of Wilcoxon's two-sided signed-rank test, or NaN if all tie.

    Zero differences are ranked and then dropped (Pratt's method).
    """
    differs = differences != 0
    if not differs.any():
        return float("nan")
    ranks = _doubled_ranks(differences)
    won, lost = ranks[differences > 0].sum(), ranks[differences < 0].sum()
    if differs.sum() > EXACT_UP_TO:
        z = abs(won - lost) / np.linalg.norm(ranks[differs])
        return math.erfc(z / math.sqrt(2))
    # With so few, the normal approximation would call four wins among many ties significant.
    chance_of_sum = np.zeros(min(won, lost) + 1)
    chance_of_sum[0] = 1
    for rank in ranks[differs]:
        chance_of_sum[rank:] += chance_of_sum[:-rank]
        chance_of_sum /= 2
    return min(1.0, 2 * float(chance_of_sum.sum()))


def signed_rank_sum(differences: Floats) -> float:
    """Return the sum of the signed ranks. Its sign says which side Wilcoxon's test favours."""
    return float(np.sign(differences) @ _doubled_ranks(differences)) / 2


def _doubled_ranks(differences: Floats) -> NDArray[np.int64]:
    """Rank by size. Doubled, the mean rank that equal differences share is a whole number."""
    _, position, counts = np.unique(np.abs(differences), return_inverse=True, return_counts=True)
    return np.asarray(2 * counts.cumsum() - counts + 1)[position]


def friedman_p(ranks: Floats) -> float:
    """Return the p-value of Friedman's test, corrected for ties, or NaN if all tie.

    `ranks` has a row per instance and a column per variant. Tied variants share their mean rank.
    """
    variants = ranks.shape[1]
    deviations = ranks - (variants + 1) / 2
    if not deviations.any():
        return math.nan
    statistic = (variants - 1) * (deviations.sum(axis=0) ** 2).sum() / (deviations**2).sum()
    return float(chdtrc(variants - 1, statistic))


def holm(p_values: Sequence[float]) -> list[float]:
    """Adjust p-values for multiple testing by Holm's method. A NaN does not count as a test."""
    tested = sorted((p, at) for at, p in enumerate(p_values) if not np.isnan(p))
    adjusted, floor = list(p_values), 0.0
    for rank, (p, at) in enumerate(tested):
        floor = adjusted[at] = min(1.0, max(floor, p * (len(tested) - rank)))
    return adjusted


def mean_interval(values: Floats) -> tuple[float, float]:
    """Return a 95% confidence interval for the mean, or two NaNs if all values are equal.

    It is Student's t interval, extended towards the longer tail by Hall's (1992) transformation
    for skewness. Student's alone covers only 80 to 90% of skewed samples of ten.
    """
    size = len(values)
    if size < 2 or np.ptp(values) <= 1e-12 * np.abs(values).max():
        return math.nan, math.nan
    mean, deviation = values.mean(), values.std(ddof=1)
    cubes = (((values - mean) / deviation) ** 3).sum()
    skewness = math.sqrt(size) / (size - 1) / (size - 2) * cubes if size > 2 else 0.0
    least, most = t_range(size - 1, skewness)
    error = deviation / math.sqrt(size)
    return float(mean - most * error), float(mean - least * error)


def t_range(freedom: float, skewness: float) -> tuple[float, float]:
    """Return the range of a t statistic that is not significant at 5%, by Student or by Hall.

    `skewness` is that of the estimate: for a mean, the sample's over the root of its size.
    """
    limits = np.array([1, -1]) * stdtrit(freedom, 0.975)
    if abs(a := skewness) > 1e-6:
        limits = np.append(limits, 3 / a * (np.cbrt(1 + a * (limits - a / 6)) - 1))
    return float(limits.min()), float(limits.max())


def t_test_p(t: float, freedom: float, skewness: float) -> float:
    """Return the two-sided p-value that is below 5% just where `t` lies outside `t_range`."""
    a = skewness
    transformed = t + a * t**2 / 3 + a**2 * t**3 / 27 + a / 6
    nearer = min(abs(t), abs(transformed)) if t * transformed > 0 else 0.0
    return float(2 * stdtr(freedom, -nearer))


def share_interval(count: float, size: int) -> tuple[float, float]:
    """Return Wilson's 95% confidence interval for the share `count / size`."""
    z = float(ndtri(0.975))
    centre = (count + z**2 / 2) / (size + z**2)
    half = z * math.sqrt(count * (size - count) / size + z**2 / 4) / (size + z**2)
    return centre - half, centre + half
