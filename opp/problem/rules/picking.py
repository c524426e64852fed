"""The rules of the paper's problem, which hold for every instance."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, pairwise
from operator import attrgetter, le, lt

from opp.problem.instance import Instance
from opp.problem.rules.violation import Violation, broken
from opp.problem.schedule import Pick, Schedule

Placed = Sequence[Pick | None]

# For fewer times than this, importing NumPy would take far longer than it saves.
_NUMPY_FROM = 10_000


def pick_of_each_line(instance: Instance, schedule: Schedule) -> Placed:
    """Return the pick of each line of the instance in turn, or None where there is none."""
    picks = schedule.picks
    orders = [order.id for order in instance.orders for _ in order.lines]
    numbers = [n for order in instance.orders for n in range(1, len(order.lines) + 1)]
    if orders == [pick.order for pick in picks] and numbers == [pick.line for pick in picks]:
        return picks
    by_line = {(pick.order, pick.line): pick for pick in picks}
    return list(map(by_line.get, zip(orders, numbers, strict=True)))


def each_line_picked_once(
    instance: Instance, schedule: Schedule, placed: Placed
) -> Iterator[Violation]:
    if len(placed) == len(schedule.picks) and all(placed):
        return
    lengths = {order.id: len(order.lines) for order in instance.orders}
    for pick in schedule.picks:
        if not 1 <= pick.line <= lengths.get(pick.order, 0):
            yield broken("coverage", pick, "the instance has no such line")
    counts = Counter((pick.order, pick.line) for pick in schedule.picks)
    for (order, number, _), found in zip(instance.lines(), placed, strict=True):
        if found is None:
            yield Violation("coverage", order.id, number, None, None, "the line is never picked")
        elif (count := counts[order.id, number]) > 1:
            yield broken("coverage", found, f"the line is picked {count} times")


def picks_match_their_lines(instance: Instance, placed: Placed) -> Iterator[Violation]:
    lines = chain.from_iterable(order.lines for order in instance.orders)
    for line, pick in zip(lines, placed, strict=True):
        if pick is None:
            continue
        if pick.product != line.product or pick.quantity != line.quantity:
            ordered = f"{line.quantity} of {line.product!r}"
            yield broken("content", pick, f"{pick.quantity} of {pick.product!r}, not {ordered}")
        time = line.pick_times.get(pick.picker, line.pick_time)
        if pick.end - pick.start != time:
            detail = f"lasts {pick.end - pick.start}, not {time}"
            if line.pick_times:
                detail += "; the line has pick_times, so use instance.pick_time(line, picker)"
            yield broken("duration", pick, detail)


def pickers_serve_their_buffers(instance: Instance, schedule: Schedule) -> Iterator[Violation]:
    served = dict(instance.pickers)
    for pick in schedule.picks:
        if pick.buffer not in served.get(pick.picker, ()):
            yield broken("picker", pick, f"the picker does not serve {pick.buffer}")


def picks_from_short_stock(instance: Instance, schedule: Schedule) -> list[Pick]:
    """Return the picks at locations that hold less than all picks there take together.

    Only those can break a stock rule.
    """
    taken: dict[str, dict[str, int]] = defaultdict(lambda: defaultdict(int))
    for pick in schedule.picks:
        taken[pick.product][pick.buffer] += abs(pick.quantity)
    short = {
        (product, buffer)
        for product, totals in taken.items()
        for buffer, total in totals.items()
        if total > instance.stock.get(product, {}).get(buffer, 0)
    }
    return [p for p in schedule.picks if (p.product, p.buffer) in short] if short else []


def buffers_hold_the_quantity(instance: Instance, picks: list[Pick]) -> Iterator[Violation]:
    for pick in picks:
        held = instance.stock.get(pick.product, {}).get(pick.buffer, 0)
        if held < pick.quantity:
            detail = f"takes {pick.quantity} of {pick.product!r}, but {pick.buffer} holds {held}"
            yield broken("stock", pick, detail)


def one_line_at_a_time(schedule: Schedule) -> Iterator[Violation]:
    times: dict[str, list[int]] = defaultdict(list)
    for pick in schedule.picks:
        times[pick.picker] += pick.start, pick.end
    doubtful: dict[str, list[Pick]] = {who: [] for who in times if not _are_apart(times[who])}
    for pick in schedule.picks if doubtful else ():
        if pick.picker in doubtful:
            doubtful[pick.picker].append(pick)
    for picks in doubtful.values():
        picks.sort(key=attrgetter("start", "end"))
        busy = picks[0]
        for pick in picks[1:]:
            if pick.start < busy.end:
                other = f"order {busy.order}, line {busy.line} at {busy.buffer}"
                yield broken("overlap", pick, f"the picker is on {other} until {busy.end}")
            if pick.end > busy.end:
                busy = pick


def _are_apart(starts_and_ends: list[int]) -> bool:
    """Tell quickly whether each pick has a length, and no end comes after the next start."""
    if len(starts_and_ends) < _NUMPY_FROM:
        begins, finishes = starts_and_ends[::2], starts_and_ends[1::2]
        have_length = all(map(lt, begins, finishes))
        return have_length and all(map(le, sorted(finishes), sorted(begins)[1:]))
    import numpy as np

    starts, ends = np.array(starts_and_ends).reshape(-1, 2).T
    if starts.dtype != np.int64 or not (starts < ends).all():
        return False
    return bool((np.sort(ends)[:-1] <= np.sort(starts)[1:]).all())


def containers_have_arrived(instance: Instance, schedule: Schedule) -> Iterator[Violation]:
    arrivals = dict(instance.depot_travel)
    for pick in schedule.picks:
        arrival = arrivals.get(pick.buffer, 0)
        if pick.start < arrival:
            yield broken("arrival", pick, f"no container reaches {pick.buffer} before {arrival}")


def lines_follow_in_sequence(instance: Instance, placed: Placed) -> Iterator[Violation]:
    travel = defaultdict(dict, {origin: dict(row) for origin, row in instance.travel.items()})
    for previous, pick in pairwise(placed):
        if pick is None or previous is None or pick.line == 1:
            continue
        ready = previous.end + travel[previous.buffer].get(pick.buffer, 0)
        if pick.start < ready:
            detail = f"the container leaves {previous.buffer} at {previous.end}, here at {ready}"
            yield broken("sequence", pick, detail)


def stock_is_shared(instance: Instance, picks: list[Pick]) -> Iterator[Violation]:
    """Apply equation (5) to each order alone, or under `shared` to all orders together."""
    shared = instance.stock_rule == "shared"
    taken: dict[tuple[str, str, str], int] = {}
    for pick in picks:
        key = ("" if shared else pick.order, pick.product, pick.buffer)
        total = taken[key] = taken.get(key, 0) + pick.quantity
        if total == pick.quantity:
            continue
        held = instance.stock.get(pick.product, {}).get(pick.buffer, 0)
        if pick.quantity <= held < total:
            who = "the orders take" if shared else "the order takes"
            detail = f"{who} {total} of {pick.product!r}, but {pick.buffer} holds {held}"
            yield broken("total_stock", pick, detail)
