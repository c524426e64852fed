"""The rules of the paper's problem, which hold for every instance."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from operator import attrgetter

from opp.problem.instance import Instance
from opp.problem.rules.violation import Violation, broken
from opp.problem.schedule import Pick, Schedule

_Placed = dict[tuple[str, int], Pick]


def each_line_picked_once(
    instance: Instance, schedule: Schedule, placed: _Placed
) -> Iterator[Violation]:
    lengths = {order.id: len(order.lines) for order in instance.orders}
    for pick in schedule.picks:
        if not 1 <= pick.line <= lengths.get(pick.order, 0):
            yield broken("coverage", pick, "the instance has no such line")
    if len(placed) < len(schedule.picks):
        for key, count in Counter((pick.order, pick.line) for pick in schedule.picks).items():
            if count > 1:
                yield broken("coverage", placed[key], f"the line is picked {count} times")
    for order, number, _ in instance.lines():
        if (order.id, number) not in placed:
            yield Violation("coverage", order.id, number, None, None, "the line is never picked")


def picks_match_their_lines(instance: Instance, placed: _Placed) -> Iterator[Violation]:
    for order, number, line in instance.lines():
        pick = placed.get((order.id, number))
        if pick is None:
            continue
        if pick.product != line.product or pick.quantity != line.quantity:
            ordered = f"{line.quantity} of {line.product!r}"
            yield broken("content", pick, f"{pick.quantity} of {pick.product!r}, not {ordered}")
        if pick.end - pick.start != line.pick_time:
            yield broken("duration", pick, f"lasts {pick.end - pick.start}, not {line.pick_time}")


def pickers_serve_their_buffers(instance: Instance, schedule: Schedule) -> Iterator[Violation]:
    for pick in schedule.picks:
        if pick.buffer not in instance.pickers.get(pick.picker, ()):
            yield broken("picker", pick, f"the picker does not serve {pick.buffer}")


def buffers_hold_the_quantity(instance: Instance, schedule: Schedule) -> Iterator[Violation]:
    for pick in schedule.picks:
        held = instance.stock.get(pick.product, {}).get(pick.buffer, 0)
        if held < pick.quantity:
            detail = f"takes {pick.quantity} of {pick.product!r}, but {pick.buffer} holds {held}"
            yield broken("stock", pick, detail)


def one_line_at_a_time(schedule: Schedule) -> Iterator[Violation]:
    by_picker: dict[str, list[Pick]] = defaultdict(list)
    for pick in schedule.picks:
        by_picker[pick.picker].append(pick)
    for picks in by_picker.values():
        picks.sort(key=attrgetter("start", "end"))
        busy = picks[0]
        for pick in picks[1:]:
            if pick.start < busy.end:
                other = f"order {busy.order}, line {busy.line} at {busy.buffer}"
                yield broken("overlap", pick, f"the picker is on {other} until {busy.end}")
            if pick.end > busy.end:
                busy = pick


def containers_have_arrived(instance: Instance, schedule: Schedule) -> Iterator[Violation]:
    for pick in schedule.picks:
        arrival = instance.depot_travel.get(pick.buffer, 0)
        if pick.start < arrival:
            yield broken("arrival", pick, f"no container reaches {pick.buffer} before {arrival}")


def lines_follow_in_sequence(instance: Instance, placed: _Placed) -> Iterator[Violation]:
    for (order, number), pick in placed.items():
        previous = placed.get((order, number - 1))
        if previous is None:
            continue
        ready = previous.end + instance.travel.get(previous.buffer, {}).get(pick.buffer, 0)
        if pick.start < ready:
            detail = f"the container leaves {previous.buffer} at {previous.end}, here at {ready}"
            yield broken("sequence", pick, detail)


def stock_is_shared(instance: Instance, schedule: Schedule) -> Iterator[Violation]:
    """Rule (5) for each order alone, or for all together under `shared`."""
    shared = instance.stock_rule == "shared"
    taken: dict[tuple[str, str, str], int] = {}
    for pick in schedule.picks:
        key = ("" if shared else pick.order, pick.product, pick.buffer)
        total = taken[key] = taken.get(key, 0) + pick.quantity
        if total == pick.quantity:
            continue
        held = instance.stock.get(pick.product, {}).get(pick.buffer, 0)
        if pick.quantity <= held < total:
            who = "the orders take" if shared else "the order takes"
            detail = f"{who} {total} of {pick.product!r}, but {pick.buffer} holds {held}"
            yield broken("total_stock", pick, detail)
