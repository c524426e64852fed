"""Every rule gives each of its verdicts on some sample, and its interval is the textbook's."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from opp.report.paper import verdicts

YES, UNSURE, PARTLY, NO = "reproduced", "cannot tell", "partly", "not reproduced"


def hits(count, size=120):
    return pd.Series(np.arange(size) < count)


def spread(mean, deviation, size=60):
    """A sample with exactly this mean, half of it `deviation` below and half above."""
    return pd.Series(np.tile([mean - deviation, mean + deviation], size // 2), dtype=float)


def test_the_interval_of_two_shares_is_that_of_newcombes_example():
    # Newcombe (1998), Statistics in Medicine 17, table II, method 10.
    assert verdicts.share_difference_interval(56, 70, 48, 80) == pytest.approx(
        (0.0524, 0.3339), abs=1e-4
    )
    assert verdicts.share_difference_interval(0, 10, 0, 20) == pytest.approx(
        (-0.1611, 0.2775), abs=1e-4
    )


def test_the_interval_of_a_mean_is_students():
    sample = pd.Series([3.0, 9, 4, 12, 7])
    expected = stats.ttest_1samp(sample, 0).confidence_interval()
    assert verdicts.student_interval(sample.mean(), sample.sem(), 5) == pytest.approx(
        tuple(expected)
    )


def test_samples_of_the_papers_own_source_differ_about_one_time_in_twenty():
    random = np.random.default_rng(0)
    counts = [
        verdicts.by_count(hits(ours), theirs, 120).verdict
        for ours, theirs in random.binomial(120, 0.7, (400, 2))
    ]
    means = [
        verdicts.by_mean(pd.Series(ours), theirs.mean(), 85).verdict
        for ours, theirs in random.normal(45, 20, (400, 2, 85))
    ]
    for found in (counts, means):
        assert 0.02 < np.isin(found, [PARTLY, NO]).mean() < 0.08


@pytest.mark.parametrize(
    ("ours", "size", "paper", "verdict"),
    [
        (84, 120, 85, YES),
        (14, 120, 18, YES),
        (77, 120, 85, UNSURE),
        (9, 12, 85, UNSURE),
        (96, 120, 80, PARTLY),
        (120, 120, 34, NO),
        (0, 120, 18, NO),
    ],
)
def test_a_count(ours, size, paper, verdict):
    found, difference, (low, high) = verdicts.by_count(hits(ours, size), paper, 120)
    assert found == verdict
    assert low < difference == pytest.approx(ours * 120 / size - paper) and difference < high


@pytest.mark.parametrize(
    ("sample", "verdict"),
    [
        (spread(45, 15), YES),
        (spread(45, 15, size=4), UNSURE),
        (pd.Series([47.0]), UNSURE),
        (spread(34, 15), PARTLY),
        (spread(10, 5), NO),
        (pd.Series(dtype=float), NO),
    ],
)
def test_a_mean(sample, verdict):
    assert verdicts.by_mean(sample, 47, 85).verdict == verdict


def test_the_spread_between_the_papers_groups_widens_the_interval_of_a_narrow_sample():
    assert verdicts.by_mean(spread(45, 1), 47, 85).verdict == PARTLY
    assert verdicts.by_mean(spread(45, 1), 47, 85, least_spread=20).verdict == YES


@pytest.mark.parametrize(
    ("greater", "verdict"),
    [
        (spread(30, 10), YES),
        (spread(14, 30), UNSURE),
        (spread(12, 1), PARTLY),
        (spread(10, 1), NO),
        (spread(2, 1), NO),
    ],
)
def test_a_direction(greater, verdict):
    assert verdicts.by_direction(greater, spread(10, 1)).verdict == verdict
