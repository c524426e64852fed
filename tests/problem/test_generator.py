import hashlib
from collections import Counter
from dataclasses import replace
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chisquare

import opp
from opp.formats.instance_json import encode_instance
from opp.problem.generator import Recipe, generate
from opp.problem.layout import Layout
from opp.study.sweep.configs import compose_job
from tests.support.instances import ring


@pytest.fixture(scope="module")
def paper():
    layouts = [compose_job([f"layout={name}"]).source.layout for name in ("L1", "L2", "L3")]
    return [generate(*grid) for grid in product(layouts, (5, 10, 15, 20), range(10))]


def test_the_120_instances_are_the_same_bytes_everywhere(paper):
    checksum = hashlib.sha256(b"".join(map(encode_instance, paper))).hexdigest()
    assert checksum == "b99b8f246d52502e128ee7925f76f6c8ab8138796b8758f64c102cb2ea74f59f"


def test_they_are_numbered_and_staffed_as_in_the_paper(paper):
    assert [instance.name for instance in paper] == [f"I{n}" for n in range(1, 121)]
    assert [len(paper[n].pickers) for n in (0, 40, 80)] == [6, 4, 8]
    assert [len(paper[n].orders) for n in (40, 50, 60, 70)] == [5, 10, 15, 20]


def test_they_are_stocked_as_in_the_paper(paper):
    for instance in paper:
        assert Counter(map(len, instance.stock.values())) == {1: 85, 2: 22, 3: 13}
        locations = Counter(buffer for held in instance.stock.values() for buffer in held)
        assert locations == dict.fromkeys(instance.buffers, 28)


def test_their_orders_span_the_papers_ranges(paper):
    orders = [order for instance in paper for order in instance.orders]
    assert {len(order.lines) for order in orders} == set(range(1, 6))
    assert {line.pick_time for order in orders for line in order.lines} == set(range(1, 31))
    assert all(len({line.product for line in o.lines}) == len(o.lines) for o in orders)


@pytest.mark.parametrize("buffers", [1, 2, 20])
def test_other_layouts_work(buffers):
    instance = generate(ring(buffers), 7, 3)
    assert (len(instance.orders), len(instance.stock)) == (7, 20 * buffers)


def test_travel_times_do_not_change_the_orders():
    assert generate(replace(ring(), segment_time=5), 9, 1).orders == generate(ring(), 9, 1).orders


def test_an_empty_range_is_refused():
    with pytest.raises(opp.InputError, match="min_lines is above max_lines"):
        Recipe(min_lines=6)


def test_a_speed_divides_that_pickers_times_and_rounds_up():
    plain = generate(ring(), 40, 0)
    varied = generate(replace(ring(), speed={"P1": 0.7, "P2": 2, "P3": 1}), 40, 0)
    assert varied.features == {"pick_times"}
    for (*_, before), (*_, line) in zip(plain.lines(), varied.lines(), strict=True):
        time = before.pick_time
        assert line == replace(before, pick_times={"P1": -(-10 * time // 7), "P2": -(-time // 2)})
    assert replace(ring(), speed={"P1": 0.7}).pick_times(21) == {"P1": 30}
    assert generate(replace(ring(), speed={"P1": 1.0}), 40, 0) == plain


@pytest.mark.parametrize("factor", [0, -1, float("nan"), float("inf"), "fast", True, None, 1e-9])
def test_a_speed_that_is_no_usable_factor_is_refused(factor):
    with pytest.raises(opp.InputError, match="speed of P1 is"):
        generate(replace(ring(), speed={"P1": factor}), 1, 0)


def test_a_speed_needs_a_known_picker():
    with pytest.raises(opp.InputError, match="speed: unknown picker 'P9'"):
        replace(ring(), speed={"P9": 2})


def common(layout, orders, seed, locations=20, **ranges):
    recipe = Recipe(
        regular_locations=locations, extra_locations=locations // 3, common_orders=True, **ranges
    )
    return generate(layout, orders, seed, recipe)


SEEDS, ORDERS = st.integers(0, 10**9), st.integers(1, 12)
RINGS = st.tuples(st.integers(1, 12), st.integers(5, 30))


@given(SEEDS, RINGS, RINGS, ORDERS, ORDERS)
def test_common_orders_ask_for_the_same_work_at_about_the_same_place(seed, one, other, few, more):
    first = common(ring(one[0]), few, seed, one[1])
    second = common(replace(ring(other[0]), name="other"), few + more, seed, other[1])

    def part_of_ring(instance, line):
        """The stretch of the regular location, give or take the products of the other lines."""
        home = instance.buffers.index(next(iter(instance.stock[line.product])))
        slack = 4 / len(instance.stock)
        return home / len(instance.buffers) - slack, (home + 1) / len(instance.buffers) + slack

    for ours, theirs in zip(first.orders, second.orders, strict=False):
        assert len({line.product for line in ours.lines}) == len(ours.lines)
        for a, b in zip(ours.lines, theirs.lines, strict=True):
            assert (a.quantity, a.pick_time) == (b.quantity, b.pick_time)
            starts, ends = zip(part_of_ring(first, a), part_of_ring(second, b), strict=True)
            assert max(starts) <= min(ends)


@given(SEEDS, RINGS, ORDERS, ORDERS)
def test_common_orders_on_equal_rings_have_the_same_products_and_places(seed, size, few, more):
    names = [f"at{-number}" for number in range(size[0])]
    renamed = Layout(name="other", buffers=names, picker_count=2, segment_time=7)
    first, second = (
        common(ring(size[0]), few, seed, size[1]),
        common(renamed, few + more, seed, size[1]),
    )
    assert first.orders == second.orders[:few]
    ours, theirs = (
        {product: [*map(one.buffers.index, held)] for product, held in one.stock.items()}
        for one in (first, second)
    )
    assert ours == theirs


def test_common_orders_differ_by_seed_and_favour_no_product():
    assert common(ring(), 5, 0).orders != common(ring(), 5, 1).orders
    orders = common(ring(1), 4000, 0, locations=4, min_lines=3, max_lines=3).orders
    sequences = Counter(tuple(line.product for line in order.lines) for order in orders)
    assert len(sequences) == 24 and chisquare(list(sequences.values())).pvalue > 0.001
