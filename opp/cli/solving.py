"""Solver flags and Ctrl-C handling, shared by the commands that solve."""

from argparse import ArgumentParser
from collections.abc import Callable

import opp
from opp.cli.console import say


def add_solver_arguments(parser: ArgumentParser, time_limit: float) -> None:
    add = parser.add_argument
    add("--time-limit", type=float, default=time_limit, metavar="S",
        help="seconds for the search; default: %(default)g")  # fmt: skip
    add("--workers", type=int, metavar="N", help="threads; default: the cores, up to 16")
    add("--seed", type=int, default=0, metavar="N", help="the solver's seed; default: 0")
    add("--iterations", type=int, metavar="N", help="a budget of work, so that runs repeat")


def solve_interruptibly(solve: Callable[[], opp.Result]) -> tuple[opp.Result, bool]:
    """Return the result, and whether Ctrl-C cut the solve short."""
    try:
        return solve(), False
    except opp.Interrupted as stop:
        if stop.result.schedule is None:
            raise
        say("interrupted; this is the best schedule so far")
        return stop.result, True


def load_compiled_code(instance: opp.Instance) -> None:
    """Load the search before the solve, and say so if it has to be compiled."""
    from opp.methods.auto import load

    load(instance, on_compile=lambda: say("compiling the search; this happens once"))
