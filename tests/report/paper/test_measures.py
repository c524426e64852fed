from dataclasses import replace

import pytest

import opp
from opp.report.paper.measures import longest_order


@pytest.mark.parametrize("layout", ["L1", "L2", "L3"])
def test_the_longest_order_is_the_worst_optimum_of_an_order_alone(layout):
    instance = opp.generate(layout, 5, 3)
    alone = [replace(instance, orders=[order]) for order in instance.orders]
    optima = [opp.solve(one, "full", engine="cpsat").makespan for one in alone]
    assert [longest_order(one) for one in alone] == optima
    assert longest_order(instance) == max(optima)
