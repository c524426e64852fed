"""The second step of a plan: from a wave to its checked schedule."""

from collections.abc import Callable
from dataclasses import replace

from opp.methods import auto
from opp.methods.common.cores import default_workers
from opp.methods.common.options import Options
from opp.methods.registry import choose_engine, solve_checked
from opp.planner.planned_wave import PlannedWave
from opp.problem.errors import InputError, SolverError
from opp.problem.infeasibility import unmeetable_limit
from opp.problem.instance import Instance
from opp.problem.result import Result

_METHOD = "auto"
# The plan without limits is only a yardstick, and an easier problem.
_YARDSTICK_SHARE, _YARDSTICK_SECONDS = 0.25, 1.0


def auto_options(
    time_limit: float, workers: int | None, seed: int, iterations: int | None
) -> Options:
    return Options(
        engine=choose_engine(_METHOD, None),
        time_limit=time_limit,
        workers=default_workers() if workers is None else workers,
        seed=seed,
        iterations=iterations,
        followable=True,
    )


def solve_wave(wave: PlannedWave, options: Options) -> Result:
    """A result that has a schedule. Ctrl-C raises `Interrupted` with the best so far."""
    result = solve_checked(wave.instance, _METHOD, options)
    if result.schedule is not None:
        return result
    scale, source = wave.timescale, wave.intake.source
    if cause := unmeetable_limit(wave.instance, scale.duration, scale.moment):
        raise InputError(f"{source}: no plan fits the shifts: {cause}")
    raise SolverError(f"{source}: no plan: {result.message}")


def finish_without_limits(
    wave: PlannedWave, options: Options, load: Callable[[Instance], None] = auto.load
) -> int | None:
    """With any number of places and containers and no launch interval, but the same shifts."""
    if wave.instance.floor is None:
        return None
    if options.iterations is None:
        seconds = max(_YARDSTICK_SHARE * options.time_limit, _YARDSTICK_SECONDS)
        options = replace(options, time_limit=min(seconds, options.time_limit))
    unlimited = replace(wave.instance, floor=None)
    load(unlimited)
    return solve_checked(unlimited, _METHOD, options).makespan
