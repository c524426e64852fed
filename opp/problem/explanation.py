"""Why a schedule ends when it does: its containers' rides, and its critical path.

The schedule must keep every rule, except that a picker may have two lines at once, as the paper's
printed equations allow.
"""

from bisect import bisect_left, bisect_right, insort
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from operator import attrgetter, itemgetter
from typing import TYPE_CHECKING, Literal, NamedTuple

from opp.problem.floor import Floor
from opp.problem.instance import Instance, Order
from opp.problem.laps import count_laps, laps_to_visits, positions, rides_back
from opp.problem.rules.trips import route_of
from opp.problem.rules.violation import Violation
from opp.problem.schedule import Container, Pick, Schedule

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Explanation:
    """Where a schedule's time goes, as three pandas DataFrames.

    Attributes:
        critical_path: The chain of picks and rides that decides the makespan, with the columns
            `kind` ("pick", "ride" or "wait"), `order`, `line`, `picker`, `start` and `end`. The
            rows cover 0 to the makespan without gap or overlap. A wait is time that no pick or
            ride accounts for, such as a release, a break or a walk. A ride or wait names the pick
            that it leads to, and a ride to the end depot the one that it follows.
        pickers: For each `picker`, the time that they are `busy` picking, and as `idle` the rest
            of the makespan, with their walks and breaks.
        orders: For each `order`, the `end` of its last pick; how the time from 0 to then divides
            into `picking`, `riding` and `waiting`; and its `laps`, each a ride to an earlier
            buffer or past a full one.
    """

    critical_path: "pd.DataFrame"
    pickers: "pd.DataFrame"
    orders: "pd.DataFrame"


class Ride(NamedTuple):
    """A container's way to a `pick`, from the pick `before` it or else from the start depot."""

    before: Pick | None
    pick: Pick
    start: int
    end: int
    laps: int


class Activity(NamedTuple):
    """A part of the critical path. It is the `ride` to a pick, that pick, or a wait for it.

    After an order's last pick there may also be a ride to the end depot, which has no `ride`.
    """

    kind: Literal["pick", "ride", "wait"]
    pick: Pick
    start: int
    end: int
    ride: Ride | None = None


def unexplainable(violations: Iterable[Violation]) -> list[Violation]:
    """Return the violations that leave a schedule without rides or a critical path."""
    return [violation for violation in violations if violation.rule != "overlap"]


def tabulate(instance: Instance, schedule: Schedule) -> Explanation:
    """Return the tables that explain a schedule."""
    import pandas as pd

    every_ride = rides(instance, schedule)
    path = [
        (kind, pick.order, pick.line, pick.picker, start, end)
        for kind, pick, start, end, _ in critical_path(instance, schedule, every_ride)
    ]
    busy: Counter[str] = Counter()
    for pick in schedule.picks:
        busy[pick.picker] += pick.end - pick.start
    pickers = [(name, busy[name], schedule.makespan - busy[name]) for name in instance.pickers]
    laps, orders = count_laps(instance, schedule.picks, schedule.containers), []
    for order, grouped in groupby(every_ride, attrgetter("pick.order")):
        trip = list(grouped)
        picking = sum(ride.pick.end - ride.pick.start for ride in trip)
        riding, end = sum(ride.end - ride.start for ride in trip), trip[-1].pick.end
        orders.append((order, end, picking, riding, end - picking - riding, laps[order]))
    return Explanation(
        pd.DataFrame(path, columns=["kind", "order", "line", "picker", "start", "end"]),
        pd.DataFrame(pickers, columns=["picker", "busy", "idle"]),
        pd.DataFrame(orders, columns=["order", "end", "picking", "riding", "waiting", "laps"]),
    )


def rides(instance: Instance, schedule: Schedule) -> list[Ride]:
    """Return the ride to every pick, order by order and in the sequence of each trip.

    A schedule without containers does not say when they move. Each then sets off as soon as it
    can, and waits in the buffer.
    """
    picks = {(pick.order, pick.line): pick for pick in schedule.picks}
    containers = {container.order: container for container in schedule.containers}
    position = positions(instance)
    found: list[Ride] = []
    for order in instance.orders:
        own = [picks[order.id, number] for number in range(1, len(order.lines) + 1)]
        container = containers.get(order.id)
        route = route_of(instance, order, own, container)
        found += _trip(instance, position, order, route, container)
    return found


def _trip(
    instance: Instance,
    position: dict[str, int],
    order: Order,
    route: list[Pick],
    container: Container | None,
) -> Iterator[Ride]:
    before, travel = None, instance.depot_travel
    left = container.launch if container else order.release
    if container:
        visits = zip(container.visits, laps_to_visits(instance, container), strict=True)
    for pick in route:
        if container and (before is None or before.buffer != pick.buffer):
            visit, laps = next(visits)
            yield Ride(before, pick, left, visit.enter, sum(laps))
        else:
            is_lap = before is not None and rides_back(instance, position, before, pick)
            yield Ride(before, pick, left, left + travel[pick.buffer], int(is_lap))
        before, left, travel = pick, pick.end, instance.travel[pick.buffer]


