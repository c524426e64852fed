"""When a run under one time limit is also the run under another."""

from opp.problem.result import Status
from opp.study.results.record import Record

# For each method, the fraction of the limit at which it first acts on the clock, as by cutting a
# stage short. A method that is not listed may pace itself from the start, as `auto` does.
_FIRST_DEADLINE = {
    "pairwise": 1.0,
    "printed_pairwise": 1.0,
    "file_order": 1.0,
    "full": 0.5,
    "printed_full": 0.25,
}
_MATHEURISTICS = ("pickers", "buffers", "printed_pickers", "printed_buffers")
_STEP_1_DEADLINE = 0.5


def is_reusable(run: Record, time_limit: float) -> bool:
    """Say whether the run ended by itself, and would have met no deadline under either limit."""
    result, method = run.result, run.config["method"]["name"]
    if result is None or run.has_own_method or run.caveat:
        return False
    steps_are_solved = {step.status for step in result.steps} == {Status.OPTIMAL}
    if method in _MATHEURISTICS:
        return (
            steps_are_solved
            and result.steps[0].seconds <= _STEP_1_DEADLINE * time_limit
            and result.seconds <= time_limit
        )
    deadline = _FIRST_DEADLINE.get(method, 0) * min(time_limit, run.config["time_limit"])
    return (result.status is Status.OPTIMAL or steps_are_solved) and result.seconds < deadline
