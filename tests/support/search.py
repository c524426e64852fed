"""Seeded instances and starts for the tests of the search without a floor."""

import random

import numpy as np

import opp
from opp.methods.common.clock import Clock
from opp.methods.search.bounds.relaxations import lower_bound
from opp.methods.search.compiled import new_random_state
from opp.methods.search.construct.balance import balance, reserve
from opp.methods.search.construct.dispatch import dispatch
from opp.methods.search.flat import flatten, schedule_of
from opp.methods.search.improve.tabu import TabuSearch
from opp.methods.stock import scarce_products
from tests.support.instances import with_pick_times
from tests.support.shops import parse_shop


def random_instance(seed, lines):
    """Arbitrary travel, zero times, shared pickers, scarce stock; odd seeds have pick times."""
    draw = random.Random(seed)

    def some(items):
        return draw.sample(items, draw.randint(1, len(items)))

    buffers = [f"B{n}" for n in range(draw.randint(1, 4))]
    pickers = {f"P{n}": some(buffers) for n in range(draw.randint(1 + seed % 2, 4))}
    staffed = sorted({buffer for served in pickers.values() for buffer in served})
    stock = {product: {b: draw.randint(0, lines) for b in some(buffers)} for product in "abc"}
    for held in stock.values():
        held[draw.choice(staffed)] = draw.randint(3, 3 + lines)
    orders, left, longest_ride = [], lines, draw.choice([0, 3, 9])
    while left:
        count = draw.randint(1, min(4, left))
        own = [(draw.choice("abc"), draw.randint(1, 3), draw.randint(0, 9)) for _ in range(count)]
        orders.append(opp.Order(f"O{len(orders)}", [opp.Line(*line) for line in own]))
        left -= count
    instance = opp.Instance(
        name=f"random-{seed}",
        stock_rule=draw.choice(["per_order", "shared"]),
        depot_travel={buffer: draw.randint(0, longest_ride) for buffer in buffers},
        travel={a: {b: draw.randint(0, longest_ride) for b in buffers} for a in buffers},
        pickers=pickers,
        stock=stock,
        orders=orders,
    )
    return with_pick_times(instance, seed) if seed % 2 else instance


def flexible_shop(jobs, machines):
    """Each job is a list of operations, and each of those maps machines from 1 to times."""
    rows = [f"{len(jobs)} {machines}"]
    for job in jobs:
        operations = [[len(times), *np.ravel(list(times.items()))] for times in job]
        rows.append(" ".join(map(str, [len(job), *np.concatenate(operations)])))
    return parse_shop("\n".join(rows), "shop", "flexible")


class Start:
    """An instance with its arrays, its bound and a first `plan`, which is None without stock."""

    def __init__(self, instance):
        self.instance, self.scarce = instance, list(scarce_products(instance))
        self.flat = flatten(instance, self.scarce)
        self.rng = new_random_state(np.random.default_rng(0))
        self.bound, self.load_limits = lower_bound(self.flat)
        self.plan = None
        if (reserved := reserve(instance, self.scarce, Clock(60)).solution) is not None:
            mode, _ = balance(self.flat, self.load_limits.capacity(self.bound), reserved, self.rng)
            self.plan = dispatch(self.flat, mode)

    def checked(self, plan):
        """Return the makespan of a timetable that must pass the checker."""
        schedule = schedule_of(self.instance, self.flat, plan)
        assert opp.check(self.instance, schedule) == [], self.instance.name
        assert schedule.makespan == plan.makespan >= self.bound, self.instance.name
        return plan.makespan


def poor_schedule(instance):
    """Return the schedule in which each picker takes the lines in the order of the file, if any."""
    if (start := Start(instance)).plan is None:
        return None
    plan = TabuSearch(start.flat, start.rng).timed(start.plan.mode, np.arange(start.flat.size))
    return schedule_of(instance, start.flat, plan)


def random_starts(count, lines):
    """Return the starts of those among `count` random instances whose stock suffices."""
    starts = [Start(random_instance(seed, lines - seed % 3)) for seed in range(count)]
    starts = [start for start in starts if start.plan is not None]
    assert len(starts) > count / 2
    return starts
