"""The constraint models, and own methods, with pick times that depend on the picker."""

from collections import Counter
from dataclasses import replace
from itertools import product

import pytest

import opp
from opp.problem.instance import SIDE_CONSTRAINTS
from tests.support.brute_force import optimum
from tests.support.floor_brute_force import floor_optimum
from tests.support.instances import random_floor_instance, score, with_pick_times


def varied(seed, lines=6, features=(), longest=9):
    """A random instance with several pickers at some line, so that their times matter."""
    candidates = (
        random_floor_instance(100 * seed + n, lines, features, longest) for n in range(99)
    )
    instance = next(x for x in candidates if len(x.pickers) > 1 and len(x.orders) > 1)
    return with_pick_times(instance, seed, longest)


@pytest.mark.parametrize("method", ["full", "pairwise"])
def test_the_optimum_is_that_of_brute_force(method, engine):
    for instance in map(varied, range(8)):
        result = opp.solve(instance, method, engine=engine, workers=1)
        assert result.makespan == result.lower_bound == optimum(instance)


@pytest.mark.parametrize("feature", sorted(SIDE_CONSTRAINTS))
def test_the_floor_model_agrees_with_brute_force(feature):
    for seed, features in enumerate([{feature}, {feature, "floor"}, {feature, "shifts", "stage"}]):
        instance = varied(seed, 3, features, longest=3)
        assert score(opp.solve(instance, "full", workers=1)) == floor_optimum(instance)


@pytest.mark.parametrize("resource", ["picker", "buffer"])
def test_step_1_minimises_the_largest_load(resource, engine):
    for instance in (varied(seed, lines=4) for seed in range(3)):
        plenty = {product: dict.fromkeys(held, 99) for product, held in instance.stock.items()}
        instance = replace(instance, stock=plenty)
        lines = [line for *_, line in instance.lines()]

        def largest_load(modes, instance=instance, lines=lines):
            loads = Counter()
            for line, mode in zip(lines, modes, strict=True):
                loads[getattr(mode, resource)] += instance.pick_time(line, mode.picker)
            return max(loads.values())

        result = opp.solve(instance, f"{resource}s", engine=engine, workers=1)
        least = min(map(largest_load, product(*map(instance.modes, lines))))
        assert result.steps[0].objective == largest_load(result.schedule.picks) == least
        chosen = {(p.order, p.line): (p.picker, p.buffer) for p in result.schedule.picks}
        assert result.makespan == optimum(instance, chosen)


@pytest.mark.parametrize("model", ["full", "pairwise", "pickers", "buffers"])
def test_the_printed_models_refuse_them_by_name(model):
    with pytest.raises(opp.InputError, match=f"printed_{model} cannot .*pick_times"):
        opp.solve(varied(0), f"printed_{model}")


def test_an_own_method_that_ignores_them_is_told_the_field():
    plain = opp.generate("L1", 2)
    orders = [
        replace(
            order,
            lines=[replace(x, pick_times=dict.fromkeys(plain.pickers, 99)) for x in order.lines],
        )
        for order in plain.orders
    ]
    schedule = opp.solve(plain, "full", engine="cpsat", workers=1).schedule
    with pytest.raises(opp.SolverError, match=r"duration: .* not 99.*pick_times"):
        opp.solve(replace(plain, orders=orders), lambda instance, options: schedule)
