"""Loading, or first compiling, this search's machine code before any clock starts."""

from functools import cache
from importlib import import_module

import numpy as np

from opp.methods.common.clock import Clock
from opp.methods.search.compiled import new_random_state, one_line_instance
from opp.methods.search.constrained.construct import find_start
from opp.methods.search.constrained.improve.budget import Budget
from opp.methods.search.constrained.improve.free_lines import FreeLineSearch
from opp.methods.search.constrained.improve.searcher import Searcher
from opp.methods.search.constrained.incumbent import PlanIncumbent
from opp.methods.search.constrained.policy.plans import LaunchPlan, Score
from opp.methods.search.constrained.problem import ConstrainedProblem
from opp.problem.instance import Instance


@cache
def warm_up_policy(has_shifts: bool = False) -> tuple[ConstrainedProblem, LaunchPlan]:
    """Load the compiled functions that build and simulate a first plan, and return a tiny one."""
    start = find_start(one_line_instance(has_shifts=has_shifts), Clock(0)).solution
    assert start is not None
    return start.problem, start.problem.plan(start.pool, np.arange(1))


def load_linear_program(instance: Instance) -> None:
    """Import SciPy if the first routes need it, as they do with pick times by picker."""
    if "pick_times" in instance.features:
        import_module("opp.methods.search.bounds.load_lp")


@cache
def warm_up_free_lines(has_hours: bool) -> None:
    """Load the annealing for `free`, which is compiled apart for shifts or walks."""
    problem, plan = warm_up_policy(has_hours)
    best = PlanIncumbent(plan._replace(score=Score(1, 0, 0)), plan.score, Clock(0))
    best.exact, rng = problem.schedule(plan), new_random_state(np.random.default_rng(0))
    FreeLineSearch(problem, best, (), rng).search(Budget(1, lambda: False))


@cache
def warm_up_search() -> None:
    """Load the compiled functions of the search, by a short run towards an unreachable bound."""
    problem, plan = warm_up_policy()
    best = PlanIncumbent(plan, plan.score._replace(makespan=0), Clock(0))
    Searcher(problem, best, np.random.default_rng(0)).search(Budget(Budget.SLICE, lambda: False))
