"""Messages that name the cause when the shifts, or a fixed assignment, leave no schedule."""

from collections.abc import Sequence

import numpy as np

from opp.methods.search.compiled import NEVER
from opp.methods.search.constrained.bounds.relaxations import lines_by_release
from opp.methods.search.constrained.policy.plans import LaunchPlan, first_unpicked
from opp.methods.search.constrained.problem import ConstrainedProblem
from opp.methods.search.constrained.routes import FIXED, Routes


def explain_infeasibility(problem: ConstrainedProblem) -> str:
    """Return why no schedule fits the shifts, once `lower_bounds` has proved that none does."""
    earliest, unit = problem.earliest, problem.instance.time_unit
    if earliest.finish.max() >= NEVER:
        line = next(line for line in problem.router.by_stage if earliest.head[line] >= NEVER)
        return (
            f"{_need(problem, line)}, and no shift has that much left when the container can be "
            "there; lengthen a shift or remove the order"
        )
    late = lines_by_release(problem)
    lines = next(some for some in late if problem.working_time.finish(some, 0) >= NEVER)
    pickers, work, time = problem.working_time.overload(lines)
    release = problem.conveyor.orders["release"][problem.flat.order[lines]].min()
    which = "" if lines is late[0] else f" in the orders released from {release} {unit} on"
    return (
        f"the lines{which} that only {_names(problem, pickers)} can pick take {work} {unit}, but "
        f"the shifts leave {time} {unit} for them; lengthen a shift, add a picker or remove orders"
    )


def describe_unfinished(problem: ConstrainedProblem, plan: LaunchPlan) -> str:
    """Return how many lines a plan leaves unpicked when the shifts end, and the first of them."""
    line, count = first_unpicked(problem.conveyor, problem.router.only(plan.routes), plan.orders)
    return (
        f"leaves {count:,} of {problem.flat.size:,} lines when the shifts end, the first where "
        f"{_need(problem, line)}"
    )


def describe_shared_visit(problem: ConstrainedProblem, routes: Routes, unavoidable: bool) -> str:
    """Return a message if `assignment` gives one visit on a floor to two pickers, or else "".

    If `unavoidable`, count only successive lines that each have a stage to themselves.
    """
    flat, stage_end = problem.flat, problem.router.stage_end
    counted = routes.pin == FIXED
    if unavoidable:
        counted &= np.bincount(stage_end)[stage_end] == 1
    if problem.instance.floor is None or not counted.any():
        return ""
    picker, buffer = flat.picker[routes.mode], flat.buffer[routes.mode]
    begins_visit = (flat.order[1:] != flat.order[:-1]) | (buffer[1:] != buffer[:-1])
    visit, places = np.append(0, np.cumsum(begins_visit)), np.flatnonzero(counted)
    one, other = places[:-1], places[1:]
    clash = (visit[one] == visit[other]) & (picker[one] != picker[other])
    if unavoidable:
        clash &= other == one + 1
    if not clash.any():
        return ""
    pair = [one[clash][0], other[clash][0]]
    order = flat.order[pair[0]]
    numbers = routes.line[pair] - problem.conveyor.orders["first_line"][order] + 1
    return (
        f"assignment gives lines {numbers[0]} and {numbers[1]} of order "
        f"{problem.instance.orders[order].id} to two pickers at "
        f"{problem.instance.buffers[buffer[pair[0]]]}, but on a floor one picker does a whole "
        "visit; give both to one picker"
    )


def _need(problem: ConstrainedProblem, line: int) -> str:
    flat, order = problem.flat, problem.flat.order[line]
    number = line - problem.conveyor.orders["first_line"][order] + 1
    pickers = np.unique(flat.picker[flat.first_mode[line] : flat.end_mode[line]]).tolist()
    least = "at least " if flat.extra[flat.first_mode[line] : flat.end_mode[line]].any() else ""
    return (
        f"order {problem.instance.orders[order].id}, line {number} needs "
        f"{least}{flat.duration[line]} {problem.instance.time_unit} of {_names(problem, pickers)}"
    )


def _names(problem: ConstrainedProblem, pickers: Sequence[int]) -> str:
    names = list(problem.instance.pickers)
    return "picker " + " or ".join(names[picker] for picker in pickers)
