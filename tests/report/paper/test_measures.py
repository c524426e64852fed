from dataclasses import replace

import pytest

import opp
from opp.report.paper import reported
from opp.report.paper.figures.mechanism import EXAMPLE, example_schedule
from opp.report.paper.measures import instance_totals


@pytest.mark.parametrize("layout", ["L1", "L2", "L3"])
def test_the_totals_of_an_instance_are_the_optima_of_its_orders_alone(layout):
    instance = opp.generate(layout, 5, 3)
    alone = [replace(instance, orders=[order]) for order in instance.orders]
    optima = [opp.solve(one, "full", engine="cpsat").makespan for one in alone]
    totals = instance_totals(instance)
    assert totals["longest_order"] == max(optima)
    assert totals["riding"] + totals["picking"] == sum(optima)
    assert totals["picking"] == sum(line.pick_time for *_, line in instance.lines())


def test_both_schedules_of_the_mechanism_figure_are_optimal():
    described, printed = (example_schedule(printed).makespan for printed in (False, True))
    assert opp.solve(EXAMPLE, "full", engine="cpsat").lower_bound == described
    assert opp.solve(EXAMPLE, "printed_pairwise", engine="cpsat").objective_bound == printed
    assert printed == instance_totals(EXAMPLE)["picking"] > 2 * described


def test_what_follows_from_the_papers_own_numbers():
    assert reported.beaten_optima().to_dict() == {("L1", 5): 2, ("L2", 10): 1}
    assert reported.r_squared_of_times("buffers") == pytest.approx((0.917, 0.882), abs=1e-3)
    assert reported.implied_ratios("L2", "L1").round(2).to_dict() == {15: 1.72, 20: 1.75}
    groups = reported.paper_groups()
    assert reported.paper_gaps(groups) == "34 of 120, 53%"
    assert reported.paper_gaps(groups.loc[[("L1", 5), ("L2", 5)]]) == "11 of 20, 34%"
