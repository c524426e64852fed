"""Decoding on a floor: the orders are launched as they first appear, and the policy times them."""

import numpy as np

from opp.methods.search.compiled import NEVER, Ints, hot
from opp.methods.search.constrained.decode.encoding import (
    INVALID,
    Decode,
    line_and_mode_tables,
    read_modes,
    read_sequence,
    stock_shortfall,
    with_tables,
)
from opp.methods.search.constrained.model.arrays import ConveyorArrays, Records
from opp.methods.search.constrained.model.routes import Routes, sort_along_the_ring, write_steps
from opp.methods.search.constrained.model.steps import DONE
from opp.methods.search.constrained.policy.plans import (
    first_unpicked,
    initial_state,
    run,
    simulate_schedule,
)
from opp.methods.search.constrained.policy.state import State, copy
from opp.methods.search.constrained.problem import ConstrainedProblem
from opp.methods.search.flat import FlatInstance
from opp.problem.schedule import Schedule

_SEQUENCE, _MODE, _LAUNCHES, _NEXT_LINE, _STOCK_LEFT, _ROWS = range(6)


class LaunchDecoder:
    """The tables and scratch space for one thread's decoding."""

    def __init__(self, problem: ConstrainedProblem) -> None:
        self.problem, flat, router = problem, problem.flat, problem.router
        self._scratch = np.zeros((_ROWS, max(flat.size, len(flat.held))), np.int64)
        routes = router.along_the_ring(flat.first_mode).pinned()
        self._pool = router.only(routes)
        state = initial_state(problem.conveyor, self._pool)
        state.buffers["work_left"] = 0
        tables = flat, problem.conveyor, *line_and_mode_tables(problem), router.stage_end
        self.arguments = *tables, state.block.copy(), state, routes, self._pool.steps, self._scratch

    def compiled(self) -> Decode:
        return with_tables(_decode, *self.arguments)

    @property
    def mode(self) -> Ints:
        """Each line's mode in the solution that was decoded last."""
        return self._scratch[_MODE, : self.problem.flat.size]

    def schedule(self) -> Schedule:
        """Return the schedule of the solution that was decoded last, which must be feasible."""
        problem = self.problem
        return simulate_schedule(
            problem.instance, problem.flat, problem.conveyor, self._pool, self._orders()
        )

    def first_unplaced(self) -> int:
        """Return the first line, in launch order, that the shifts left unpicked."""
        return first_unpicked(self.problem.conveyor, self._pool, self._orders())[0]

    def _orders(self) -> Ints:
        launches = self._scratch[_LAUNCHES, : len(self.problem.conveyor.orders)]
        return self.problem.flat.order[launches]


@hot
def _decode(
    flat: FlatInstance,
    conveyor: ConveyorArrays,
    lines: Records,
    modes: Records,
    stage_end: Ints,
    empty_floor: Ints,
    state: State,
    routes: Routes,
    steps: Records,
    scratch: Ints,
    raw_sequence: bytearray,
    raw_modes: bytearray,
) -> tuple[int, int]:
    sequence, mode = scratch[_SEQUENCE][: flat.size], scratch[_MODE][: flat.size]
    if not (
        read_modes(lines, modes, raw_modes, mode)
        and read_sequence(lines, conveyor.orders, raw_sequence, sequence, scratch[_NEXT_LINE])
    ):
        return INVALID, INVALID
    copy(empty_floor, state.block)
    for place in range(flat.size):
        routes.line[place], routes.mode[place] = lines[place].by_stage, mode[lines[place].by_stage]
    launches, launched = scratch[_LAUNCHES][: len(conveyor.orders)], 0
    for line in sequence:
        order = conveyor.orders[lines[line].order]
        if line == lines[order.first_line].by_stage:
            step = launches[launched] = order.first_line
            launched += 1
            sort_along_the_ring(flat, stage_end, routes, int(np.int64(0)), step, order.end_line)
            write_steps(flat, conveyor, routes, steps, step, order.end_line)
            while step != DONE:
                state.buffers[steps[step].buffer].work_left += steps[step].span
                step = steps[step].next_visit
    unfinished, lateness, makespan = run(conveyor, steps, state, launches)
    violations = unfinished + stock_shortfall(lines, modes, flat.held, mode, scratch[_STOCK_LEFT])
    if violations:
        return NEVER + violations, NEVER + violations
    return lateness, makespan
