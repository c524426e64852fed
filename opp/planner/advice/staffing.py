"""The best zones for a number of pickers, and the fewest pickers for a deadline."""

import math
import time
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from itertools import takewhile

from opp.formats.warehouse.definition import Warehouse
from opp.formats.warehouse.yaml_reader import MAX_PICKERS
from opp.planner.advice.candidates import by_load, nearby
from opp.planner.advice.fluid import Question
from opp.planner.advice.trials import Trials, score, warehouse_of
from opp.planner.advice.workload import Workload
from opp.planner.planned_wave import PlannedWave
from opp.planner.summary.plan_summary import Summary
from opp.problem.result import Status

_TRIAL_EFFORT = 0.2
# Where plans come quickly, zonings near the best are tried too, within this share of a plan's time.
_NEARBY_SHARE, _MAX_TRIALS, _TRIALS_IF_COUNTED = 0.5, 60, 8
# A real wave takes longer than one whose work is spread evenly.
_UNEVEN = 1.1
# Twice the pickers must gain this share, or more of them are taken to be of no use.
_WORTH_DOUBLING = Decimal("0.01")


class Staffing:
    """`known` holds the plan that finishes soonest for each number of pickers tried so far."""

    def __init__(self, trials: Trials, wave: PlannedWave, width: int) -> None:
        self.trials, self.wave, self.width = trials, wave, width
        self.load = Workload(wave.instance)
        self.known: dict[int, Summary | None] = {}

    def remember(self, pickers: int, plan: Summary | None) -> None:
        plans = filter(None, [self.known.get(pickers), plan])
        self.known[pickers] = min(plans, key=lambda each: score(each).finish, default=None)

    def best(self, pickers: int, keep: bool = False, end: int | None = None) -> Summary | None:
        """Short trials choose the zones, which then get a full plan. `end` is a deadline."""
        if not self.load.fewest_to_cover(self.width) <= pickers <= MAX_PICKERS and not keep:
            return None
        end = end or math.ceil(_UNEVEN * self.load.even_finish(pickers))
        best = self._best_trial(Question(pickers, self.width, keep), end)
        if best and best.result.status is not Status.OPTIMAL:
            best = min(best, self.trials.plan(warehouse_of(best)) or best, key=score)
        if not keep:
            self.remember(pickers, best)
        return best

    def fewest(self, deadline: Decimal) -> Summary | None:
        """Takes it that more pickers are never slower."""
        end = int(deadline * self.wave.timescale.scale)
        hours = max(crew.hours(0, end) for crew in self.load.crews)
        if end < self.load.soonest_finish() or (self.load.total and not hours):
            return None

        def makes_it(pickers: int) -> bool:
            plan = self.known[pickers] if pickers in self.known else self.best(pickers, end=end)
            return plan is not None and score(plan).finish <= deadline

        least = max(
            math.ceil(self.load.total / max(hours, 1)), self.load.fewest_to_cover(self.width)
        )
        enough = min(filter(makes_it, self.known), default=None)
        too_few = max([least - 1, *(n for n in self.known if enough is None or n < enough)])
        for pickers in self._ever_more(too_few + 1):
            if enough is not None and pickers >= enough:
                break
            if makes_it(pickers):
                enough = pickers
            else:
                too_few = pickers
        while enough is not None and enough - too_few > 1:
            middle = (too_few + enough) // 2
            too_few, enough = (too_few, middle) if makes_it(middle) else (middle, enough)
        return None if enough is None else self.known[enough]

    def _ever_more(self, least: int) -> Iterator[int]:
        """The bound is usually right or short by one. After that, doubling, while it helps."""
        doubled = [(least + 1) * 2**power for power in range(MAX_PICKERS.bit_length())]
        for pickers in sorted({min(count, MAX_PICKERS) for count in [least, *doubled]}):
            if pickers < least:
                return
            yield pickers
            half, full = self.known.get(pickers // 2), self.known[pickers]
            if half and full and score(full).finish >= score(half).finish * (1 - _WORTH_DOUBLING):
                return

    def _best_trial(self, question: Question, end: int) -> Summary | None:
        tried: list[Counter[object]] = []
        best, started = None, time.monotonic()

        def improves(warehouse: Warehouse) -> bool:
            nonlocal best
            if (pattern := _pattern(warehouse)) in tried:
                return False
            tried.append(pattern)
            plan = self.trials.plan(warehouse, _TRIAL_EFFORT)
            if plan and (best is None or score(plan) < score(best)):
                best = plan
                return True
            return False

        def has_time() -> bool:
            options = self.trials.options
            if options.iterations is not None:  # So that the advice repeats.
                return len(tried) < _TRIALS_IF_COUNTED
            spent = time.monotonic() - started
            return len(tried) < _MAX_TRIALS and spent < _NEARBY_SHARE * options.time_limit

        for warehouse in by_load(self.wave.intake.warehouse, self.load, question, end):
            improves(warehouse)
        while best and has_time():
            moves = takewhile(lambda _: has_time(), nearby(best, self.load, question))
            if not any(map(improves, moves)):
                break
        return best


def _pattern(warehouse: Warehouse) -> Counter[object]:
    """The zones and shifts, whoever works them."""
    shifts = warehouse.shifts
    return Counter((frozenset(zone), shifts.get(name)) for name, zone in warehouse.pickers.items())
