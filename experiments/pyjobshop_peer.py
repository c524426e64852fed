"""PyJobShop as a peer.

Its delays cannot depend on the modes chosen, so each travel time is relaxed to the shortest that
the two lines allow. Where that is not exact, its schedule may be invalid and too short.
"""

from typing import Any
from unittest.mock import patch

import pyjobshop
from ortools.sat.python import cp_model

import opp
from opp.methods.common.outcome import Clock
from opp.methods.common.tasks import Placement, Tasks


def is_relaxed(instance: opp.Instance) -> bool:
    tasks = Tasks.of(instance)
    return (
        any(len(set(tasks.travel_times(*pair))) > 1 for pair in tasks.successive())
        or any(len(set(map(tasks.arrival, task.modes))) > 1 for task in tasks)
        or bool(tasks.stock_limits())
    )


def solve(instance: opp.Instance, time_limit: float, workers: int) -> opp.Result:
    clock, tasks = Clock(time_limit), Tasks.of(instance)
    model = _model(tasks)
    plain_solve = cp_model.CpSolver.solve

    class Tracer(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            clock.note(round(self.objective_value))

    def traced_solve(solver: cp_model.CpSolver, built: cp_model.CpModel) -> Any:
        solver.parameters.max_time_in_seconds = clock.remaining()
        return plain_solve(solver, built, Tracer())

    # PyJobShop takes no callback, and its own limit leaves out the time to build the model.
    with patch.object(cp_model.CpSolver, "solve", traced_solve):
        found = model.solve("ortools", display=False, num_workers=workers)
    modes = [choice.mode for choice in tasks.choices()]
    placements = [Placement(modes[task.mode], task.start) for task in found.best.tasks]
    status = opp.Status.OPTIMAL if found.objective == found.lower_bound else opp.Status.FEASIBLE
    return opp.Result(
        instance=instance.name,
        method="pyjobshop",
        engine="cpsat",
        status=status if placements else opp.Status.UNKNOWN,
        schedule=tasks.schedule(placements) if placements else None,
        lower_bound=round(found.lower_bound),
        seconds=clock.elapsed(),
        trace=tuple(clock.trace),
    )


def _model(tasks: Tasks) -> Any:
    model = pyjobshop.Model()
    machines = {picker: model.add_machine() for picker in tasks.instance.pickers}
    jobs = {order.id: model.add_job() for order in tasks.instance.orders}
    added = [model.add_task(jobs[t.order], min(map(tasks.arrival, t.modes))) for t in tasks]
    for task, mode in tasks.choices():
        model.add_mode(added[task.index], machines[mode.picker], task.duration)
    for before, after in tasks.successive():
        shortest = min(tasks.travel_times(before, after))
        model.add_end_before_start(added[before.index], added[after.index], shortest)
    return model
