"""PyJobShop is a peer of `auto`, and runs in the harness as any researcher's own method would.

Its delays cannot depend on the modes chosen, so it is given the shortest travel that two lines
allow. That is a relaxation: its bound holds, and its schedule is made valid by delaying picks.
"""

from collections import defaultdict

import pyjobshop
from ortools.sat.python import cp_model
from pyjobshop.solvers.ortools import CPModel

import opp
from opp.methods.common.outcome import Clock
from opp.methods.common.tasks import Placement, Tasks
from opp.methods.cpsat.runner import run

# Our runner would change this one for long horizons, and PyJobShop leaves it alone.
_DEFAULTS = {"binary_search_num_conflicts": -1}


def solve(instance: opp.Instance, options: opp.Options) -> opp.Result:
    """Solve PyJobShop's CP-SAT model with our runner, which keeps a trace and the time limit."""
    clock, tasks = Clock(options.time_limit), Tasks.of(instance)
    if instance.features or tasks.stock_limits():
        return opp.Result(schedule=None, message="the peer takes only the paper's problem")
    model = CPModel(_problem(tasks))

    def read(solver: cp_model.CpSolver) -> list[Placement]:
        variables = model.variables
        return [
            Placement(mode, solver.value(variables.task_vars[task.index].start))
            for number, (task, mode) in enumerate(tasks.choices())
            if solver.value(variables.mode_vars[number])
        ]

    outcome = run(model.model, read, options, clock, lambda: False, **_DEFAULTS)
    if outcome.interrupted:
        raise KeyboardInterrupt
    if outcome.solution is None:
        return opp.Result(schedule=None, lower_bound=outcome.bound)
    is_exact = _has_fixed_travel(tasks)
    return opp.Result(
        schedule=tasks.schedule(outcome.solution if is_exact else delayed(tasks, outcome.solution)),
        lower_bound=outcome.bound,
        trace=tuple(point if is_exact else point._replace(makespan=None) for point in clock.trace),
        solver=outcome.solver,
    )


def delayed(tasks: Tasks, relaxed: list[Placement]) -> list[Placement]:
    """Keep the modes and each picker's sequence, and start every pick when true travel allows."""
    placed: dict[int, Placement] = {}
    free_at: dict[str, int] = defaultdict(int)
    for task in sorted(tasks, key=lambda task: (relaxed[task.index].start, task.duration > 0)):
        mode = relaxed[task.index].mode
        start = max(free_at[mode.picker], tasks.arrival(mode))
        if task.number > 1:
            before = placed[task.index - 1]
            leaves = before.start + tasks.items[task.index - 1].duration
            start = max(start, leaves + tasks.travel(before.mode, mode))
        placed[task.index] = Placement(mode, start)
        free_at[mode.picker] = start + task.duration
    return [placed[task.index] for task in tasks]


def _has_fixed_travel(tasks: Tasks) -> bool:
    arrivals = ([tasks.arrival(mode) for mode in task.modes] for task in tasks)
    rides = (tasks.travel_times(*pair) for pair in tasks.successive())
    return all(len(set(times)) == 1 for times in (*arrivals, *rides))


def _problem(tasks: Tasks) -> pyjobshop.ProblemData:
    model = pyjobshop.Model()
    machines = {picker: model.add_machine() for picker in tasks.instance.pickers}
    jobs = {order.id: model.add_job() for order in tasks.instance.orders}
    added = [model.add_task(jobs[t.order], min(map(tasks.arrival, t.modes))) for t in tasks]
    for task, mode in tasks.choices():
        model.add_mode(added[task.index], machines[mode.picker], task.duration)
    for before, after in tasks.successive():
        shortest = min(tasks.travel_times(before, after))
        model.add_end_before_start(added[before.index], added[after.index], shortest)
    return model.data()
