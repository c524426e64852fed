"""ADMM, Palmer's index and the annealing propose sequences, which are then timed."""

from itertools import islice

import numpy as np
import pytest

from opp.methods.search.construct.admm import admm_sequences
from opp.methods.search.construct.dispatch import dispatch
from opp.methods.search.construct.palmer import palmer_sequence, resembles_flow_shop
from opp.methods.search.improve.annealing import Annealing, can_anneal
from opp.methods.search.improve.tabu import TabuSearch
from tests.support.search import Start, flexible_shop, random_starts
from tests.support.shops import parse_shop


@pytest.fixture(scope="module")
def starts():
    return random_starts(100, lines=24)


def timed(start, mode, sequence):
    return start.checked(TabuSearch(start.flat, start.rng).timed(mode, sequence))


def by_admm(start, count):
    sequences = islice(admm_sequences(start.flat, start.plan.mode, start.bound), count)
    return min(timed(start, start.plan.mode, sequence) for sequence in sequences)


def by_palmer(start):
    mode = start.plan.mode
    return timed(start, mode, palmer_sequence(start.flat, mode, np.random.default_rng(0)))


def annealed(start, sweeps):
    annealing = Annealing(start.flat, start.plan, sweeps, start.rng)
    while annealing.progress < 1:
        annealing.step()
    return timed(start, annealing.mode, annealing.best_sequence()), annealing.best


def shop(jobs, machines):
    rows = (" ".join(f"{machine} {time}" for machine, time in job) for job in jobs)
    return parse_shop("\n".join([f"{len(jobs)} {machines}", *rows]), "shop", "job-shop")


def test_every_sequence_of_admm_is_valid(starts):
    assert all(by_admm(start, 2) >= start.bound for start in starts)


def test_the_annealing_knows_the_makespan_of_its_best_sequence(starts):
    """It ignores a later line's travel from the depot, which counts only after a shortcut."""
    exact = 0
    for start in starts:
        if can_anneal(start.flat, start.plan):
            flat, (makespan, believed) = start.flat, annealed(start, 40)
            assert believed <= min(makespan, start.plan.makespan)
            if (flat.arrival[:, None] + flat.travel >= flat.arrival).all():
                assert believed == makespan
                exact += 1
    assert exact > 30


def test_the_annealing_moves_lines_to_the_pickers_that_are_fast_at_them():
    times = np.random.default_rng(0).integers(10, 30, (30, 4, 6))
    start = Start(flexible_shop([[dict(enumerate(own, 1)) for own in job] for job in times], 6))
    start.plan = dispatch(start.flat, start.flat.first_mode + np.arange(120) % 6)
    assert annealed(start, 2000)[0] < 1.1 * start.bound < 0.8 * start.plan.makespan


def test_admm_closes_most_of_the_gap_that_dispatching_leaves_on_long_orders():
    """The orders are cut from a timetable without idle time, so the optimum is its length."""
    random, length, machines = np.random.default_rng(0), 100_000, 20
    picks = []
    for machine in range(machines):
        cuts = [0, *sorted(random.choice(np.arange(1, length), 49, replace=False)), length]
        picks += [(cuts[n], cuts[n + 1], machine) for n in range(50)]
    jobs = []
    for begin, end, machine in sorted(picks):
        waiting = [job for job in jobs if job[-1][0] <= begin and job[-1][1] != machine]
        if not waiting:
            jobs.append([])
        job = max(waiting, key=lambda job: job[-1][0], default=jobs[-1])
        job.append((end, machine, end - begin))
    start = Start(shop([[pick[1:] for pick in job] for job in jobs], machines))
    assert by_admm(start, 60) - length < (start.plan.makespan - length) / 2


def test_the_annealing_shortens_a_square_shop_by_a_twentieth():
    random = np.random.default_rng(0)
    jobs = [[(m, random.integers(1, 100)) for m in random.permutation(20)] for _ in range(20)]
    start = Start(shop(jobs, 20))
    assert annealed(start, 1000)[0] < 0.95 * start.plan.makespan


def test_every_sequence_by_palmers_index_is_valid(starts):
    assert all(by_palmer(start) >= start.bound for start in starts)


def two_stage_shop(mixed=False):
    random = np.random.default_rng(0)
    routes = [[*random.permutation(8), *(8 + random.permutation(8))] for _ in range(40)]
    routes = [random.permutation(route) for route in routes] if mixed else routes
    return shop([[(m, random.integers(1, 200)) for m in route] for route in routes], 16)


def test_a_shop_in_stages_is_told_from_mixed_routes():
    staged, mixed = Start(two_stage_shop()), Start(two_stage_shop(mixed=True))
    assert resembles_flow_shop(staged.flat, staged.plan.mode)
    assert not resembles_flow_shop(mixed.flat, mixed.plan.mode)


def test_palmers_index_begins_with_the_orders_that_have_little_early_work():
    start = Start(shop([[(0, 9), (1, 1)], [(0, 5), (1, 5)], [(0, 1), (1, 9)]], 2))
    assert by_palmer(start) == 16  # The optimum, by Johnson's rule.