class _Chain(NamedTuple):
    """A path of picks and rides that take `accounted` in all, as a list linked from its end."""

    accounted: int = 0
    last: Activity | None = None
    earlier: "_Chain | None" = None

    def then(self, activity: Activity) -> "_Chain":
        return _Chain(self.accounted + activity.end - activity.start, activity, self)


class _Cause(NamedTuple):
    """A chain that lets something begin no sooner than `ready`."""

    ready: int
    chain: _Chain


def _binding(causes: Iterable[_Cause]) -> _Cause:
    """Return the cause that is ready last, and of several the one that leaves the least wait."""
    return max(causes, key=lambda cause: (cause.ready, cause.chain.accounted))


def _latest_by(causes: list[_Cause], time: int) -> list[_Cause]:
    """Return the last of some sorted causes that is ready by `time`, if any is."""
    count = bisect_right(causes, time, key=itemgetter(0))
    return causes[max(count - 1, 0) : count]


def critical_path(instance: Instance, schedule: Schedule, every_ride: list[Ride]) -> list[Activity]:
    """Return the activities that lead from time 0 to the makespan, given the schedule's `rides`.

    A pick follows its container's ride or its picker's previous pick, whichever ends later.
    """
    launches = _Launches(instance, schedule)
    of_order: dict[str, _Cause] = {}
    of_picker: dict[str, list[_Cause]] = defaultdict(list)
    # The sort is stable, so picks that take no time stay in the sequence of their trip.
    for ride in sorted(every_ride, key=attrgetter("pick.end", "pick.start")):
        pick, done = ride.pick, of_picker[ride.pick.picker]
        ready, chain = of_order.get(pick.order) or launches.cause(pick.order)
        riding = Activity("ride", pick, ride.start, ride.end, ride)
        arrival = _Cause(ready + ride.end - ride.start, chain.then(riding))
        _, chain = _binding([arrival, *_latest_by(done, pick.start)])
        chain = chain.then(Activity("pick", pick, pick.start, pick.end))
        done.append(_Cause(pick.end, chain))
        of_order[pick.order] = done[-1]
        launches.note(pick, chain)
    return _with_waits(_binding(of_order.values()).chain)


class _Launches:
    """What each launch waits for: its release, and on a floor an exit or the launch before it."""

    def __init__(self, instance: Instance, schedule: Schedule) -> None:
        self._floor = instance.floor
        self._releases = {order.id: order.release for order in instance.orders}
        self._lines_left = Counter(pick.order for pick in schedule.picks)
        self._exit_times = {container.order: container.exit for container in schedule.containers}
        self._containers = sorted(schedule.containers, key=attrgetter("launch"))
        self._exits: list[_Cause] = []
        self._causes: dict[str, _Cause] = {}

    def note(self, pick: Pick, chain: _Chain) -> None:
        """Take in a pick with the chain that ends in it. After its last, a container leaves."""
        self._lines_left[pick.order] -= 1
        if self._floor and not self._lines_left[pick.order]:
            leaving = Activity("ride", pick, pick.end, self._exit_times[pick.order])
            insort(self._exits, _Cause(leaving.end, chain.then(leaving)), key=itemgetter(0))

    def cause(self, order: str) -> _Cause:
        """Return the cause of an order's launch. Every pick that ended before it must be noted."""
        if not (floor := self._floor):
            return _Cause(self._releases[order], _Chain())
        while order not in self._causes:
            launched = len(self._causes)
            container = self._containers[launched]
            causes = [_Cause(self._releases[container.order], _Chain())]
            for leaving in _latest_by(self._exits, container.launch):
                # A plan may keep to a cap of its own, which shows as a launch at another's exit.
                if leaving.ready == container.launch or self._was_full(floor, leaving.ready):
                    causes.append(leaving)
            for previous in self._containers[max(launched - 1, 0) : launched]:
                if floor.launch_interval or previous.launch == container.launch:
                    chain = self._causes[previous.order].chain
                    causes.append(_Cause(previous.launch + floor.launch_interval, chain))
            self._causes[container.order] = _binding(causes)
        return self._causes[order]

    def _was_full(self, floor: Floor, time: int) -> bool:
        """Tell whether as many containers as the floor allows were under way until this time."""
        launched = bisect_left(self._containers, time, key=attrgetter("launch"))
        exited = bisect_left(self._exits, time, key=itemgetter(0))
        return launched - exited == floor.max_containers


def _with_waits(chain: _Chain) -> list[Activity]:
    """Return a chain's activities from the first on, with a wait in each gap."""
    backwards = []
    while chain.last and chain.earlier:
        backwards.append(chain.last)
        chain = chain.earlier
    path, now = [], 0
    for activity in reversed(backwards):
        if activity.kind == "pick" or activity.start < activity.end:
            if now < activity.start:
                path.append(Activity("wait", activity.pick, now, activity.start))
            path.append(activity)
            now = activity.end
    return path
