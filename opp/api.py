"""The functions of the public interface. Each imports the heavy libraries only when called."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from opp.problem.instance import Instance
from opp.problem.result import Result
from opp.problem.schedule import Schedule

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PathLike = str | os.PathLike[str]

DEFAULT_TIME_LIMIT = 60.0
_MAX_DEFAULT_WORKERS = 16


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
    from opp.study.configs import compose_job, quoted

    settings = [f"layout={quoted(layout)}", f"orders={orders}", f"seed={seed}", *overrides]
    return compose_job(settings, None if config_dir is None else Path(config_dir)).instance()


def solve(
    instance: Instance,
    method: str = "auto",
    *,
    engine: str | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    workers: int | None = None,
    seed: int = 0,
    iterations: int | None = None,
) -> Result:
    """A result whose schedule, if it has one, has passed the checker.

    Only a printed model may return one that has not, with the status `invalid` and `violations`.

    `workers` defaults to the cores, up to 16. Ctrl-C raises `Interrupted` with the best so far.
    """
    from opp.methods.common.cores import available_cores
    from opp.methods.common.options import Options
    from opp.methods.registry import choose_engine, solve_checked

    options = Options(
        engine=choose_engine(method, engine, instance.features),
        time_limit=time_limit,
        workers=min(available_cores(), _MAX_DEFAULT_WORKERS) if workers is None else workers,
        seed=seed,
        iterations=iterations,
    )
    return solve_checked(instance, method, options)


def gantt(instance: Instance, schedule: Schedule) -> "Figure":
    """A matplotlib chart of a valid schedule, with one row per picker."""
    from opp.problem.checker import check
    from opp.problem.errors import InputError
    from opp.views.gantt import draw_gantt

    if violations := check(instance, schedule):
        raise InputError(f"the schedule is not valid: {violations[0]}")
    return draw_gantt(instance, schedule)


def load_runs(*folders: PathLike) -> Any:
    """The run table of one or more results folders, as a pandas DataFrame."""
    from opp.report.evidence import gather

    return gather([Path(folder) for folder in folders]).public_runs()
