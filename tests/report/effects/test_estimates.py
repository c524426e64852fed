import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from opp.report.compare.statistics import mean_interval
from opp.report.effects.estimates import effect

SEEDS, SIZES = 10, np.array([100.0, 200.0, 800.0])
STRATA = np.repeat(np.arange(len(SIZES)), SEEDS)


def paired(a, b):
    return effect(np.array(a, float), np.array(b, float), np.zeros(len(a), int), np.arange(len(a)))


def unpaired(a, b, strata_a=None, strata_b=None):
    first, second = np.r_[a, np.full(len(b), np.nan)], np.r_[np.full(len(a), np.nan), b]
    strata = np.zeros(len(first), int) if strata_a is None else np.r_[strata_a, strata_b]
    return effect(first, second, strata, np.arange(len(first)))


def test_without_skew_the_tests_are_students_and_welchs():
    a, b = np.array([10, 12, 14, 16, 18.0]), np.array([9, 14, 19, 24, 29.0])
    for found, theirs in (
        (paired(a, b), stats.ttest_rel(b, a)),
        (unpaired(a, b[1:]), stats.ttest_ind(b[1:], a, equal_var=False)),
    ):
        assert found.p == pytest.approx(theirs.pvalue)
        assert found.difference[1:] == pytest.approx(theirs.confidence_interval())


@given(st.integers(0, 10**6), st.integers(2, 12), st.floats(0.5, 2), st.booleans())
def test_p_and_both_intervals_give_one_verdict(seed, size, factor, is_paired):
    random = np.random.default_rng(seed)
    a = 50 + random.exponential(20, size)
    b = factor * a + random.exponential(10, size)
    found = (paired if is_paired else unpaired)(a, b)
    assert found.draws == (size if is_paired else 2 * size) and found.paired == is_paired
    for mean, low, high in (found.difference, found.relative):
        assert low < mean < high and (low * high > 0) == (found.p < 0.05)
    assert found.relative.mean == pytest.approx(b.mean() / a.mean() - 1)
    if is_paired:
        assert found.difference[1:] == pytest.approx(mean_interval(b - a))


def test_copies_of_a_draw_add_nothing():
    a, b = np.array([10, 13, 11, 19.0]), np.array([9, 10, 11, 12.0])
    strata, draws = np.repeat(np.arange(8), 4), np.tile(np.arange(4), 8)
    assert effect(np.tile(a, 8), np.tile(b, 8), strata, draws) == paired(a, b)
    absent = np.full(32, np.nan)
    first, second = np.r_[np.tile(a, 8), absent], np.r_[absent, np.tile(b, 8)]
    copied = effect(first, second, np.r_[strata, strata], np.r_[draws, draws + 4])
    assert copied.difference == pytest.approx(unpaired(a, b).difference) and copied.draws == 8


def test_more_seeds_at_one_size_do_not_pass_for_a_difference():
    found = unpaired(
        [99, 101, 99, 101, 799, 801], [99, 101, 799, 801], [0, 0, 0, 0, 1, 1], [0, 0, 1, 1]
    )
    assert found.difference.mean == pytest.approx(0)


def test_one_draw_or_equal_differences_give_no_interval():
    for found in (paired([5], [4]), paired([5, 7], [4, 6]), unpaired([5], [4, 6])):
        assert np.isnan([*found.difference[1:], *found.relative[1:], found.p]).all()
    assert unpaired([1, 2], [3, 4], [0, 0], [1, 1]) is None


def makespans(random, shared=0.0):
    """Skewed, with a mean of SIZES, and correlated within a seed by the `shared` part."""
    own = random.gamma(8 * (1 - shared), size=(len(SIZES), SEEDS))
    return (SIZES[:, None] * (own + random.gamma(8 * shared, size=SEEDS)) / 8).ravel()


@pytest.mark.parametrize("factor", [1, 1.7])
@pytest.mark.parametrize("design", ["common orders", "paired by instance", "unpaired"])
def test_the_intervals_keep_their_level(design, factor):
    random, trials, hits = np.random.default_rng(0), 600, np.zeros(2)
    for _ in range(trials):
        if design == "unpaired":
            found = unpaired(makespans(random), factor * makespans(random), STRATA, STRATA)
        else:
            is_common = design == "common orders"
            a = makespans(random, shared=0.8 * is_common)
            luck = (
                np.tile(random.gamma(20, 1 / 20, SEEDS), 3)
                if is_common
                else random.gamma(20, 1 / 20, 30)
            )
            draws = np.arange(30) % (SEEDS if is_common else 30)
            found = effect(a, factor * luck * a, STRATA, draws)
        truths = (factor - 1) * SIZES.mean(), factor - 1
        ends = found.difference, found.relative
        hits += [one.low <= truth <= one.high for one, truth in zip(ends, truths, strict=True)]
    # Three standard errors below 95%, and too wide an interval is a fault as well.
    assert (hits / trials > 0.923).all() and (hits / trials < 0.99).all(), hits / trials


def test_a_measure_that_is_never_negative_falls_by_no_more_than_all_of_it():
    a = [100, 101, 99, 100, 102, 98]
    found = paired(a, [99, 98, 95, 91, 80, 5])
    assert found.difference.low < -100 and found.relative.low == -1
    assert paired(a, [99, 98, 95, 91, 80, -5]).relative.low < -1
