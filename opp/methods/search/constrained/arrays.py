"""An instance's conveyor, dates, shifts and teams as arrays, for the search and for hedging."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate, combinations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from opp.methods.search.compiled import NEVER, Ints, inner
from opp.methods.search.constrained.params import PARAMS
from opp.problem.floor import Floor
from opp.problem.instance import Instance

Records = NDArray[Any]


def record(integers: str, reals: str = "") -> np.dtype[np.void]:
    """Return a structured dtype, from the names of its integer and its real fields."""
    fields = dict.fromkeys(integers.split(), "i8") | dict.fromkeys(reals.split(), "f8")
    return np.dtype(list(fields.items()))


_ORDER = record("first_line end_line release due")
# `arrival` and `exit` are the travel times from and to the depots. `closes` is the end of the last
# shift at the buffer.
_BUFFER = record("arrival exit places closes first_link end_link")
# Pickers who are free at the same instant choose in the order of their `turn`.
_PICKER = record("turn first_link end_link first_window end_window")
# `worked` is the picker's working time before the window opens.
_WINDOW = record("opens closes worked longest_later_window")


class ConveyorArrays(NamedTuple):
    """The floor's limits, the orders' dates, and the pickers' zones and shifts.

    Each pair of `first_` and `end_` fields is a half-open range of rows in another array. `links`
    lists the pickers of each buffer, then the buffers of each picker. Without a floor, `lap` is 0
    and every order has a container of its own. `pick_times` has a row for each line and a column
    for each picker, or no rows if no time depends on the picker. `has_pins` says that a visit may
    be reserved for one picker.
    """

    lap: int
    containers: int
    launch_interval: int
    has_shifts: bool
    has_walks: bool
    orders: Records
    buffers: Records
    pickers: Records
    windows: Records
    links: Ints
    picker_by_turn: Ints
    travel: Ints
    walk: Ints
    pick_times: Ints
    has_pins: bool = False

    def staff(self, buffer: int) -> frozenset[int]:
        """Return the pickers who serve the buffer."""
        row = self.buffers[buffer]
        return frozenset(self.links[row["first_link"] : row["end_link"]].tolist())


def pack_conveyor(instance: Instance) -> ConveyorArrays:
    """Return the instance's arrays. A picker without shifts gets one window that never closes."""
    floor = instance.floor or Floor(lap=1, exit_travel={})
    count, names = len(instance.orders), instance.buffers
    zones = [[names.index(buffer) for buffer in zone] for zone in instance.pickers.values()]
    staff = [[p for p, zone in enumerate(zones) if b in zone] for b in range(len(names))]
    links = _ranges([*staff, *zones])
    shifts = [instance.shifts.get(picker, [(0, NEVER)]) for picker in instance.pickers]
    by_turn = np.argsort([len(zone) for zone in zones], kind="stable")
    turns = np.argsort(by_turn)
    orders = [
        (*lines, order.release, NEVER if order.due is None else order.due)
        for order, lines in zip(
            instance.orders, _ranges(order.lines for order in instance.orders), strict=True
        )
    ]
    shift_ends = [shift[-1][1] if shift else 0 for shift in shifts]
    buffers = [
        (
            instance.depot_travel[name],
            floor.exit_travel.get(name, 0),
            floor.places.get(name, count),
            max((shift_ends[picker] for picker in staff[b]), default=0),
            *links[b],
        )
        for b, name in enumerate(names)
    ]
    pickers = [(turns[p], *links[len(names) + p], *own) for p, own in enumerate(_ranges(shifts))]
    return ConveyorArrays(
        lap=floor.lap if instance.floor else 0,
        containers=min(floor.max_containers or count, count),
        launch_interval=floor.launch_interval,
        has_shifts=bool(instance.shifts),
        has_walks=bool(instance.walk),
        orders=np.array(orders, _ORDER),
        buffers=np.array(buffers, _BUFFER),
        pickers=np.array(pickers, _PICKER),
        windows=np.array([row for shift in shifts for row in _windows(shift)], _WINDOW),
        links=np.array([link for group in (*staff, *zones) for link in group], np.int64),
        picker_by_turn=by_turn,
        travel=np.array([[instance.travel[a][b] for b in names] for a in names], np.int64),
        walk=np.array([[instance.walk_time(a, b) for b in names] for a in names], np.int64),
        pick_times=_pick_times(instance),
    )


