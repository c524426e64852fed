"""Paired tests and intervals for the differences between methods."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import stats

from opp.report.paper.measures import lead, present, solved_by
from opp.report.paper.readings import method_of, roles_in
from opp.report.runs.scenarios import Scenario

Floats = NDArray[np.float64]

EXACT_UP_TO, RESAMPLES = 14, 9999


def paired_tests(scenario: Scenario) -> pd.DataFrame:
    """For each pair of methods of one reading, how far A's makespans are below B's."""
    rows = []
    pairs = [
        (reading, *pair)
        for reading, wide in scenario.tables.items()
        for pair in combinations(present(wide, roles_in(wide)), 2)
    ]
    for reading, a, b in pairs:
        if (wide := solved_by(scenario.tables[reading], (a, b))) is None:
            continue
        # Rounded, so that equal ratios tie whatever their last bits.
        leads = lead(wide, a, b).round(9).to_numpy()
        low, high = bootstrap_interval(leads)
        rows.append(
            {
                "a": scenario.name_of(method_of(a, reading)),
                "b": scenario.name_of(method_of(b, reading)),
                "wins": (leads > 0).sum(),
                "ties": (leads == 0).sum(),
                "losses": (leads < 0).sum(),
                "mean": leads.mean(),
                "low": low,
                "high": high,
                "p": signed_rank_p(leads),
            }
        )
    table = pd.DataFrame(rows)
    return table.assign(holm=holm(table["p"].tolist())) if rows else table


def signed_rank_p(differences: Floats) -> float:
    """Wilcoxon's two-sided test, with ties ranked and then dropped (Pratt). NaN if all tie."""
    signed = np.sign(differences) * stats.rankdata(np.abs(differences))
    signed = signed[signed != 0]
    if len(signed) < 2:
        return 1.0 if len(signed) else float("nan")
    if len(signed) > EXACT_UP_TO:
        return float(stats.wilcoxon(differences, zero_method="pratt", method="asymptotic").pvalue)
    # The normal approximation would call four wins among many ties significant.
    exact = stats.permutation_test(
        (signed,), np.sum, permutation_type="samples", n_resamples=np.inf
    )
    return float(exact.pvalue)


def holm(p_values: Sequence[float]) -> list[float]:
    """Adjusted for the number of tests made. NaN is no test."""
    tested = sorted((p, at) for at, p in enumerate(p_values) if not np.isnan(p))
    adjusted, floor = list(p_values), 0.0
    for rank, (p, at) in enumerate(tested):
        floor = adjusted[at] = min(1.0, max(floor, p * (len(tested) - rank)))
    return adjusted


def bootstrap_interval(values: Floats) -> tuple[float, float]:
    """The 95% percentile interval of the mean, over instances."""
    if len(values) < 2:
        return float("nan"), float("nan")
    random = np.random.default_rng(0)
    found = stats.bootstrap(
        (values,), np.mean, n_resamples=RESAMPLES, batch=500, method="percentile", rng=random
    )
    return float(found.confidence_interval.low), float(found.confidence_interval.high)
