"""A fluid relaxation that chooses zones to maximise throughput.

The small mixed-integer program treats work as a divisible flow, and ignores sequences, travel and
walks. Its solutions are therefore only candidates for a real plan.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ortools.linear_solver import pywraplp  # type: ignore[import-untyped]

from opp.planner.advice.workload import Workload, Zone

_SETTINGS = "limits/nodes = 300\nlimits/time = 10\nmisc/catchctrlc = FALSE"
_GAP = 0.001


class Period(NamedTuple):
    """An interval of time, with the `work` to do in it.

    `work` maps each set of buffers to the pick time of the lines that exactly those buffers hold.
    """

    begin: int
    end: int
    work: Mapping[Zone, float]


class ZoningRequest(NamedTuple):
    """How many `pickers` to place, in zones of up to `width` buffers.

    With `keep`, today's pickers stay in their zones.
    """

    pickers: int
    width: int
    keep: bool = False


def fastest_zones(
    load: Workload, request: ZoningRequest, periods: Sequence[Period], move_penalty: float
) -> list[Counter[Zone]] | None:
    """Return for each crew the number of pickers in each zone that maximises throughput.

    Moving everyone out of today's zones costs the fraction `move_penalty` of the throughput. If it
    is 0, all get zones of the full width.
    """
    solver = pywraplp.Solver.CreateSolver("SCIP")
    staff, staying = _staff(solver, load, request, bool(move_penalty))
    # In these units, a team that never waits gets 1 done.
    longest = max(sum(crew.hours(s.begin, s.end) for s in periods) for crew in load.crews)
    unit = request.pickers * max(longest, 1)
    done = [_flow(solver, load, staff, period, unit) for period in periods]
    solver.Maximize(solver.Sum(done) + move_penalty / request.pickers * solver.Sum(staying))
    solver.SetSolverSpecificParametersAsString(_SETTINGS)
    parameters = pywraplp.MPSolverParameters()
    parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, _GAP)
    if solver.Solve(parameters) not in (solver.OPTIMAL, solver.FEASIBLE):
        return None
    return [+Counter({zone: round(n.solution_value()) for zone, n in own.items()}) for own in staff]


def contiguous_zones(buffers: Sequence[str], width: int) -> list[Zone]:
    """Return every run of so many neighbouring buffers."""
    width = min(width, len(buffers))
    return [tuple(buffers[first : first + width]) for first in range(len(buffers) - width + 1)]


def _staff(
    solver: Any, load: Workload, request: ZoningRequest, may_stay: bool
) -> tuple[list[dict[Zone, Any]], list[Any]]:
    """Add variables for each crew's pickers in each zone, and for those who need not move.

    More buffers cannot lower a picker's throughput in this relaxation. So the only zones are those
    of the full width, and today's.
    """
    buffers, today = load.instance.buffers, load.instance.pickers
    staff, staying = [], []
    for crew in load.crews:
        present = Counter(tuple(b for b in buffers if b in today[name]) for name in crew.pickers)
        runs = [zone for zone in present if may_stay and _is_contiguous(zone, buffers, request)]
        allowed = list(present) if request.keep else runs
        zones = dict.fromkeys([*contiguous_zones(buffers, request.width), *allowed])
        staff.append({zone: solver.IntVar(0, request.pickers, "") for zone in zones})
        for zone in allowed:
            least = present[zone] if request.keep else 0
            staying.append(solver.NumVar(least, present[zone], ""))
            solver.Add(staying[-1] <= staff[-1][zone])
        # Nobody changes shifts: a crew only grows with the team, and only shrinks with it.
        size, growing = solver.Sum(staff[-1].values()), request.pickers >= len(today)
        solver.Add(size >= len(crew.pickers) if growing else size <= len(crew.pickers))
    counts = [entry for own in staff for entry in own.items()]
    solver.Add(solver.Sum(count for _, count in counts) == request.pickers)
    for buffer in sorted(load.needed):
        solver.Add(solver.Sum(count for zone, count in counts if buffer in zone) >= 1)
    return staff, staying


def _is_contiguous(zone: Zone, buffers: Sequence[str], request: ZoningRequest) -> bool:
    return 0 < len(zone) <= request.width and zone in contiguous_zones(buffers, len(zone))


def _flow(
    solver: Any, load: Workload, staff: list[dict[Zone, Any]], period: Period, unit: int
) -> Any:
    """Add a flow of work through buffers to pickers, and return the share of it that gets done."""
    done, total = solver.NumVar(0, 1, ""), sum(period.work.values()) or 1
    arriving, leaving, hours = defaultdict(list), defaultdict(list), defaultdict(list)
    for choice, time in period.work.items():
        flows = [solver.NumVar(0, 1, "") for _ in choice]
        solver.Add(solver.Sum(flows) == time / total * done)
        for buffer, flow in zip(choice, flows, strict=True):
            arriving[buffer].append(flow)
    for crew, own in zip(load.crews, staff, strict=True):
        for zone, count in own.items():
            hours[zone].append(crew.hours(period.begin, period.end) / unit * count)
    for zone, worked in hours.items():
        flows = [solver.NumVar(0, 1, "") for _ in zone]
        solver.Add(solver.Sum(flows) <= solver.Sum(worked))
        for buffer, flow in zip(zone, flows, strict=True):
            leaving[buffer].append(flow)
    places = load.instance.floor.places if load.instance.floor else {}
    for buffer, flows in arriving.items():
        solver.Add(solver.Sum(flows) <= solver.Sum(leaving[buffer]))
        if buffer in places:  # No more pickers can work at a buffer than it holds containers.
            solver.Add(solver.Sum(flows) <= places[buffer] * (period.end - period.begin) / unit)
    return done
