"""These functions test paired differences, and give intervals for their mean.

They do without scipy.stats, whose import takes as long as several figures, and whose exact test
allows no ties. The tests hold them to SciPy's results.
"""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Floats = NDArray[np.float64]

EXACT_UP_TO, RESAMPLES = 50, 9999
_BATCH = 500


def signed_rank_p(differences: Floats) -> float:
    """Return the p of Wilcoxon's two-sided test, or NaN if all differences are zero.

    Zeros are ranked and then dropped, which is Pratt's method.
    """
    differs = differences != 0
    if not differs.any():
        return float("nan")
    # Doubled, the ranks that equal differences share are whole numbers.
    ranks = (2 * pd.Series(np.abs(differences)).rank()).to_numpy(int)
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
    random, count = np.random.default_rng(0), len(values)
    batches = (min(_BATCH, RESAMPLES - done) for done in range(0, RESAMPLES, _BATCH))
    means = [values[random.integers(count, size=(size, count))].mean(axis=1) for size in batches]
    low, high = np.quantile(np.concatenate(means), [0.025, 0.975])
    return float(low), float(high)
