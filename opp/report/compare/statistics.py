"""These functions test paired differences, and give intervals for their mean."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import stats

Floats = NDArray[np.float64]

EXACT_UP_TO, RESAMPLES = 50, 9999


def signed_rank_p(differences: Floats) -> float:
    """Return the p of Wilcoxon's two-sided test, or NaN if all differences are zero.

    Zeros are ranked and then dropped, which is Pratt's method.
    """
    differs = differences != 0
    if not differs.any():
        return float("nan")
    if differs.sum() > EXACT_UP_TO:
        return float(stats.wilcoxon(differences, zero_method="pratt", method="asymptotic").pvalue)
    # SciPy's exact test allows no ties, and its approximation calls four wins among many ties
    # significant. Doubled, the shared ranks of equal differences are whole numbers.
    ranks = (2 * stats.rankdata(np.abs(differences))).astype(int)
    smaller_sum = min(ranks[differences > 0].sum(), ranks[differences < 0].sum())
    chance_of_sum = np.zeros(smaller_sum + 1)
    chance_of_sum[0] = 1
    for rank in ranks[differs]:
        chance_of_sum[rank:] += chance_of_sum[:-rank]
        chance_of_sum /= 2
    return min(1.0, 2 * float(chance_of_sum.sum()))


def holm(p_values: Sequence[float]) -> list[float]:
    """Return the p-values with Holm's correction for their number. A NaN is no test."""
    tested = sorted((p, at) for at, p in enumerate(p_values) if not np.isnan(p))
    adjusted, floor = list(p_values), 0.0
    for rank, (p, at) in enumerate(tested):
        floor = adjusted[at] = min(1.0, max(floor, p * (len(tested) - rank)))
    return adjusted


def bootstrap_interval(values: Floats) -> tuple[float, float]:
    """Return the 95% percentile interval of the mean, or two NaNs for fewer than two values."""
    if len(values) < 2:
        return float("nan"), float("nan")
    random = np.random.default_rng(0)
    found = stats.bootstrap(
        (values,), np.mean, n_resamples=RESAMPLES, batch=500, method="percentile", rng=random
    )
    return float(found.confidence_interval.low), float(found.confidence_interval.high)
