"""The rules that turn a sample of our runs and a number of the paper into a verdict.

Each rests on a 95% confidence interval, which is NaN to NaN if a sample is too small to have one.
"""

import math
from enum import StrEnum
from typing import NamedTuple

import pandas as pd
from scipy.special import stdtrit

from opp.report.compare.statistics import share_interval

# A difference is large from this share of the instances, or this share of the paper's value.
_LARGE_COUNT, _LARGE_VALUE = 0.15, 0.25
_NEAR_FACTOR = 1.5
_CLEAR_POINTS = 5
_UPPER_TAIL = 0.975


class Interval(NamedTuple):
    low: float
    high: float


NO_INTERVAL = Interval(math.nan, math.nan)


class Verdict(StrEnum):
    """How a claim fares on our runs, from best to worst. The values are those of claims.csv."""

    REPRODUCED = "reproduced"
    INCONCLUSIVE = "cannot tell"
    PARTLY = "partly"
    NOT_REPRODUCED = "not reproduced"
    NOT_TESTABLE = "not testable on these runs"


class Judgement(NamedTuple):
    """A verdict, with the estimated `difference` and the 95% `interval` on which it rests."""

    verdict: Verdict
    difference: float = math.nan
    interval: Interval = NO_INTERVAL


UNTESTED = Judgement(Verdict.NOT_TESTABLE)

RULES = {
    "count": "The difference is our count minus the paper's, with Newcombe's interval. If that "
    "holds zero, the claim is reproduced, unless it also reaches a large difference, of "
    f"{_LARGE_COUNT:.0%} of the instances: then it is inconclusive. If it excludes zero, the claim "
    f"is partly reproduced if ours is within a factor of {_NEAR_FACTOR} of the paper's, and else "
    "not reproduced.",
    "mean": f"As for a count, with Student's interval. A large difference is {_LARGE_VALUE:.0%} of "
    "the paper's mean. The paper gives no spread, so we take ours, or that between its group means "
    "if that is greater. A mean over no instances is not reproduced, unless their count is "
    "inconclusive.",
    "direction": "The difference lies within our runs, and the claim says that it is positive. If "
    f"its interval is above zero, the claim is reproduced from {_CLEAR_POINTS} points, and partly "
    f"below that. It is inconclusive if the interval holds both zero and {_CLEAR_POINTS} points, "
    "and else not reproduced.",
    "shown": "Times from different solvers, encodings or machines are shown and not judged. So is "
    "a smallest or largest value, which is one instance and has no interval.",
}


def by_count(sample: pd.Series, paper: float, paper_size: int) -> Judgement:
    """Judge the claim that something holds on `paper` of `paper_size` instances."""
    low, high = share_difference_interval(sample.sum(), len(sample), paper, paper_size)
    interval = Interval(low * paper_size, high * paper_size)
    return _by_difference(interval, sample.mean() * paper_size, paper, _LARGE_COUNT * paper_size)


def by_mean(
    sample: pd.Series, paper: float, paper_size: float, least_spread: float = 0.0
) -> Judgement:
    """Judge the claim of a mean over `paper_size` values, whose spread the paper does not give."""
    if sample.empty:
        return Judgement(Verdict.NOT_REPRODUCED)
    paper_error = max(sample.std(), least_spread) / math.sqrt(paper_size)
    error = math.hypot(sample.sem(), paper_error)
    interval = student_interval(sample.mean() - paper, error, len(sample))
    return _by_difference(interval, sample.mean(), paper, _LARGE_VALUE * paper)


def by_direction(greater: pd.Series, smaller: pd.Series) -> Judgement:
    """Judge the claim that the mean of one sample of percentages is above that of another."""
    interval = _mean_difference_interval(greater, smaller)
    difference = float(greater.mean() - smaller.mean())
    if interval.low > 0:
        verdict = Verdict.REPRODUCED if difference >= _CLEAR_POINTS else Verdict.PARTLY
    else:
        verdict = Verdict.NOT_REPRODUCED if interval.high < _CLEAR_POINTS else Verdict.INCONCLUSIVE
    return Judgement(verdict, difference, interval)


def share_difference_interval(
    count: float, size: int, other_count: float, other_size: int
) -> Interval:
    """Return Newcombe's interval for one share minus another, from two independent samples."""
    share, other_share = count / size, other_count / other_size
    own = Interval(*share_interval(count, size))
    other = Interval(*share_interval(other_count, other_size))
    return Interval(
        share - other_share - math.hypot(share - own.low, other.high - other_share),
        share - other_share + math.hypot(own.high - share, other_share - other.low),
    )


def _mean_difference_interval(sample: pd.Series, other: pd.Series) -> Interval:
    """Return the interval for one mean minus another, from two independent samples."""
    error = math.hypot(sample.sem(), other.sem())
    return student_interval(sample.mean() - other.mean(), error, min(len(sample), len(other)))


def student_interval(estimate: float, standard_error: float, size: int) -> Interval:
    """Return Student's interval around an estimate whose error comes from `size` values."""
    if size < 2:
        return NO_INTERVAL
    half = float(stdtrit(size - 1, _UPPER_TAIL)) * standard_error
    return Interval(float(estimate - half), float(estimate + half))


def _by_difference(interval: Interval, ours: float, paper: float, large: float) -> Judgement:
    if interval.low > 0 or interval.high < 0:
        is_near = paper / _NEAR_FACTOR <= ours <= paper * _NEAR_FACTOR
        verdict = Verdict.PARTLY if is_near else Verdict.NOT_REPRODUCED
    else:
        is_narrow = -large < interval.low and interval.high < large
        verdict = Verdict.REPRODUCED if is_narrow else Verdict.INCONCLUSIVE
    return Judgement(verdict, float(ours - paper), interval)
