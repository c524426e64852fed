"""Candidate zonings, each an assignment of pickers to buffers, that are worth a trial plan."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import count, pairwise

import numpy as np
from scipy.optimize import linear_sum_assignment

from opp.formats.warehouse.definition import Warehouse
from opp.planner.advice.fluid_model import Period, ZoningRequest, contiguous_zones, fastest_zones
from opp.planner.advice.trials import warehouse_of
from opp.planner.advice.workload import Workload, Zone
from opp.planner.summary.plan_summary import Summary

_MOVE_PENALTY, _TIE_BREAK = 0.02, 0.003
# The log-normal sigma that perturbs the mix of work, and the penalty for moving pickers.
_PERTURBATIONS = ((0.25, _TIE_BREAK), (0.1, 0), (0.4, 0))
_MIXES = 4
_MAX_PERIODS = 8
# A buffer at which a picker does less than this share of their picks may not be worth the walk.
_RARELY = 0.15


def zonings_by_load(
    today: Warehouse, load: Workload, request: ZoningRequest, end: int
) -> Iterator[Warehouse]:
    """Yield zonings that balance the pickers' loads up to the time `end`.

    They balance the total load, the load in each shift, or a randomly perturbed load.
    """
    views = [([Period(0, end, load.work)], _MOVE_PENALTY)]
    if 1 < len(periods := _periods(load, end)) <= _MAX_PERIODS:
        views.append((periods, _TIE_BREAK))
    # The mix of work swings during a wave. Zones that stand this overlap where it matters.
    random = np.random.default_rng(0)
    for sigma, move_penalty in _PERTURBATIONS:
        mixes = [
            {choice: time * random.lognormal(0, sigma) for choice, time in load.work.items()}
            for _ in range(_MIXES)
        ]
        views.append(([Period(0, end, mix) for mix in mixes], move_penalty))
    for periods, move_penalty in views:
        if staff := fastest_zones(load, request, periods, move_penalty):
            yield _staffed(today, load, staff)


def neighbouring_zonings(
    plan: Summary, load: Workload, request: ZoningRequest
) -> Iterator[Warehouse]:
    """Yield zonings that move one picker.

    The least busy pickers and the most utilised buffers are tried first.
    """
    warehouse = warehouse_of(plan)
    busy = {picker: plan.busy_share(picker) for picker in warehouse.pickers}
    utilisation = {
        buffer: min((busy[p] for p, zone in warehouse.pickers.items() if buffer in zone), default=0)
        for buffer in warehouse.buffers
    }
    zones = sorted(
        contiguous_zones(warehouse.buffers, request.width),
        key=lambda run: -sum(map(utilisation.__getitem__, run)),
    )
    movable = sorted(_movable(warehouse, load, request), key=busy.__getitem__)
    moves = [(m + z, name, zone) for m, name in enumerate(movable) for z, zone in enumerate(zones)]
    for _, name, zone in sorted(moves):
        pickers = {**warehouse.pickers, name: list(zone)}
        if load.is_covered(pickers.values()):
            yield replace(warehouse, pickers=pickers)


def trim_zones(plan: Summary, load: Workload, request: ZoningRequest) -> Warehouse:
    """Return the plan's warehouse without the ends of zones at which their picker rarely works."""
    warehouse = warehouse_of(plan)
    pickers = dict(warehouse.pickers)
    for name in _movable(warehouse, load, request):
        picks = Counter(pick.buffer for pick in plan.lists[name])
        for end in (0, -1):
            zone = [buffer for buffer in warehouse.buffers if buffer in pickers[name]]
            if len(zone) > 1 and picks[zone.pop(end)] < _RARELY * picks.total():
                narrower = pickers | {name: zone}
                pickers = narrower if load.is_covered(narrower.values()) else pickers
    return replace(warehouse, pickers=pickers)


def _movable(warehouse: Warehouse, load: Workload, request: ZoningRequest) -> list[str]:
    staying = load.instance.pickers if request.keep else ()
    return [name for name in warehouse.pickers if name not in staying]


def _periods(load: Workload, end: int) -> list[Period]:
    """Cut the time at each start and end of a shift. Every period gets the same mix of work."""
    spans = [(crew.windows[0][0], crew.windows[-1][1]) for crew in load.crews if crew.windows]
    edges = sorted({0, end, *(edge for span in spans for edge in span if edge < end)})
    return [Period(begin, until, load.work) for begin, until in pairwise(edges)]


def _staffed(today: Warehouse, load: Workload, staff: list[Counter[Zone]]) -> Warehouse:
    """Return the warehouse with these zones, given out so that today's pickers move least."""
    position = {buffer: number for number, buffer in enumerate(today.buffers)}

    def distance(picker: str, zone: Zone) -> float:
        old, new = ({position[b] for b in buffers} for buffers in (today.pickers[picker], zone))
        if old == new:
            return 0
        return len(position) + len(old ^ new) + abs(_middle(old) - _middle(new))

    kept, added, shifts = {}, {}, dict(today.shifts)
    names = _new_names(today.pickers)
    for crew, counts in zip(load.crews, staff, strict=True):
        zones = list(counts.elements())
        distances = [[distance(picker, zone) for zone in zones] for picker in crew.pickers]
        rows, columns = linear_sum_assignment(distances)
        for row, column in zip(rows, columns, strict=True):
            kept[crew.pickers[row]] = list(zones[column])
        for column in sorted(set(range(len(zones))) - set(columns)):
            added[name := next(names)] = list(zones[column])
            if crew.pickers[0] in today.shifts:
                shifts[name] = today.shifts[crew.pickers[0]]
    pickers = {name: kept[name] for name in today.pickers if name in kept} | added
    return replace(today, pickers=pickers, shifts={p: shifts[p] for p in pickers if p in shifts})


def _middle(positions: Collection[int]) -> float:
    return sum(positions) / max(len(positions), 1)


def _new_names(names: Collection[str]) -> Iterator[str]:
    """Yield names for new pickers: P8 after P1 to P7, or Extra 1 among names without numbers."""
    numbered = [re.fullmatch(r"(\D{0,40})(\d{1,9})", name) for name in names]
    stem, digits = "Extra ", "0"
    if all(numbered):
        stem, digits = max((found.groups() for found in numbered if found), key=lambda g: int(g[1]))
    fresh = (f"{stem}{number:0{len(digits)}}" for number in count(int(digits) + 1))
    return (name for name in fresh if name not in names)
