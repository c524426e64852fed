"""What `opp solve` and `opp plan` share: the solver's flags, and a solve that Ctrl-C cuts short."""

import threading
from argparse import ArgumentParser, Namespace

import opp
from opp.cli.console import say

_PATIENCE_SECONDS = 3


def add_solver_arguments(parser: ArgumentParser, time_limit: float) -> None:
    add = parser.add_argument
    add("--time-limit", type=float, default=time_limit, metavar="S", help="default: %(default)g")
    add("--workers", type=int, metavar="N", help="default: the cores, up to 16")
    add("--seed", type=int, default=0, metavar="N", help="the solver's seed; default: 0")
    add("--iterations", type=int, metavar="N", help="a budget for auto's search, so runs repeat")


def solve_until_stopped(
    instance: opp.Instance, options: Namespace, method: str = "auto", engine: str | None = None
) -> opp.Result:
    if method == "auto":
        _load_compiled_code()
    try:
        return opp.solve(
            instance,
            method,
            engine=engine,
            time_limit=options.time_limit,
            workers=options.workers,
            seed=options.seed,
            iterations=options.iterations,
        )
    except opp.Interrupted as stop:
        if stop.result.schedule is None:
            raise
        say("interrupted; this is the best schedule so far")
        return stop.result


def _load_compiled_code() -> None:
    from opp.methods.search.warm_up import warm_up

    notice = threading.Timer(_PATIENCE_SECONDS, say, ["compiling the search; this happens once"])
    notice.start()
    try:
        warm_up()
    finally:
        notice.cancel()
