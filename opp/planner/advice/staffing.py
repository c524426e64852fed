"""Search for the best zones for a number of pickers, and the fewest pickers for a deadline."""

import math
import time
from collections import Counter
from collections.abc import Iterator
from itertools import islice, takewhile

from opp.formats.warehouse.definition import Warehouse
from opp.formats.warehouse.yaml_reader import MAX_PICKERS
from opp.planner.advice.candidates import neighbouring_zonings, trim_zones, zonings_by_load
from opp.planner.advice.fluid_model import ZoningRequest
from opp.planner.advice.trials import (
    TRIAL_EFFORT,
    TrialPlanner,
    objective,
    p90_finish,
    warehouse_of,
)
from opp.planner.advice.workload import Workload
from opp.planner.planned_wave import PlannedWave
from opp.planner.summary.plan_summary import Summary
from opp.problem.result import Status

# Where plans come quickly, zonings near the best are tried too, within this share of a plan's time.
_NEARBY_SHARE, _MAX_TRIALS, _TRIALS_UNDER_ITERATIONS = 0.5, 60, 8
# A real wave takes longer than one whose work is spread evenly.
_UNEVEN = 1.1
# Twice the pickers must gain this share, or more of them are taken to be of no use.
_WORTH_DOUBLING = 0.01
# With walking, so many zonings are tried of each narrower width.
_NARROWER_TRIALS = 2


class StaffingSearch:
    """Plans a wave for teams of several sizes. `known` holds the soonest plan for each size."""

    def __init__(self, trials: TrialPlanner, wave: PlannedWave, width: int) -> None:
        self.trials, self.wave, self.width = trials, wave, width
        self.load = Workload(wave.instance)
        self.known: dict[int, Summary | None] = {}

    def remember(self, pickers: int, plan: Summary | None) -> None:
        """Keep a plan for so many pickers, unless a sooner one is known."""
        plans = filter(None, [self.known.get(pickers), plan])
        self.known[pickers] = min(plans, key=p90_finish, default=None)

    def best(self, pickers: int, keep: bool = False, end: int | None = None) -> Summary | None:
        """Return a full plan for the zones that did best in short trials.

        With `keep`, today's pickers stay where they are. `end` is a deadline in ticks.
        """
        if not self.load.fewest_to_cover(self.width) <= pickers <= MAX_PICKERS and not keep:
            return None
        end = end or math.ceil(_UNEVEN * self.load.even_finish(pickers))
        best = self._best_trial(ZoningRequest(pickers, self.width, keep), end)
        if best and (best.likely or best.result.status is not Status.OPTIMAL):
            best = min(best, self.trials.plan(warehouse_of(best)) or best, key=objective)
        if not keep:
            self.remember(pickers, best)
        return best

    def fewest(self, deadline: float) -> Summary | None:
        """Return the plan with the fewest pickers that meets a deadline.

        The search assumes that more pickers are never slower.
        """
        end = int(round(deadline * self.wave.timescale.scale, 6))
        hours = max(crew.hours(0, end) for crew in self.load.crews)
        if end < self.load.soonest_finish() or (self.load.total and not hours):
            return None

        def makes_it(pickers: int) -> bool:
            plan = self.known[pickers] if pickers in self.known else self.best(pickers, end=end)
            return plan is not None and p90_finish(plan) <= deadline

        least = max(
            math.ceil(self.load.total / max(hours, 1)), self.load.fewest_to_cover(self.width)
        )
        enough = min(filter(makes_it, self.known), default=None)
        too_few = max([least - 1, *(n for n in self.known if enough is None or n < enough)])
        for pickers in self._growing_teams(too_few + 1):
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

    def _growing_teams(self, least: int) -> Iterator[int]:
        """Yield team sizes: `least`, one more, and then doubling for as long as that helps."""
        doubled = [(least + 1) * 2**power for power in range(MAX_PICKERS.bit_length())]
        for pickers in sorted({min(count, MAX_PICKERS) for count in [least, *doubled]}):
            if pickers < least:
                return
            yield pickers
            half, full = self.known.get(pickers // 2), self.known[pickers]
            if half and full and p90_finish(full) >= p90_finish(half) * (1 - _WORTH_DOUBLING):
                return

    def _best_trial(self, request: ZoningRequest, end: int) -> Summary | None:
        tried: list[Counter[object]] = []
        best, started = None, time.monotonic()

        def improves(warehouse: Warehouse) -> bool:
            nonlocal best
            if (pattern := _pattern(warehouse)) in tried:
                return False
            tried.append(pattern)
            plan = self.trials.plan(warehouse, TRIAL_EFFORT)
            if plan and (best is None or objective(plan) < objective(best)):
                best = plan
                return True
            return False

        def has_time() -> bool:
            options = self.trials.search.options
            if options.iterations is not None:  # So that the advice repeats.
                return len(tried) < _TRIALS_UNDER_ITERATIONS
            spent = time.monotonic() - started
            return len(tried) < _MAX_TRIALS and spent < _NEARBY_SHARE * options.time_limit

        for warehouse in self._proposals(request, end):
            improves(warehouse)
        if best and self.wave.instance.walk:
            improves(trim_zones(best, self.load, request))
        while best and has_time():
            moves = takewhile(lambda _: has_time(), neighbouring_zonings(best, self.load, request))
            if not any(map(improves, moves)):
                break
        return best

    def _proposals(self, request: ZoningRequest, end: int) -> Iterator[Warehouse]:
        """Yield zonings of the full width, and narrower ones too if pickers have to walk."""
        today, full = self.wave.intake.warehouse, request.width
        yield from zonings_by_load(today, self.load, request, end)
        narrower = {full - 1, full // 2, 1} - {0, full} if self.wave.instance.walk else set()
        for width in sorted(narrower):
            if request.keep or request.pickers >= self.load.fewest_to_cover(width):
                zonings = zonings_by_load(today, self.load, request._replace(width=width), end)
                yield from islice(zonings, _NARROWER_TRIALS)


def _pattern(warehouse: Warehouse) -> Counter[object]:
    """Return the zones with their shifts, without the pickers' names, to tell equal zonings."""
    shifts = warehouse.shifts
    return Counter((frozenset(zone), shifts.get(name)) for name, zone in warehouse.pickers.items())
