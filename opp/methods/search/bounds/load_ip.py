"""The integer program of `load_program.py`, with whole lines, on CP-SAT."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
from ortools.sat.python import cp_model

from opp.methods.common.clock import Clock
from opp.methods.common.options import Options
from opp.methods.cpsat.runner import run
from opp.methods.search.bounds.load_program import load_program
from opp.methods.search.bounds.relaxations import HeadsAndTails, LoadLimits
from opp.methods.search.compiled import Ints
from opp.methods.search.construct.dispatch import dispatch
from opp.methods.search.flat import FlatInstance, Timetable
from opp.methods.search.incumbent import Incumbent
from opp.methods.search.params import PARAMS


def solve_load_ip(
    flat: FlatInstance,
    load_limits: LoadLimits,
    incumbent: Incumbent,
    options: Options,
    effort: float,
    least: HeadsAndTails | None = None,
) -> Timetable | None:
    """Raise the bound, and return the dispatched timetable of the best modes found, if any.

    `effort` is in CP-SAT's deterministic seconds.
    """
    limit = PARAMS.loads.max_ip_variables
    if (program := load_program(flat, load_limits, incumbent.bound, least, limit)) is None:
        return None
    model = cp_model.CpModel()
    makespan = model.new_int_var(incumbent.bound, incumbent.plan.makespan, "")
    counts: list[cp_model.IntVar] = []
    for width, total in zip(program.widths.tolist(), program.totals.tolist(), strict=True):
        counts += [model.new_int_var(0, total, "") for _ in range(width)]
        model.add(sum(counts[-width:]) == total)
    terms = defaultdict(list)
    for row, column, value in program.entries.T.tolist():
        terms[row].append(value * counts[column])
    for row, own in terms.items():
        room = int(program.room[row])
        if row < flat.pickers:
            model.add(cp_model.LinearExpr.sum(own) - room <= makespan)
        else:
            model.add(cp_model.LinearExpr.sum(own) <= room)
    model.minimize(makespan)

    def read(solver: cp_model.CpSolver) -> Ints:
        return program.rounded(np.array([solver.value(count) for count in counts]))

    clock = Clock(incumbent.clock.remaining() / 2)
    options = replace(options, workers=1, solver_params={})
    # The choice of first and last lines needs all of the linear relaxation; 1 is CP-SAT's default.
    level = 1 if least is None else 2
    outcome = run(
        model, read, options, clock, max_deterministic_time=effort, linearization_level=level
    )
    incumbent.raise_bound(outcome.bound or 0)
    if outcome.interrupted:
        raise KeyboardInterrupt
    if outcome.solution is None:
        return None
    plan = dispatch(flat, outcome.solution)
    incumbent.offer(plan)
    return plan
