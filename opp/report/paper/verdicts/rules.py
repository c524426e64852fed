"""These rules turn a sample of our runs and a number of the paper into a verdict."""

import math
from enum import StrEnum
from typing import NamedTuple

import numpy as np
import pandas as pd

from opp.report.paper.measures import NOISE_SECONDS, NOISE_SHARE, within_noise
from opp.report.paper.verdicts import confidence
from opp.report.paper.verdicts.confidence import NO_INTERVAL, Interval

# A difference is large from this share of the instances, or this share of the paper's value.
_LARGE_COUNT, _LARGE_VALUE = 0.15, 0.25
_NEAR_FACTOR = 1.5
_CLEAR_POINTS = 5
_MOST_TIES = 0.1


class Verdict(StrEnum):
    """A verdict says how a claim fares on our runs. They are listed from best to worst."""

    REPRODUCED = "reproduced"
    CANNOT_TELL = "cannot tell"
    PARTLY = "partly"
    NOT_REPRODUCED = "not reproduced"
    NOT_TESTABLE = "not testable on these runs"


class Judgement(NamedTuple):
    """A judgement is a verdict, with the interval on which it rests."""

    verdict: Verdict
    interval: Interval = NO_INTERVAL


UNTESTED = Judgement(Verdict.NOT_TESTABLE)

RULES = {
    "count": "The interval is Newcombe's, for our count minus the paper's, scaled to the paper's "
    "number of instances. If it holds zero, the claim is reproduced, unless it also reaches a "
    f"large difference, of {_LARGE_COUNT:.0%} of the instances: then these runs cannot tell. If it "
    "excludes zero, the two differ: the claim is partly reproduced if ours is within a factor of "
    f"{_NEAR_FACTOR} of the paper's, and else not reproduced.",
    "mean": "As count, with Student's interval for our mean minus the paper's. A large difference "
    f"is {_LARGE_VALUE:.0%} of the paper's mean. The paper gives no spread, so we take ours, or "
    "that between its group means if that is greater. A mean over no instances is not reproduced, "
    "unless the runs cannot tell on their count.",
    "race": f"As count and mean, but not testable if over {_MOST_TIES:.0%} of the instances tie. "
    f"Two times tie if they differ by at most {NOISE_SECONDS} s plus {NOISE_SHARE:.0%} of the "
    "longer, which is the noise of the clock.",
    "factor": "The interval is for the ratio of our mean times minus the least ratio that the "
    "paper's numbers allow. Reproduced if it lies above zero, and these runs cannot tell if it "
    "holds zero. Below zero, partly if the Full model is still the slower. Not testable if the two "
    "mean times tie.",
    "growth": "As mean, for the ratio of two geometric mean times minus the paper's, which is the "
    "median over its groups. Not testable if the two times tie.",
    "direction": "The interval is for the difference that the claim says is positive, within our "
    f"runs. Above zero, the claim is reproduced from {_CLEAR_POINTS} points, and partly below "
    f"that. These runs cannot tell if it holds both zero and {_CLEAR_POINTS} points. Otherwise the "
    "claim is not reproduced.",
    "shown": "The value is shown and not judged. Seconds on another machine and solver reproduce "
    "nothing, and a smallest or largest value is one instance, which has no interval.",
}


def by_count(sample: pd.Series, paper: float, paper_size: int) -> Judgement:
    """Judge the claim that something holds on `paper` of `paper_size` instances."""
    low, high = confidence.of_share_difference(sample.sum(), len(sample), paper, paper_size)
    interval = Interval(low * paper_size, high * paper_size)
    return _by_difference(interval, sample.mean() * paper_size, paper, _LARGE_COUNT * paper_size)


def by_mean(
    sample: pd.Series, paper: float, paper_size: float, least_spread: float = 0.0
) -> Judgement:
    """Judge the claim of a mean over `paper_size` values, whose spread is not published."""
    if sample.empty:
        return Judgement(Verdict.NOT_REPRODUCED)
    paper_error = max(sample.std(), least_spread) / math.sqrt(paper_size)
    error = math.hypot(sample.sem(), paper_error)
    interval = confidence.around(sample.mean() - paper, error, len(sample))
    return _by_difference(interval, sample.mean(), paper, _LARGE_VALUE * paper)


def is_a_race(tied: pd.Series) -> bool:
    """Return whether two methods' times differ beyond noise often enough to count the winners."""
    return bool(tied.mean() <= _MOST_TIES)


def by_factor(slower: pd.Series, faster: pd.Series, least_factor: float) -> Judgement:
    """Judge the claim that one mean time is at least `least_factor` times another."""
    if _tie(slower.mean(), faster.mean()):
        return UNTESTED
    factor = confidence.of_ratio_of_means(slower, faster)
    interval = Interval(factor.low - least_factor, factor.high - least_factor)
    if interval.low > 0:
        return Judgement(Verdict.REPRODUCED, interval)
    if interval.high < 0:
        return Judgement(Verdict.PARTLY if factor.low > 1 else Verdict.NOT_REPRODUCED, interval)
    return Judgement(Verdict.CANNOT_TELL, interval)


def by_growth(after: pd.Series, before: pd.Series, paper: float) -> Judgement:
    """Judge the claim that the times `after` are `paper` times as long as those `before`."""
    if _tie(geometric_mean(after), geometric_mean(before)):
        return UNTESTED
    factor = geometric_mean(after) / geometric_mean(before)
    # The paper's ratio comes from as many instances, so its error is taken to be ours.
    error = math.sqrt(2) * math.hypot(np.log(after).sem(), np.log(before).sem())
    low, high = confidence.around(math.log(factor), error, min(len(after), len(before)))
    interval = Interval(math.exp(low) - paper, math.exp(high) - paper)
    return _by_difference(interval, factor, paper, _LARGE_VALUE * paper)


def by_direction(greater: pd.Series, smaller: pd.Series) -> Judgement:
    """Judge the claim that the mean of one sample of percentages is above that of another."""
    interval = confidence.of_mean_difference(greater, smaller)
    if interval.low > 0:
        is_clear = greater.mean() - smaller.mean() >= _CLEAR_POINTS
        return Judgement(Verdict.REPRODUCED if is_clear else Verdict.PARTLY, interval)
    if interval.high < _CLEAR_POINTS:
        return Judgement(Verdict.NOT_REPRODUCED, interval)
    return Judgement(Verdict.CANNOT_TELL, interval)


def worst(*verdicts: Verdict) -> Verdict:
    return max(verdicts, key=list(Verdict).index)


def geometric_mean(times: pd.Series) -> float:
    return math.exp(np.log(times).mean())


def _by_difference(interval: Interval, ours: float, paper: float, large: float) -> Judgement:
    if interval.low > 0 or interval.high < 0:
        is_near = paper / _NEAR_FACTOR <= ours <= paper * _NEAR_FACTOR
        return Judgement(Verdict.PARTLY if is_near else Verdict.NOT_REPRODUCED, interval)
    if -large < interval.low and interval.high < large:
        return Judgement(Verdict.REPRODUCED, interval)
    return Judgement(Verdict.CANNOT_TELL, interval)


def _tie(first: float, second: float) -> bool:
    return bool(within_noise(pd.Series([first]), pd.Series([second])).item())
