"""Trial plans of the same orders in changed warehouses, and their comparison."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from opp.formats.warehouse.definition import Warehouse
from opp.planner.intake.inputs import Intake
from opp.planner.planned_wave import build_wave
from opp.planner.planning import SearchOptions, try_plan
from opp.planner.summary.plan_summary import Summary
from opp.problem.result import Result

# The share of a plan's effort that is enough to compare two warehouses.
TRIAL_EFFORT = 0.2
# The search is not exact, so a smaller difference may be noise.
_SEARCH_NOISE = 0.01
# With random pick times, lateness is the rare tail of the runs, and varies more between searches:
# by this share of itself, and this share of the finish.
_LATENESS_NOISE = 0.05, 0.01
_STANDARD_ERRORS = 3


class Score(NamedTuple):
    """A plan's mean lateness and finish, or the exact ones if pick times do not vary.

    They are in the warehouse's unit, as a change of the warehouse may change the tick.
    """

    lateness: float
    finish: float


class TrialPlanner:
    """Plans one set of orders in any warehouse. `obstacle` is the cause of the last failure."""

    def __init__(self, intake: Intake, search: SearchOptions) -> None:
        self.search, self._intake = search, intake
        self.obstacle = ""

    def plan(self, warehouse: Warehouse, effort: float = 1) -> Summary | None:
        """Return a checked plan, from this share of the time or iterations of `opp plan`."""
        options = self.search.options
        if options.iterations is None:
            options = replace(options, time_limit=effort * options.time_limit)
        else:  # The time limit then only guards, and must not cut in sooner.
            options = replace(options, iterations=round(effort * options.iterations))
        found = try_plan(build_wave(self._intake, warehouse), replace(self.search, options=options))
        if isinstance(found, Result):
            self.obstacle = found.message
            return None
        return found


def warehouse_of(plan: Summary) -> Warehouse:
    """Return the warehouse for which a plan was made."""
    return plan.wave.intake.warehouse


def score(plan: Summary) -> Score:
    """Return a plan's score. Less is better."""
    scale = plan.wave.timescale.scale
    if plan.likely:
        return Score(plan.likely.lateness / scale, plan.likely.mean / scale)
    return Score(sum(plan.late.values()) / scale, plan.schedule.makespan / scale)


def p90_finish(plan: Summary) -> float:
    """Return the 90th percentile of the finish, in the warehouse's unit."""
    return plan.likely.p90 / plan.wave.timescale.scale if plan.likely else score(plan).finish


def gain(plan: Summary, today: Summary) -> float:
    """Return the share of today's likely finish that a plan saves. A cost is negative."""
    before = score(today).finish
    return 1 - score(plan).finish / before if before else 0.0


def objective(plan: Summary) -> tuple[float, ...]:
    """Return the objective that the plan's search minimises, as a sort key."""
    lateness, finish = score(plan)
    if not plan.likely:
        return lateness, finish
    from opp.methods.hedge.params import PARAMS

    return (finish + PARAMS.cost.lateness * lateness,)


def noise(plan: Summary, other: Summary) -> Score:
    """Return by how much two plans' scores may differ from search noise and sampling error."""
    lateness, finish = score(other)
    if not (plan.likely and other.likely):
        return Score(_SEARCH_NOISE * lateness, _SEARCH_NOISE * finish)
    # Both had the same pick times, so the error is that of the differences.
    lags = (
        plan.likely.finishes / plan.wave.timescale.scale
        - other.likely.finishes / other.wave.timescale.scale
    )
    error = _STANDARD_ERRORS * float(lags.std(ddof=1)) / len(lags) ** 0.5
    return Score(
        float(np.dot(_LATENESS_NOISE, (lateness, finish))), max(_SEARCH_NOISE * finish, error)
    )


def beats(plan: Summary, other: Summary | None) -> bool:
    """Return whether a plan is neither later nor less punctual, and is better beyond the noise."""
    if other is None:
        return True
    new, old, margin = np.array([score(plan), score(other), noise(plan, other)])
    better = bool((new < old - margin).any())
    if plan.likely:
        return better and bool((new <= old + margin).all())
    # With exact times, a finish below the other's proven bound is no noise.
    bound = (other.result.lower_bound or 0) / other.wave.timescale.scale
    return (better or score(plan).finish < bound) and bool((new <= old).all())
