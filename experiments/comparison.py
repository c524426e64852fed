"""Running the solvers side by side, one at a time, and scoring what they return."""

from collections.abc import Iterable
from typing import Any

import pandas as pd
from tqdm import tqdm

import opp
from experiments.suites import Case
from opp.problem.errors import SolverError

SOLVERS = ("auto", "full", "pyjobshop")


def run_cases(cases: Iterable[Case], workers: int) -> pd.DataFrame:
    for solver in SOLVERS:  # Imports and compiled code are loaded outside the timing.
        _solve(solver, Case("warm-up", opp.generate(), 5), workers)
    rows = [_row(solver, case, workers) for case in tqdm(list(cases)) for solver in SOLVERS]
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


def _solve(solver: str, case: Case, workers: int) -> tuple[opp.Result, bool]:
    """The result, and whether it is that of a relaxation."""
    instance, limit = case.instance, case.time_limit
    if solver == "pyjobshop":
        from experiments import pyjobshop_peer

        return pyjobshop_peer.solve(instance, limit, workers), pyjobshop_peer.is_relaxed(instance)
    return opp.solve(instance, solver, engine="cpsat", time_limit=limit, workers=workers), False


def _row(solver: str, case: Case, workers: int) -> dict[str, Any]:
    result, relaxed = _solve(solver, case, workers)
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
