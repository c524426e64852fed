import numpy as np
from hypothesis import assume, given, settings

import opp
from opp.methods.common.outcome import Clock
from opp.methods.search.bounds.relaxations import lower_bound
from opp.methods.search.compiled import new_random_state
from opp.methods.search.construct.balance import balance, reserve
from opp.methods.search.construct.dispatch import dispatch
from opp.methods.search.flat import flatten, schedule_of
from opp.methods.search.improve.population import Population
from opp.methods.search.improve.tabu import TabuLimits, TabuSearch
from opp.methods.stock.scarcity import scarce_products
from tests.support.instances import tiny_instances


@settings(max_examples=200)
@given(instance=tiny_instances(max_lines=24))
def test_every_plan_along_the_way_is_valid(instance):
    """With no target the search keeps moving, through zero times and scarce stock."""
    random, scarce = np.random.default_rng(0), list(scarce_products(instance))
    reserved = reserve(instance, scarce, Clock(60)).solution
    assume(reserved is not None)
    flat = flatten(instance, scarce)
    bound, margins = lower_bound(flat)
    mode, _ = balance(flat, margins.capacity(bound), reserved, new_random_state(random))
    plans = [dispatch(flat, mode)]
    population, tabu = (
        Population(flat, plans[0], random),
        TabuSearch(flat, new_random_state(random)),
    )
    for _ in range(12):
        plans.append(tabu.improve(*population.next_start(), TabuLimits(-1, 200, 200, 2, 5))[0])
        population.add(plans[-1])

    assert plans[1].makespan <= plans[0].makespan
    for plan in plans:
        schedule = schedule_of(instance, flat, plan)
        assert opp.check(instance, schedule) == []
        assert schedule.makespan == plan.makespan >= bound
