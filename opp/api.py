"""The functions of the public interface. Each imports the heavy libraries only when called."""

import os
from collections.abc import Callable, Mapping, Sequence
from itertools import chain, count
from pathlib import Path
from typing import TYPE_CHECKING, Any

from opp.methods.common.options import Options
from opp.planner.api import Plan
from opp.problem.errors import InputError
from opp.problem.instance import Instance
from opp.problem.result import Result
from opp.problem.schedule import Schedule
from opp.simulation.settings import Settings

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from opp.simulation.experiment import Simulation

PathLike = str | os.PathLike[str]

DEFAULT_TIME_LIMIT = 60.0


def read(path: PathLike, *, format: str | None = None) -> Instance:
    """An instance from an `opp-instance`, a job-shop or a flexible job-shop file.

    The content tells which. If two readings fit, `format` is "job-shop" or "flexible".
    """
    from opp.formats.files import read_instance

    return read_instance(Path(path), format)


def read_schedule(path: PathLike) -> Schedule:
    """The picks of an `opp-schedule` file, unchecked."""
    from opp.formats import files

    return files.read_schedule(Path(path)).schedule()


def write(item: Instance | Result, path: PathLike) -> None:
    """Store an instance or a result as JSON, atomically."""
    from opp.formats.atomic import write_file
    from opp.formats.instance_json import encode_instance
    from opp.formats.schedule_json import encode_schedule

    data = encode_instance(item) if isinstance(item, Instance) else encode_schedule(item)
    write_file(Path(path), data)


def generate(
    layout: str = "L1",
    orders: int = 5,
    seed: int = 0,
    *,
    overrides: Sequence[str] = (),
    config_dir: PathLike | None = None,
) -> Instance:
    """The instance that a sweep would build. `overrides` are as for `opp-run`."""
    from opp.study.hydra.configs import compose_job, quoted

    settings = [f"layout={quoted(layout)}", f"orders={orders}", f"seed={seed}", *overrides]
    return compose_job(settings, None if config_dir is None else Path(config_dir)).instance()


def solve(
    instance: Instance,
    method: str | Callable[..., Schedule | Result] = "auto",
    *,
    params: Mapping[str, Any] | None = None,
    engine: str | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    workers: int | None = None,
    seed: int = 0,
    iterations: int | None = None,
    solver_params: Mapping[str, Any] | None = None,
    log: PathLike | None = None,
    export: PathLike | None = None,
) -> Result:
    """A result whose schedule, if it has one, has passed the checker.

    Only a printed model may return one that has not, with the status `invalid` and `violations`.

    `workers` defaults to the cores, up to 16. Ctrl-C raises `Interrupted` with the best so far.
    """
    from opp.methods.common.cores import default_workers
    from opp.methods.registry import choose_engine, solve_checked

    options = Options(
        engine=choose_engine(method, engine, instance.features),
        time_limit=time_limit,
        workers=default_workers() if workers is None else workers,
        seed=seed,
        iterations=iterations,
        solver_params={} if solver_params is None else solver_params,
        log=None if log is None else Path(log),
        export=None if export is None else _model_writer(Path(export), method),
    )
    if options.log is not None:
        from opp.formats.atomic import write_file

        write_file(options.log, b"")
    return solve_checked(instance, method, options, params)


def _model_writer(path: Path, method: object) -> Callable[[str], None]:
    """Return a function that writes the first model to `path`, the next to NAME-2, and so on."""
    from opp.formats.atomic import write_file

    if method in ("auto", "file_order") or callable(method):
        raise InputError("this method has no single model to export; use one such as full")
    paths = chain([path], (path.with_stem(f"{path.stem}-{number}") for number in count(2)))
    return lambda model: write_file(next(paths), model.encode())


def simulate(
    plan: Plan | PathLike,
    *,
    cv: float = Settings.cv,
    runs: int = Settings.runs,
    seed: int = Settings.seed,
    workers: int | None = None,
    out: PathLike | None = None,
    progress: bool = False,
) -> "Simulation":
    """How a plan, or that in a folder, fares if pick times vary. Files are written only with `out`.

    The result is in the warehouse's time unit, and repeats from its seed on any number of cores.
    """
    from opp.planner.robustness.folder import StoredPlan
    from opp.planner.robustness.run import forecast

    settings, folder = Settings(cv=cv, runs=runs, seed=seed), None if out is None else Path(out)
    source: Path | StoredPlan
    if isinstance(plan, Plan):
        source = StoredPlan(plan.instance, plan.schedule, plan.timescale)
    elif isinstance(plan, str | os.PathLike):
        source = Path(plan)
    else:
        raise InputError(f"plan must be a folder or a Plan, not a {type(plan).__name__}")
    outlook = forecast(source, settings, workers, folder, progress)
    return outlook.simulation.divided(outlook.plan.timescale.scale)


def gantt(instance: Instance, schedule: Schedule) -> "Figure":
    """A matplotlib chart of a valid schedule, with one row per picker."""
    from opp.problem.checker import check
    from opp.views.gantt import draw_gantt

    if violations := check(instance, schedule):
        raise InputError(f"the schedule is not valid: {violations[0]}")
    return draw_gantt(instance, schedule)


def load_runs(*folders: PathLike) -> Any:
    """The run table of one or more results folders, as a pandas DataFrame."""
    from opp.report.runs.evidence import gather

    return gather([Path(folder) for folder in folders]).public_runs()
