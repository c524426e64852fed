"""Small floors whose times can be worked out by hand."""

import numpy as np

import opp
from opp.methods.common.clock import Clock
from opp.methods.search.constrained.construct import find_start
from opp.problem.layout import Layout


def wave(orders, pickers=None, limits=None, **fields):
    """A ring of A, B and C with segments of 1, whose products are named after their buffers.

    An order is a list of (product, pick time), or that list and a dict of its dates.
    """
    pickers = pickers or {f"P{buffer}": [buffer] for buffer in "ABC"}
    layout = Layout(name="ring", buffers="ABC", pickers=pickers)
    dated = [order if isinstance(order, tuple) else (order, {}) for order in orders]
    return opp.Instance(
        **{
            "name": "by hand",
            "depot_travel": layout.depot_travel(),
            "travel": layout.travel(),
            "pickers": pickers,
            "stock": {name: dict.fromkeys(name, 99) for name in ("A", "B", "C", "AB")},
            "orders": [
                opp.Order(f"O{n}", [opp.Line(what, 1, *rest) for what, *rest in lines], **dates)
                for n, (lines, dates) in enumerate(dated)
            ],
            "floor": None if limits is None else layout.floor(**limits),
            **fields,
        }
    )


def start_of(instance):
    return find_start(instance, Clock(60)).solution


def as_listed(instance):
    """The checked schedule that the policy gives the orders as they are listed."""
    problem, _, pool = start_of(instance)
    schedule = problem.schedule(problem.plan(pool, np.arange(len(instance.orders))))
    assert opp.check(instance, schedule) == []
    return schedule


def limited_wave(orders=120, seed=0):
    return opp.generate("L1", orders, seed, overrides=["floor.places=2", "floor.max_containers=12"])
