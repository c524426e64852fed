"""Instances for tests."""

import csv
from pathlib import Path

from hypothesis import strategies as st

from opp.problem.generator import Recipe, generate
from opp.problem.instance import Instance, Line, Order
from opp.problem.layout import Layout

DATA = Path(__file__).parents[1] / "data"
ROOT = Path(__file__).parents[2]
with (DATA / "optima.csv").open() as file:
    OPTIMA = {row["file"]: int(row["optimum"]) for row in csv.DictReader(file)}


@st.composite
def tiny_instances(draw, max_lines=7):
    """Travel is arbitrary, times may be zero, pickers overlap and stock is often scarce."""
    buffers = [f"B{n}" for n in range(draw(st.integers(1, 3)))]
    times = st.integers(0, 9)
    some_buffers = st.lists(st.sampled_from(buffers), min_size=1, unique=True)
    pickers = {f"P{n}": draw(some_buffers) for n in range(draw(st.integers(1, 3)))}
    staffed = sorted({buffer for served in pickers.values() for buffer in served})
    stock = {}
    for product in "abc":
        stock[product] = {buffer: draw(st.integers(0, 9)) for buffer in draw(some_buffers)}
        stock[product][draw(st.sampled_from(staffed))] = draw(st.integers(3, 9))
    lines = st.builds(Line, st.sampled_from("abc"), st.integers(1, 3), times)
    orders, left = [], draw(st.sampled_from([max_lines, max_lines - 1, 4, 2]))
    while left:
        count = draw(st.integers(1, min(3, left)))
        orders.append(Order(f"O{len(orders)}", [draw(lines) for _ in range(count)]))
        left -= count
    return Instance(
        name="random",
        stock_rule=draw(st.sampled_from(["per_order", "shared"])),
        depot_travel={buffer: draw(times) for buffer in buffers},
        travel={origin: {target: draw(times) for target in buffers} for origin in buffers},
        pickers=pickers,
        stock=stock,
        orders=orders,
    )


def ring(buffers=6):
    names = [f"B{n}" for n in range(1, buffers + 1)]
    return Layout(name="ring", buffers=names, pickers={f"P{name[1:]}": [name] for name in names})


def hard_instance(orders=25, seed=0):
    """Long orders on many buffers: no method proves it within seconds."""
    return generate(ring(15), orders, seed, Recipe(min_lines=13, max_lines=15, max_pick_time=99))
