"""Discarding the bounds that CP Optimizer reports once its time is up.

When the limit ends a search, version 22.2 may announce a last, large rise of the bound that it has
not proved: on I74 it gave 280, where the optimum is 273. Its limit starts after our clock, so such
a bound always arrives late.
"""

from dataclasses import replace

from opp.problem.result import Progress, Result, Status


def without_late_bounds(result: Result, time_limit: float) -> Result:
    """The result with the last bound that came in time. A late schedule stays: it is checked."""
    bound = max((p.lower_bound or 0 for p in result.trace if p.seconds < time_limit), default=0)
    if result.lower_bound is None or result.lower_bound <= bound:
        return result
    trace: list[Progress] = []
    for point in result.trace:
        if point.seconds < time_limit:
            trace.append(point)
        elif not trace or point.makespan != trace[-1].makespan:
            trace.append(point._replace(lower_bound=bound))
    status = result.status
    if result.schedule is not None:
        status = Status.OPTIMAL if result.makespan == bound else Status.FEASIBLE
    return replace(result, status=status, lower_bound=bound, trace=tuple(trace))
