from collections import Counter
from dataclasses import replace
from itertools import product

import pytest
from hypothesis import given, settings

import opp
from tests.support.brute_force import optimum
from tests.support.instances import tiny_instances


def free_time(lines, places, resources):
    """Equations (19) and (20), as the paper writes them."""
    loads = Counter()
    for line, place in zip(lines, places, strict=True):
        loads[place] += line.pick_time
    return sum(max(loads.values()) - loads[resource] for resource in resources)


def fixed_to(instance, schedule):
    """An instance in which each line has only the mode that the schedule gives it."""
    places = {f"{p.picker}@{p.buffer}": p for p in schedule.picks}
    product_of = {(p.order, p.line): f"{p.picker}@{p.buffer}" for p in schedule.picks}
    return opp.Instance(
        name="fixed",
        depot_travel={name: instance.depot_travel[p.buffer] for name, p in places.items()},
        travel={
            name: {other: instance.travel[p.buffer][q.buffer] for other, q in places.items()}
            for name, p in places.items()
        },
        pickers={
            who: [n for n, p in places.items() if p.picker == who] for who in instance.pickers
        },
        stock={name: {name: 99} for name in places},
        orders=[
            opp.Order(
                o.id, [replace(x, product=product_of[o.id, n]) for n, x in enumerate(o.lines, 1)]
            )
            for o in instance.orders
        ],
    )


@pytest.mark.parametrize("resource", ["picker", "buffer"])
@settings(max_examples=20)
@given(instance=tiny_instances(max_lines=5))
def test_each_step_solves_its_own_problem(resource, engine, instance):
    instance = replace(instance, stock={p: dict.fromkeys(h, 99) for p, h in instance.stock.items()})
    result = opp.solve(instance, f"{resource}s", engine=engine, workers=1)
    lines, resources = [line for *_, line in instance.lines()], getattr(instance, f"{resource}s")
    choices = [{getattr(mode, resource) for mode in instance.modes(line)} for line in lines]
    least = min(free_time(lines, places, resources) for places in product(*choices))
    chosen = [getattr(pick, resource) for pick in result.schedule.picks]

    assign, schedule = result.steps
    assert assign.objective == free_time(lines, chosen, resources) == least
    assert schedule.objective == result.makespan == optimum(fixed_to(instance, result.schedule))
    assert (assign.status, schedule.status) == ("optimal", "optimal")
    assert (result.status, result.lower_bound) == ("feasible", None)


@pytest.mark.parametrize("method", ["pickers", "buffers"])
@settings(max_examples=20)
@given(instance=tiny_instances())
def test_scarce_stock_is_respected_and_the_optimum_never_beaten(method, engine, instance):
    result, best = opp.solve(instance, method, engine=engine, workers=1), optimum(instance)
    assert result.status == "infeasible" if best is None else result.makespan >= best
