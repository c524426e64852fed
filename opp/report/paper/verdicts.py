"""The rules that turn a measurement into a verdict."""

from collections.abc import Mapping, Sequence
from enum import StrEnum
from itertools import pairwise

from opp.report.paper.measures import NOISE_SECONDS, NOISE_SHARE

_CLOSE, _NEAR = 1.25, 2
_CLEAR, _SLIGHT = 5, 1
_TOO_FEW = 0.25


class Verdict(StrEnum):
    """From the best to the worst."""

    REPRODUCED = "reproduced"
    PARTLY = "partly"
    NOT_REPRODUCED = "not reproduced"
    NOT_TESTABLE = "not testable on these runs"


RULES = {
    "size": f"Reproduced if our value is within a factor of {_CLOSE} of the paper's, partly within "
    f"a factor of {_NEAR}. Counts are compared as shares of the instances. A mean over no "
    "instances is not reproduced.",
    "gap": "As size. But which few runs just miss their proof is chance, so no claim about gaps is "
    f"reproduced if the unproven instances are under {_TOO_FEW:.0%} of the paper's share.",
    "race": f"As size, but two times tie if they differ by at most {NOISE_SECONDS} s plus "
    f"{NOISE_SHARE:.0%} of the longer. The paper counts every difference, and noise falls to "
    "either side, so a tie counts half for each. A mean saving is not testable if the instances "
    f"beyond noise are under {_TOO_FEW:.0%} of the paper's share.",
    "speed": f"Reproduced if our time is at most {_CLOSE} times the paper's, partly at most "
    f"{_NEAR} times. Being faster counts, since the hardware and the solver are newer.",
    "trend": "Reproduced if the mean never falls from one order count to the next and rises by "
    f"{_CLEAR} percentage points or more from 5 to 20 orders, partly if it rises by "
    f"{_SLIGHT} or more.",
    "hardest": f"Reproduced if the layout is {_CLEAR} percentage points or more above each other, "
    f"partly if {_SLIGHT} or more.",
}


def by_size(measured: float, paper: float) -> Verdict:
    return _grade(
        paper / _CLOSE <= measured <= paper * _CLOSE, paper / _NEAR <= measured <= paper * _NEAR
    )


def by_speed(measured: float, paper: float) -> Verdict:
    return _grade(measured <= paper * _CLOSE, measured <= paper * _NEAR)


def by_trend(means: Sequence[float]) -> Verdict:
    rise, steady = means[-1] - means[0], all(a <= b for a, b in pairwise(means))
    return _grade(steady and rise >= _CLEAR, rise >= _SLIGHT)


def by_hardest(layout: str, values: Mapping[str, float]) -> Verdict:
    margin = values[layout] - max(value for name, value in values.items() if name != layout)
    return _grade(margin >= _CLEAR, margin >= _SLIGHT)


def too_few(share: float, paper_share: float) -> bool:
    return share < _TOO_FEW * paper_share


def worst(*verdicts: Verdict) -> Verdict:
    return max(verdicts, key=list(Verdict).index)


def _grade(fully: bool, partly: bool) -> Verdict:
    if fully:
        return Verdict.REPRODUCED
    return Verdict.PARTLY if partly else Verdict.NOT_REPRODUCED
