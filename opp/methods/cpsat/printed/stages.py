"""Solving the printed Full model: a bound, a schedule, and a search between the two."""

from dataclasses import replace
from typing import Any

from opp.methods.common.options import Options
from opp.methods.common.outcome import Clock, Outcome
from opp.methods.common.tasks import Placement, Tasks
from opp.methods.cpsat.printed.blocks import BlockModel
from opp.methods.cpsat.printed.load_bound import LoadModel
from opp.methods.cpsat.printed.reduced import ReducedModel
from opp.methods.cpsat.printed.windows import WindowModel
from opp.methods.cpsat.runner import run
from opp.problem.result import Status

# On these models, the linear relaxation and probing cost more than they bring.
_LEAN: dict[str, Any] = {
    "linearization_level": 0,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
}
_BOUND_SHARE, _BLOCK_SHARE = 0.25, 0.5


class _StageClock(Clock):
    """The clock of one stage, which passes on what also holds for the whole model.

    The schedules of a relaxation do not. The bounds of a restriction hold up to `valid_up_to`.
    """

    def __init__(
        self, whole: Clock, share: float = 1, relaxed: bool = False, valid_up_to: int | None = None
    ) -> None:
        super().__init__(share * whole.remaining())
        self._whole, self._relaxed, self._valid_up_to = whole, relaxed, valid_up_to

    def note(self, makespan: int | None = None, bound: int | None = None) -> None:
        if bound is not None and self._valid_up_to is not None:
            bound = min(bound, self._valid_up_to)
        self._whole.note(None if self._relaxed else makespan, bound)


def solve_reduced(tasks: Tasks, options: Options, clock: Clock) -> Outcome[list[Placement]]:
    def solve(model: WindowModel, bound: int, stage: Clock) -> Outcome[list[Placement]]:
        clock.note(bound=bound)
        model.sat.add(model.makespan >= bound)
        return run(model.sat, model.read, options, stage, **_LEAN)

    # With one buffer to each picker no copies overlap, and the model needs no help.
    if all(len(served) < 2 for served in tasks.instance.pickers.values()):
        return solve(ReducedModel(tasks), 0, clock)
    relaxed = solve(LoadModel(tasks), 0, _StageClock(clock, _BOUND_SHARE, relaxed=True))
    if relaxed.bound is None or relaxed.interrupted:
        return replace(relaxed, status=_without_schedule(relaxed), solution=None, objective=None)
    best = solve(BlockModel(tasks), relaxed.bound, _StageClock(clock, _BLOCK_SHARE, valid_up_to=0))
    if best.objective == relaxed.bound or best.interrupted:
        return _with_bound(best, relaxed.bound)
    if best.objective is None:
        return solve(ReducedModel(tasks), relaxed.bound, clock)
    shorter = ReducedModel(tasks, horizon=best.objective - 1)
    better = solve(shorter, relaxed.bound, _StageClock(clock, valid_up_to=best.objective))
    bound = best.objective if better.bound is None else max(better.bound, relaxed.bound)
    best = replace(best, interrupted=better.interrupted) if better.solution is None else better
    return _with_bound(best, bound)


def _without_schedule(outcome: Outcome[list[Placement]]) -> Status:
    return Status.INFEASIBLE if outcome.status is Status.INFEASIBLE else Status.UNKNOWN


def _with_bound(outcome: Outcome[list[Placement]], bound: int) -> Outcome[list[Placement]]:
    if outcome.objective is None:
        return replace(outcome, bound=bound)
    status = Status.OPTIMAL if outcome.objective <= bound else Status.FEASIBLE
    return replace(outcome, status=status, bound=min(bound, outcome.objective))
