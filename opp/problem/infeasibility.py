"""Working hours that no plan can meet, told without solving.

Only shifts can do that: under every other limit, the orders can go round one after another.
"""

from collections import Counter
from collections.abc import Callable, Collection
from typing import NamedTuple

from opp.problem.instance import Instance, Line, Order

Spelling = Callable[[int], str]


class _Words(NamedTuple):
    duration: Spelling
    moment: Spelling


def unmeetable_limit(
    instance: Instance, duration: Spelling | None = None, moment: Spelling | None = None
) -> str | None:
    """Why no plan exists, naming the order or the pickers. None is no proof that one does.

    `duration` and `moment` spell the times, by default in the instance's unit.
    """
    if not instance.shifts:
        return None

    def in_unit(time: int) -> str:
        return f"{time} {instance.time_unit}"

    words = _Words(duration or in_unit, moment or in_unit)
    work: Counter[frozenset[str]] = Counter()
    arrivals: dict[tuple[str, int], dict[str, int]] = {}
    for order, number, line in instance.lines():
        if (key := (line.product, line.quantity)) not in arrivals:
            arrivals[key] = _first_arrivals(instance, line)
        if cause := _fits_no_window(instance, order, line, arrivals[key], words):
            return f"order {order.id}, line {number}: {cause}"
        work[frozenset(arrivals[key])] += line.pick_time
    everyone = frozenset(instance.shifts)
    teams = sorted({*work, everyone}, key=lambda team: (len(team), sorted(team)))
    overloads = (_overload(instance, team, work, words) for team in teams if team <= everyone)
    return next(filter(None, overloads), None)


def _first_arrivals(instance: Instance, line: Line) -> dict[str, int]:
    """Who can pick the line, and when a container can first be at a buffer where they can."""
    arrivals: dict[str, int] = {}
    for picker, buffer in instance.modes(line):
        time = instance.depot_travel[buffer]
        arrivals[picker] = min(time, arrivals.get(picker, time))
    return arrivals


def _fits_no_window(
    instance: Instance, order: Order, line: Line, arrivals: dict[str, int], words: _Words
) -> str | None:
    released = order.release + min(instance.depot_travel.values())
    for picker, arrival in arrivals.items():
        if picker not in instance.shifts:
            return None
        for opens, closes in instance.shifts[picker]:
            if max(opens, arrival, released) + line.pick_time <= closes:
                return None
    who, takes = _names(instance, arrivals), f"the pick takes {words.duration(line.pick_time)}"
    lengths = [closes - opens for picker in arrivals for opens, closes in instance.shifts[picker]]
    if not lengths:
        return f"only {who} can pick it, with no working hours; add a shift"
    if line.pick_time > max(lengths):
        return (
            f"{takes}, but the longest working window of {who} is "
            f"{words.duration(max(lengths))}; lengthen a window or split the line"
        )
    ready = max(released, min(arrivals.values()))
    return (
        f"{takes} and cannot start before {words.moment(ready)}, too late "
        f"for the working hours of {who}; add a later window"
        + (" or release the order sooner" if order.release else "")
    )


def _overload(
    instance: Instance, team: frozenset[str], work: Counter[frozenset[str]], words: _Words
) -> str | None:
    needed = sum(time for pickers, time in work.items() if pickers <= team)
    worked = sum(closes - opens for picker in team for opens, closes in instance.shifts[picker])
    if needed <= worked:
        return None
    return (
        f"the lines that only {_names(instance, team)} can pick take {words.duration(needed)}, "
        f"but their shifts have {words.duration(worked)}; lengthen the shifts, "
        "add a picker or plan fewer orders"
    )


def _names(instance: Instance, pickers: Collection[str]) -> str:
    names = [picker for picker in instance.pickers if picker in pickers]
    return f"picker{'s' * (len(names) > 1)} {', '.join(names)}"
