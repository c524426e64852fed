"""A baseline: launch the orders by release and then as listed, at the best cap on containers."""

from collections.abc import Callable

from opp.methods.common.clock import Clock
from opp.methods.common.options import Options
from opp.methods.common.outcome import conclude
from opp.problem.instance import Instance
from opp.problem.result import Result


def load(instance: Instance, on_compile: Callable[[], None] = lambda: None) -> None:
    """Load the compiled code that `instance` needs. `on_compile` is called if it must compile."""
    from opp.methods.search.compiled import announcing_compiles
    from opp.methods.search.constrained.warm_up import load_linear_program, warm_up_policy

    with announcing_compiles(on_compile):
        warm_up_policy()
    load_linear_program(instance)


def solve(name: str, instance: Instance, options: Options) -> Result:
    """Return the schedule that the floor's policy gives the orders in file order."""
    from opp.methods.search.constrained.baselines import run_baseline

    load(instance)
    clock = Clock(options.time_limit)
    outcome = run_baseline(instance, "file order", clock)
    schedule, bound, least_lateness = outcome.solution, outcome.bound, outcome.lateness_bound
    return conclude(name, instance, options, clock, outcome, schedule, bound, (), least_lateness)
