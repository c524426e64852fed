"""When a run under one time limit is also the run under another."""

from opp.methods.catalog import METHODS
from opp.study.results.record import Record


def is_reusable(run: Record, time_limit: float) -> bool:
    """Say whether the run is a built-in method's, and would have ended alike under this limit."""
    method = METHODS.get(run.config["method"]["name"])
    if run.result is None or method is None or run.has_own_method or run.caveat:
        return False
    return method.is_reusable(run.result, run.config["time_limit"], time_limit)
