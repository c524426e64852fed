"""A plan is a launch order and routes. The policy gives it a score, and times."""

from typing import NamedTuple

import numpy as np

from opp.methods.common.collector import collector_paused
from opp.methods.search.compiled import Ints, hot
from opp.methods.search.flat import FlatInstance, picks_of
from opp.methods.search.floor.model.arrays import Conveyor, Records
from opp.methods.search.floor.model.menu import DONE, Menu, Routes
from opp.methods.search.floor.policy.events import launch
from opp.methods.search.floor.policy.state import State, new_state
from opp.problem.bulk import from_columns
from opp.problem.errors import SolverError
from opp.problem.instance import Instance
from opp.problem.schedule import Container, Schedule, Visit


class FloorScore(NamedTuple):
    """A lower score is better. `undone` counts the orders and work that the shifts leave over."""

    undone: int
    lateness: int
    makespan: int


class LaunchPlan(NamedTuple):
    """A launch plan lists the `orders` as they are launched, with their routes and its score."""

    score: FloorScore
    orders: Ints
    routes: Routes


def at_start(conveyor: Conveyor, menu: Menu, kinds: int = 0, logged: bool = False) -> State:
    """Return the floor before the first launch."""
    state = new_state(conveyor, kinds, menu.lines if logged else 0)
    state.containers["step"] = DONE
    visits = menu.visits()
    np.add.at(state.buffers["work_left"], menu.steps["buffer"][visits], menu.steps["span"][visits])
    return state


def plan_of(conveyor: Conveyor, menu: Menu, launches: Ints) -> LaunchPlan:
    """Return the plan that launches these routes of the menu, in this order."""
    orders = menu.steps["order"][launches]
    if not (np.bincount(orders, minlength=len(conveyor.orders)) == 1).all():
        raise SolverError("auto has a bug: a plan does not launch each order once")
    state = at_start(conveyor, menu)
    score = FloorScore(*run(conveyor, menu.steps, state, launches))
    return LaunchPlan(score, orders, menu.routes(conveyor, launches))


@hot
def run(conveyor: Conveyor, steps: Records, state: State, launches: Ints) -> tuple[int, int, int]:
    """Launch these routes and return the score, which is final once every order is launched."""
    for route in launches:
        launch(conveyor, steps, state, route)
    totals = state.totals[0]
    undone = len(conveyor.orders) - totals.finished
    for buffer in state.buffers:
        undone += buffer.work_left
    return undone, totals.lateness, totals.makespan


def logged_run(conveyor: Conveyor, menu: Menu, orders: Ints) -> State:
    """Return the floor, with its log, after these orders have gone their first routes."""
    state = at_start(conveyor, menu, logged=True)
    state.log["start"] = DONE
    run(conveyor, menu.steps, state, conveyor.orders["first_line"][orders])
    return state


@collector_paused()
def followed_schedule(
    instance: Instance, flat: FlatInstance, conveyor: Conveyor, menu: Menu, orders: Ints
) -> Schedule:
    """Return the schedule in which these orders go their first routes."""
    log, steps = logged_run(conveyor, menu, orders).log, menu.steps[: menu.lines]
    buffer = np.empty(menu.lines, np.uint32)
    buffer[steps["line"]] = steps["buffer"]
    picks = picks_of(instance, flat, log["picker"], buffer, log["start"])
    if instance.floor is None:
        return Schedule(picks)

    firsts = menu.visits()
    first, last = steps[firsts], steps[steps["end"][firsts] - 1]
    enter, leave = log["enter"][first["line"]], log["start"][last["line"]] + last["duration"]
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
