"""Instances for tests."""

import csv
import random
from dataclasses import replace
from pathlib import Path

from hypothesis import strategies as st

import opp
from opp.problem.floor import Floor
from opp.problem.generator import Recipe, generate
from opp.problem.instance import SIDE_CONSTRAINTS, Instance, Line, Order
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


def few_products(layout, seed):
    """Two or three short orders on a layout of the paper, which often share a product."""
    few = ["regular_locations=1", "extra_locations=1", "max_lines=2"]
    overrides = [f"layout.segment_time={5 * seed}", *(f"generator.{value}" for value in few)]
    return opp.generate(layout, 2 + seed % 2, seed, overrides=overrides)


def random_floor_instance(seed, lines=8, features=None, longest=9):
    """A small wave with some of `SIDE_CONSTRAINTS`, or with those given, and times up to `longest`.

    Times may be zero, travel is a ring's or arbitrary, and shifts or stock may allow no plan.
    """
    draw = random.Random(seed)
    if features is None:
        features = {
            name for name in sorted(SIDE_CONSTRAINTS - {"walk"}) if draw.random() < 0.5
        } or {"floor"}
        features |= {"floor"} if draw.random() < 0.6 else set()
        features |= {"walk"} if seed % 3 == 0 else set()

    def time():
        return draw.randint(0, longest)

    def some(items):
        return draw.sample(items, draw.randint(1, len(items)))

    buffers = [f"B{n}" for n in range(draw.randint(1, 3))]
    pickers = {f"P{n}": some(buffers) for n in range(draw.randint(1, 3))}
    staffed = sorted({buffer for served in pickers.values() for buffer in served})
    stock = {product: {draw.choice(buffers): draw.randint(0, 9)} for product in "abc"}
    for held in stock.values():
        held[draw.choice(staffed)] = draw.randint(3, 3 * lines)
    segments = [1 + time() // 3, *(time() // 3 for _ in range(len(buffers) + 1))]
    layout = Layout(name="ring", buffers=buffers, pickers=pickers, segment_time=segments)
    depot_travel, travel = layout.depot_travel(), layout.travel()
    places = {buffer: draw.choice([1, 1, 2]) for buffer in buffers if draw.random() < 0.8}
    limits = places, draw.choice([None, 1, 2, 2, 3]), draw.choice([0, time() // 2 + 1])
    floor = layout.floor(*limits)
    if draw.random() < 0.3:
        depot_travel = {buffer: time() for buffer in buffers}
        travel = {origin: {target: time() for target in buffers} for origin in buffers}
        floor = Floor(1 + time(), {buffer: time() for buffer in buffers}, *limits)
    orders, left = [], lines
    while left:
        count = draw.randint(1, min(3, left))
        stages = [draw.choice([1, 1, 2]) if "stage" in features else None for _ in range(count)]
        own = [Line(draw.choice("abc"), draw.randint(1, 3), time(), stage) for stage in stages]
        release = draw.choice([0, 1 + 2 * time()]) if "release" in features else 0
        due = draw.randint(0, longest * lines) if "due" in features else None
        orders.append(Order(f"O{len(orders)}", own, release, draw.choice([due, due, None])))
        left -= count
    shifts = {}
    for picker in some(list(pickers)) if "shifts" in features else ():
        opens = time() // 2
        pause = opens + 1 + 2 * time()
        resumes = pause + time()
        shifts[picker] = [(opens, pause), (resumes, resumes + draw.randint(1, 3 * longest * lines))]
    stock_rule = draw.choice(["per_order", "shared"])
    walk = {a: {b: 0 if a == b else time() for b in buffers} for a in buffers}
    return Instance(
        name=f"random-{seed}",
        stock_rule=stock_rule,
        depot_travel=depot_travel,
        travel=travel,
        pickers=pickers,
        stock=stock,
        orders=orders,
        floor=floor if "floor" in features else None,
        shifts=shifts,
        walk=walk if "walk" in features else {},
    )


def with_pick_times(instance, seed, longest=9):
    """The instance with times of their own, from 0 to `longest`, for most lines and pickers."""
    draw = random.Random(seed)

    def varied(line):
        listed = [picker for picker in instance.pickers if draw.random() < 0.7]
        return replace(line, pick_times={picker: draw.randint(0, longest) for picker in listed})

    orders = [replace(order, lines=list(map(varied, order.lines))) for order in instance.orders]
    return replace(instance, orders=orders)


def score(result):
    return None if result.schedule is None else (result.lateness or 0, result.makespan)


def ring(buffers=6):
    names = [f"B{n}" for n in range(1, buffers + 1)]
    return Layout(name="ring", buffers=names, pickers={f"P{name[1:]}": [name] for name in names})


def hard_instance(orders=25, seed=0):
    """Long orders on many buffers: no method proves it within seconds."""
    return generate(ring(15), orders, seed, Recipe(min_lines=13, max_lines=15, max_pick_time=99))
