"""The fewest containers, and then the fewest places, that cost next to nothing."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal

from opp.formats.warehouse.definition import Warehouse
from opp.planner.advice.trials import Trials, score, warehouse_of
from opp.planner.summary.plan_summary import Summary

ALLOWANCE = Decimal("0.01")

_EFFORT = 0.5
# Among large numbers, the search stops this close to the fewest.
_PRECISION = 1.03


def leanest(trials: Trials, today: Summary) -> Summary | None:
    """None if no tighter limit was found that stays within the allowance of today's plan."""

    def acceptable(warehouse: Warehouse) -> Summary | None:
        plan = trials.plan(warehouse, _EFFORT)
        pairs = zip(score(plan), score(today), strict=True) if plan else ()
        return (
            plan if all(new <= old or new < old * (1 + ALLOWANCE) for new, old in pairs) else None
        )

    fewer = _fewest_containers(today, acceptable)
    return _fewest_places(fewer or today, acceptable) or fewer


def _fewest_containers(
    plan: Summary, acceptable: Callable[[Warehouse], Summary | None]
) -> Summary | None:
    warehouse, orders = warehouse_of(plan), len(plan.containers)
    busy_pickers = sum(plan.loads.values()) // max(plan.schedule.makespan, 1)
    most = min(orders, warehouse.max_containers - 1) if warehouse.max_containers else orders
    return _fewest(
        max(busy_pickers, 1), most, lambda n: acceptable(replace(warehouse, max_containers=n))
    )


def _fewest_places(
    plan: Summary, acceptable: Callable[[Warehouse], Summary | None]
) -> Summary | None:
    """Every buffer has one. More go by the square-root rule for queues, up to what `plan` uses."""
    warehouse, buffers = warehouse_of(plan), warehouse_of(plan).buffers
    work = Counter(buffers)
    for pick in plan.schedule.picks:
        work[pick.buffer] += pick.end - pick.start
    load = {buffer: time / max(plan.schedule.makespan, 1) for buffer, time in work.items()}
    further = sorted(
        ((place - load[buffer]) / math.sqrt(load[buffer]), buffer)
        for buffer in buffers
        for place in range(1, plan.queues[buffer].peak)
    )

    def with_places(total: int) -> Warehouse:
        places = Counter([*buffers, *(buffer for _, buffer in further[: total - len(buffers)])])
        return replace(warehouse, places=dict(places))

    most = len(buffers) + len(further)
    most -= with_places(most) == warehouse
    return _fewest(len(buffers), most, lambda total: acceptable(with_places(total)))


def _fewest(least: int, most: int, attempt: Callable[[int], Summary | None]) -> Summary | None:
    """By bisection on a scale of ratios, which takes it that more is never worse."""
    found = None
    while least <= most and not (found and most + 1 <= _PRECISION * least):
        middle = math.isqrt(least * most)
        if plan := attempt(middle):
            found, most = plan, middle - 1
        else:
            least = middle + 1 if found else max(middle + 1, min(int(_PRECISION * middle), most))
    return found
