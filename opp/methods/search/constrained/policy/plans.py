"""Launch plans, their scores, and the schedules that the policy gives them."""

from typing import NamedTuple

import numpy as np

from opp.methods.common.collector import collector_paused
from opp.methods.search.compiled import Ints, hot
from opp.methods.search.constrained.arrays import ConveyorArrays, Records
from opp.methods.search.constrained.policy.events import launch
from opp.methods.search.constrained.policy.state import State, new_state
from opp.methods.search.constrained.routes import DONE, RoutePool, Routes
from opp.methods.search.flat import FlatInstance, picks_of
from opp.problem.bulk import from_columns
from opp.problem.errors import SolverError
from opp.problem.instance import Instance
from opp.problem.schedule import Container, Schedule, Visit


class Score(NamedTuple):
    """The objective, minimised lexicographically.

    `unfinished` is 0 for a feasible plan. Otherwise it is the number of orders plus the pick time
    that are left when the shifts end.
    """

    unfinished: int
    lateness: int
    makespan: int


class LaunchPlan(NamedTuple):
    """A solution: the `orders` in launch sequence, their routes, and the resulting score."""

    score: Score
    orders: Ints
    routes: Routes


def initial_state(
    conveyor: ConveyorArrays, pool: RoutePool, kinds: int = 0, logged: bool = False
) -> State:
    """Return the simulation's state before the first launch."""
    state = new_state(conveyor, kinds, pool.lines if logged else 0)
    state.containers["step"] = DONE
    visits = pool.visits()
    np.add.at(state.buffers["work_left"], pool.steps["buffer"][visits], pool.steps["span"][visits])
    return state


def evaluate_plan(conveyor: ConveyorArrays, pool: RoutePool, launches: Ints) -> LaunchPlan:
    """Simulate launching these routes of the pool in turn, and return the scored plan."""
    orders = pool.steps["order"][launches]
    if not (np.bincount(orders, minlength=len(conveyor.orders)) == 1).all():
        raise SolverError("auto has a bug: a plan does not launch each order once")
    state = initial_state(conveyor, pool)
    score = Score(*run(conveyor, pool.steps, state, launches))
    return LaunchPlan(score, orders, pool.routes(conveyor, launches))


@hot
def run(
    conveyor: ConveyorArrays, steps: Records, state: State, launches: Ints
) -> tuple[int, int, int]:
    """Launch these routes and return the score, which is final once every order is launched."""
    for route in launches:
        launch(conveyor, steps, state, route)
    totals = state.totals[0]
    unfinished = len(conveyor.orders) - totals.finished
    for buffer in state.buffers:
        unfinished += buffer.work_left
    return unfinished, totals.lateness, totals.makespan


def simulate_with_log(conveyor: ConveyorArrays, pool: RoutePool, orders: Ints) -> State:
    """Simulate launching `orders` on their default routes. Return the state with its pick log."""
    state = initial_state(conveyor, pool, logged=True)
    state.log["start"] = DONE
    run(conveyor, pool.steps, state, conveyor.orders["first_line"][orders])
    return state


def first_unpicked(conveyor: ConveyorArrays, pool: RoutePool, orders: Ints) -> tuple[int, int]:
    """Return the first line in launch order that is never picked, and the number of such lines."""
    steps = pool.steps[: pool.lines]
    left = steps[simulate_with_log(conveyor, pool, orders).log["start"][steps["line"]] == DONE]
    return int(left["line"][np.argsort(orders)[left["order"]].argmin()]), len(left)


@collector_paused()
def simulate_schedule(
    instance: Instance, flat: FlatInstance, conveyor: ConveyorArrays, pool: RoutePool, orders: Ints
) -> Schedule:
    """Return the schedule that results from launching `orders` on their default routes."""
    log, steps = simulate_with_log(conveyor, pool, orders).log, pool.steps[: pool.lines]
    buffer = np.empty(pool.lines, np.uint32)
    buffer[steps["line"]] = steps["buffer"]
    picks = picks_of(instance, flat, log["picker"], buffer, log["start"], log["end"] - log["start"])
    if instance.floor is None:
        return Schedule(picks)

    firsts = pool.visits()
    first, last = steps[firsts], steps[steps["end"][firsts] - 1]
    enter, leave = log["enter"][first["line"]], log["end"][last["line"]]
    visits = from_columns(
        Visit,
        len(first),
        buffer=np.array(instance.buffers, dtype=object)[first["buffer"]],
        enter=enter.tolist(),
        leave=leave.tolist(),
    )
    begins, ends = (np.searchsorted(first["order"], orders + n) for n in (0, 1))
    containers = from_columns(
        Container,
        len(orders),
        order=np.array([order.id for order in instance.orders], dtype=object)[orders],
        launch=log["launch"][conveyor.orders["first_line"][orders]].tolist(),
        exit=(leave + conveyor.buffers["exit"][first["buffer"]])[ends - 1].tolist(),
        visits=(
            visits[begin:end] for begin, end in zip(begins.tolist(), ends.tolist(), strict=True)
        ),
    )
    return Schedule(picks, containers)