def _pick_times(instance: Instance) -> Ints:
    if "pick_times" not in instance.features:
        return np.zeros((0, 0), np.int64)
    rows: dict[tuple[int, Mapping[str, int]], int] = {}
    lines = (line for order in instance.orders for line in order.lines)
    row_of_line = [rows.setdefault((line.pick_time, line.pick_times), len(rows)) for line in lines]
    distinct = [[own.get(picker, usual) for picker in instance.pickers] for usual, own in rows]
    return np.array(distinct, np.int64)[row_of_line]


def _ranges(groups: Iterable[Sequence[object]]) -> list[tuple[int, int]]:
    """Return where each group begins and ends, when they are listed one after another."""
    ends = list(accumulate(map(len, groups)))
    return list(zip([0, *ends], ends, strict=False))


def _windows(shift: Sequence[tuple[int, int]]) -> list[tuple[int, int, int, int]]:
    lengths = [closes - opens for opens, closes in shift]
    worked = [0, *accumulate(lengths)]
    longest = [*accumulate(reversed(lengths), max, initial=-1)][::-1]
    return [(*window, worked[n], longest[n + 1]) for n, window in enumerate(shift)]


@inner
def next_window(conveyor: ConveyorArrays, picker: int, time: int) -> int:
    """Return the picker's first window that opens after `time`, or the end of their windows."""
    low, high = conveyor.pickers[picker].first_window, conveyor.pickers[picker].end_window
    while low < high:
        middle = (low + high) >> 1
        if conveyor.windows[middle].opens <= time:
            low = middle + 1
        else:
            high = middle
    return int(low)


@inner
def earliest_start(conveyor: ConveyorArrays, picker: int, time: int, duration: int) -> int:
    """Return when a pick first fits into a window from `time` on, or NEVER."""
    first = max(next_window(conveyor, picker, time) - 1, conveyor.pickers[picker].first_window)
    for index in range(first, conveyor.pickers[picker].end_window):
        start = max(time, conveyor.windows[index].opens)
        if start + duration <= conveyor.windows[index].closes:
            return int(start)
    return NEVER


@inner
def worked_by(conveyor: ConveyorArrays, picker: int, time: int) -> int:
    """Return the picker's working time from 0 to `time`."""
    index = next_window(conveyor, picker, time) - 1
    if index < conveyor.pickers[picker].first_window:
        return 0
    window = conveyor.windows[index]
    return int(window.worked + min(time, window.closes) - window.opens)


_MEMBER = record("team member")


class Teams(NamedTuple):
    """Groups of pickers who could be the bottleneck, with the buffers that only they serve.

    `pickers` and `buffers` have (team, member) rows. `size` counts a team's pickers, and `arrival`
    is the travel time from the start depot to the nearest of its buffers.
    """

    size: Ints
    arrival: Ints
    pickers: Records
    buffers: Records


def teams_of(conveyor: ConveyorArrays) -> Teams:
    """Return the teams: each buffer's pickers, overlapping pairs, and connected components."""
    staffs = [conveyor.staff(buffer) for buffer in range(len(conveyor.buffers))]
    distinct = list(dict.fromkeys(staff for staff in staffs if staff))
    unions = [one | other for one, other in combinations(distinct, 2) if one & other]
    linked: list[frozenset[int]] = []
    for staff in distinct:
        merged = staff.union(*(group for group in linked if group & staff))
        linked = [*(group for group in linked if not group & staff), merged]
    teams = list(dict.fromkeys([*distinct, *linked, *unions[: PARAMS.start.max_team_unions]]))
    pickers = [(t, picker) for t, team in enumerate(teams) for picker in sorted(team)]
    buffers = [
        (t, b)
        for t, team in enumerate(teams)
        for b, own in enumerate(staffs)
        if own and own <= team
    ]
    arrival = np.full(len(teams), NEVER)
    for team, buffer in buffers:
        arrival[team] = min(arrival[team], conveyor.buffers["arrival"][buffer])
    size = np.array([len(team) for team in teams])
    return Teams(size, arrival, np.array(pickers, _MEMBER), np.array(buffers, _MEMBER))
