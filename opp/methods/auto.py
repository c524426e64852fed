"""The method `auto`: lower bounds, construction heuristics, local search and a CP-SAT proof."""

from collections.abc import Callable
from functools import partial

from opp.methods.common.clock import Clock
from opp.methods.common.options import Options
from opp.methods.common.outcome import conclude
from opp.methods.common.subproblem import WHOLE, Subproblem
from opp.problem.instance import Instance
from opp.problem.result import Result

# Building and checking the schedule come after the search, and must fit the limit too.
_CLOSING_SECONDS_PER_LINE, _CLOSING_SECONDS_PER_FLOOR_LINE = 6e-6, 2e-5


def load(instance: Instance, on_compile: Callable[[], None] = lambda: None) -> None:
    """Load the compiled code that `instance` needs. `on_compile` is called if it must compile."""
    from opp.methods.search.compiled import announcing_compiles

    is_plain = _is_the_papers_problem(instance)
    with announcing_compiles(on_compile):
        # Without a floor, due times and pick times by picker go to the tabu search as well.
        if is_plain or (instance.features & {"due", "pick_times"} and instance.floor is None):
            from opp.methods.search.warm_up import warm_up, warm_up_pick_times

            warm_up()
            if "pick_times" in instance.features:
                warm_up_pick_times()
        if not is_plain:
            from opp.methods.search.constrained.warm_up import load_linear_program, warm_up_search

            warm_up_search()
            load_linear_program(instance)


def solve(
    name: str, instance: Instance, options: Options, subproblem: Subproblem = WHOLE
) -> Result:
    """Return the best schedule that the time limit allows, with a lower bound."""
    load(instance)
    if _is_the_papers_problem(instance):
        from opp.methods.search.solve import find_schedule
        from opp.methods.search.warm_up import warm_up_fixed_sequences

        if subproblem.sequences:
            warm_up_fixed_sequences()
        find, closing = partial(find_schedule, subproblem=subproblem), _CLOSING_SECONDS_PER_LINE
    else:
        from opp.methods.search.constrained.solve import find_constrained_schedule, prepare

        prepare(instance, subproblem)
        find = partial(find_constrained_schedule, subproblem=subproblem)
        closing = _CLOSING_SECONDS_PER_FLOOR_LINE
    clock = Clock(options.time_limit - closing * instance.line_count)
    outcome = find(instance, options, clock)
    schedule, bound, least_lateness = outcome.solution, outcome.bound, outcome.lateness_bound
    return conclude(name, instance, options, clock, outcome, schedule, bound, (), least_lateness)


def _is_the_papers_problem(instance: Instance) -> bool:
    """Tell whether the instance has no feature but pick times, or walks that no picker takes."""
    has_walks = any(map(instance.walks, instance.pickers))
    return instance.features <= {"walk", "pick_times"} and not has_walks
