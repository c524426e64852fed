"""The rules that turn a measurement into a verdict."""

from collections.abc import Mapping, Sequence
from enum import StrEnum
from itertools import pairwise

_CLOSE, _NEAR = 1.25, 2
_CLEAR_RISE, _SLIGHT_RISE = 5, 1


class Verdict(StrEnum):
    REPRODUCED = "reproduced"
    PARTLY = "partly"
    NOT_REPRODUCED = "not reproduced"
    NOT_TESTABLE = "not testable on these runs"


RULES = {
    "size": f"Reproduced if our value is within a factor of {_CLOSE} of the paper's, partly within "
    f"a factor of {_NEAR}. Counts are compared as shares of the instances. A mean over no "
    "instances is not reproduced.",
    "speed": f"Reproduced if our time is at most {_CLOSE} times the paper's, partly at most "
    f"{_NEAR} times. Being faster counts, since the hardware and the solver are newer.",
    "trend": "Reproduced if the mean never falls from one order count to the next and rises by "
    f"{_CLEAR_RISE} percentage points or more from 5 to 20 orders, partly if it rises by "
    f"{_SLIGHT_RISE} or more.",
    "hardest": "Reproduced if the layout alone has the largest mean gap, partly if no layout has "
    "a larger gap and it has the longest mean time.",
}


def by_size(measured: float, paper: float) -> Verdict:
    return _grade(
        paper / _CLOSE <= measured <= paper * _CLOSE, paper / _NEAR <= measured <= paper * _NEAR
    )


def by_speed(measured: float, paper: float) -> Verdict:
    return _grade(measured <= paper * _CLOSE, measured <= paper * _NEAR)


def by_trend(means: Sequence[float]) -> Verdict:
    rise, steady = means[-1] - means[0], all(a <= b for a, b in pairwise(means))
    return _grade(steady and rise >= _CLEAR_RISE, rise >= _SLIGHT_RISE)


def by_hardest(layout: str, gaps: Mapping[str, float], seconds: Mapping[str, float]) -> Verdict:
    rival_gap = max(gap for name, gap in gaps.items() if name != layout)
    slowest = seconds[layout] == max(seconds.values())
    return _grade(gaps[layout] > rival_gap, gaps[layout] == rival_gap and slowest)


def _grade(fully: bool, partly: bool) -> Verdict:
    if fully:
        return Verdict.REPRODUCED
    return Verdict.PARTLY if partly else Verdict.NOT_REPRODUCED
