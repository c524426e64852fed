"""Running the solvers side by side, one at a time, and scoring what they return."""

from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from functools import partial
from typing import Any

import pandas as pd
from tqdm import tqdm

import opp
from experiments.release_peer import Solver, release_solver
from experiments.suites import HARD, Case
from opp.problem.errors import SolverError

SOLVERS = ("auto", "release", "full", "pyjobshop")
_ON_HARD_SHOPS = ("auto", "release")


def run_cases(cases: Iterable[Case], names: Sequence[str], workers: int) -> pd.DataFrame:
    with ExitStack() as stack:
        solvers = {name: _start(name, stack) for name in SOLVERS if name in ("auto", *names)}
        for solve in solvers.values():  # Imports and compiled code are loaded outside the timing.
            solve(opp.generate(), 5, workers)
        rows = [
            _row(name, case, solve(case.instance, case.time_limit, workers))
            for case in tqdm(list(cases))
            for name, solve in solvers.items()
            if name in _ON_HARD_SHOPS or case.suite not in HARD
        ]
    return pd.DataFrame(rows).astype(dict.fromkeys(("makespan", "bound", "upper"), float))


def score(runs: pd.DataFrame) -> pd.DataFrame:
    """Adds the `excess` over the best known makespan, or else over the best bound of the run."""
    exact_bounds = runs["bound"].where(~runs["relaxed"])
    best_bound = exact_bounds.groupby([runs["suite"], runs["instance"]]).transform("max")
    target = runs["upper"].fillna(best_bound)
    return runs.assign(target=target, excess=100 * (runs["makespan"] / target - 1))


def require_consistent(case: Case, result: opp.Result) -> None:
    """Published bounds are a check on the solvers."""
    name = f"{result.method} on {case.instance.name}"
    if result.schedule and (violations := opp.check(case.instance, result.schedule)):
        raise SolverError(f"{name}: {violations[0]}")
    if case.lower is not None and (result.makespan or case.lower) < case.lower:
        raise SolverError(f"{name}: makespan {result.makespan} is below the bound {case.lower}")
    if case.upper is not None and (result.lower_bound or 0) > case.upper:
        raise SolverError(f"{name}: bound {result.lower_bound} is above the solution {case.upper}")


def _start(name: str, stack: ExitStack) -> Solver:
    if name == "release":
        return stack.enter_context(release_solver())
    if name == "pyjobshop":
        from experiments import pyjobshop_peer

        return pyjobshop_peer.solve
    return partial(_solve_here, name)


def _solve_here(method: str, instance: opp.Instance, limit: float, workers: int) -> opp.Result:
    return opp.solve(instance, method, engine="cpsat", time_limit=limit, workers=workers)


def _row(solver: str, case: Case, result: opp.Result) -> dict[str, Any]:
    relaxed = False
    if solver == "pyjobshop":
        from experiments.pyjobshop_peer import is_relaxed

        relaxed = is_relaxed(case.instance)
    if not relaxed:
        require_consistent(case, result)
    return {
        "suite": case.suite,
        "instance": case.instance.name,
        "solver": solver,
        "relaxed": relaxed,
        "time_limit": case.time_limit,
        "proved": result.status is opp.Status.OPTIMAL,
        "makespan": result.makespan,
        "bound": result.lower_bound,
        "upper": case.upper,
        "seconds": result.seconds,
        "trace": result.trace,
    }
