from dataclasses import replace
from itertools import permutations

import pytest

from opp.methods.common.options import Options
from opp.methods.hedge.alternatives import route_choices
from opp.methods.hedge.hedging import assess, fastest_cap, hedge
from opp.problem.instance import Instance, Line, Order
from opp.problem.layout import Layout
from opp.simulation.experiment import steady_run

LAYOUT = Layout(name="", buffers=["A", "B"], pickers={"P1": ["A"], "P2": ["B"]}, segment_time=5)
AMPLE = {"a": {"A": 999}, "b": {"B": 999}}


def wave(orders, stock=AMPLE, places=2, cap=None, **others):
    """Each order is a string of products, of 20 each. They are launched as listed."""
    dues = others.pop("dues", {})
    instance = Instance(
        name="wave",
        depot_travel=LAYOUT.depot_travel(),
        travel=LAYOUT.travel(),
        pickers=LAYOUT.pickers,
        stock=stock,
        stock_rule="shared",
        orders=[
            Order(str(n), [Line(product, 1, 20) for product in own], due=dues.get(n))
            for n, own in enumerate(orders)
        ],
        floor=LAYOUT.floor(places, cap),
        **others,
    )
    lines = iter(range(instance.line_count))
    return instance, {
        n: tuple((next(lines), product.upper()) for product in own) for n, own in enumerate(orders)
    }


def hedged(instance, launches, workers=1, iterations=3000):
    options = Options(engine="cpsat", time_limit=600, workers=workers, iterations=iterations)
    return hedge(instance, launches, 0.3, options)


def test_a_small_wave_gets_about_the_best_of_all_launch_orders():
    instance, launches = wave(["a", "b", "aab", "ba", "abb"], places=None, cap=3)
    means = [
        assess(instance, {order: launches[order] for order in turns}, 0.3, 0, 1, 3).mean
        for turns in permutations(launches)
    ]
    assert hedged(instance, launches).likely.mean < 1.02 * min(means) < 0.95 * means[0]


def test_among_caps_that_end_alike_it_takes_one_without_laps():
    instance, launches = wave(["a"] * 30, places=3)
    plan, crowded = hedged(instance, launches), assess(instance, launches, 0.3, 0, 1, 30)
    assert plan.likely.laps == 0 < crowded.laps
    assert plan.likely.mean < 1.005 * crowded.mean


def test_an_urgent_order_gets_slack():
    instance, launches = wave(["a"] * 12, dues={3: 86})  # Just in time, if times are exact.
    assert assess(instance, launches, 0.3, 0, 1, 2).late["3"] > 0.3
    assert hedged(instance, launches).likely.late.get("3", 0) < 0.05


@pytest.mark.parametrize(("held", "moved"), [(99, range(9, 12)), (4, [4])])
def test_lines_move_to_an_idle_picker_as_far_as_the_stock_allows(held, moved):
    instance, launches = wave(["a"] * 20, {"a": {"A": 99, "B": held}}, places=4)
    plan = hedged(instance, launches)
    schedule = steady_run(instance, plan.launches, plan.cap)
    assert sum(pick.buffer == "B" for pick in schedule.picks) in moved


def test_an_alternative_keeps_the_stages_and_follows_the_ring_within_one():
    instance, launches = wave(["ab"], {"a": {"A": 1}, "b": {"B": 1, "A": 1}})
    assert route_choices(instance, [launches[0]]) == [[launches[0], ((0, "A"), (1, "A"))]]
    free = Order("0", [Line("b", 1, 1, stage=1), Line("a", 1, 1, stage=1)])
    instance = replace(instance, orders=[free], stock={"a": {"A": 1, "B": 1}, "b": {"B": 1}})
    assert route_choices(instance, [((0, "B"), (1, "B"))])[0][1] == ((1, "A"), (0, "B"))


def test_the_plan_repeats_on_any_number_of_workers():
    case = wave(["a", "a", "ab"] * 17 + ["b", "b", "ba"] * 17)
    one, two = (hedged(*case, workers, iterations=500) for workers in (1, 2))
    assert (list(one.launches), one.cap) == (list(two.launches), two.cap)
    assert one.likely.finishes.tolist() == two.likely.finishes.tolist()
    assert list(one.launches) != list(case[1])


def test_a_plan_that_needs_overtime_even_with_exact_times_is_withheld():
    assert hedged(*wave(["a"] * 3, shifts={"P1": [(0, 50)]})) is None


def test_the_fastest_cap_does_not_mind_laps():
    # All of A's orders come first, so B starts only once they are all under way.
    instance, launches = wave(["a"] * 10 + ["b"] * 10)
    assert fastest_cap(instance, launches, 0.3, 1) > 10
