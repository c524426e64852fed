"""Launch orders that need no simulation: a baseline, and drafts for the search to start from."""

import heapq

import numpy as np

from opp.methods.search.compiled import NEVER, Ints, hot
from opp.methods.search.floor.conveyor import Conveyor
from opp.methods.search.floor.routes import Menu

_GOLDEN_RATIO = (5**0.5 - 1) / 2


def furthest_behind(conveyor: Conveyor, menu: Menu) -> Ints:
    """The simple rule: launch the next order in the file that has work for the buffer which has
    been sent the smallest share of its work."""
    steps, buffers = menu.steps[: menu.lines], len(conveyor.buffers)
    by_buffer = np.argsort(steps["buffer"], kind="stable")
    edges = np.searchsorted(steps["buffer"][by_buffer], np.arange(buffers + 1))
    total = np.bincount(steps["buffer"], steps["duration"], buffers).astype(np.int64)
    rank = np.full(len(conveyor.orders), NEVER)
    wanted, sent = steps["order"][by_buffer], np.zeros_like(total)
    _serve_laggards(conveyor, menu, wanted, edges[:-1].copy(), edges[1:], total, sent, rank)
    return np.argsort(rank)


@hot
def _serve_laggards(
    conveyor: Conveyor,
    menu: Menu,
    wanted: Ints,
    head: Ints,
    end: Ints,
    total: Ints,
    sent: Ints,
    rank: Ints,
) -> None:
    for launched in range(len(rank)):
        order, least = 0, np.inf
        for buffer in range(len(total)):
            while head[buffer] < end[buffer] and rank[wanted[head[buffer]]] != NEVER:
                head[buffer] += 1
            share = sent[buffer] / max(total[buffer], 1)
            if head[buffer] < end[buffer] and share < least:
                order, least = wanted[head[buffer]], share
        rank[order] = launched
        for step in menu.steps[conveyor.orders[order].first_line : conveyor.orders[order].end_line]:
            sent[step.buffer] += step.duration


def alike_together(conveyor: Conveyor, menu: Menu) -> Ints:
    """The orders, sorted by the buffers of their first two visits and then by their length."""
    first = menu.steps[conveyor.orders["first_line"]]
    second = np.where(first["onward"] < 0, -1, menu.steps["buffer"][first["onward"]])
    return np.lexsort((first["rest"], second, first["buffer"]))


def draft(conveyor: Conveyor, menu: Menu, makespan: int, lead: float, haste: float) -> Ints:
    """An even mix of orders over the wave, as far as releases, due times and shifts allow.

    An order should go `lead` times its own length before it must be done. `haste`, from 0 to 1,
    moves an order with a due time from that last moment towards the start.
    """
    orders, count = conveyor.orders, len(conveyor.orders)
    length = menu.steps["rest"][orders["first_line"]]
    spread = np.empty(count)
    spread[alike_together(conveyor, menu)] = np.arange(count) * _GOLDEN_RATIO % 1
    deadline = np.minimum(orders["due"], _closing_time(conveyor, menu, makespan))
    span = np.maximum(makespan - lead * length - orders["release"], 0)
    wish = orders["release"] + spread * span + np.minimum(makespan - lead * length, 0)
    urgent = deadline < NEVER
    if not urgent.any() and not orders["release"].any():
        return np.argsort(wish, kind="stable")
    latest = deadline - lead * length
    wish = np.where(urgent, np.minimum(latest, (1 - haste) * wish + haste * latest), wish)
    wish += haste * makespan * ~urgent
    work = np.add.reduceat(menu.steps["duration"][: menu.lines], orders["first_line"]) + 1
    pace = work * (makespan / work.sum())
    overdue = np.where(orders["due"] < NEVER, orders["due"] - length, NEVER)
    return _list_schedule(*(x.tolist() for x in (orders["release"], wish, overdue, pace)))


def _closing_time(conveyor: Conveyor, menu: Menu, makespan: int) -> Ints:
    """For each order, when the first of its buffers loses its last picker, if that is early."""
    home = np.append(0, conveyor.windows["closes"])[conveyor.pickers["end_window"]]
    home[conveyor.pickers["end_window"] == conveyor.pickers["first_window"]] = 0
    closes = np.array(
        [home[list(conveyor.staff(b))].max(initial=0) for b in range(len(conveyor.buffers))]
    )
    closes[closes >= min(closes.max(), 2 * makespan)] = NEVER
    by_line = closes[menu.steps["buffer"][: menu.lines]]
    return np.minimum.reduceat(by_line, conveyor.orders["first_line"])


def _list_schedule(
    release: list[int], wish: list[float], overdue: list[int], pace: list[float]
) -> Ints:
    """As on one machine: of the released orders, the shortest that is late anyway, if it would
    be done before the most urgent one is due, and otherwise that one."""
    unreleased = sorted(range(len(release)), key=release.__getitem__, reverse=True)
    ready: list[tuple[float, int]] = []
    late: list[tuple[float, int]] = []
    launched, now = [], 0.0
    while unreleased or ready or late:
        if not ready and not late:
            now = max(now, release[unreleased[-1]])
        while unreleased and release[unreleased[-1]] <= now:
            order = unreleased.pop()
            heapq.heappush(ready, (wish[order], order))
        while ready and overdue[ready[0][1]] < now:
            order = heapq.heappop(ready)[1]
            heapq.heappush(late, (pace[order], order))
        order = heapq.heappop(late or ready)[1]
        launched.append(order)
        now += pace[order]
    return np.array(launched)
