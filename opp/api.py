"""The functions of the public interface. Each imports the heavy libraries only when called."""

import os
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain, count
from pathlib import Path
from typing import TYPE_CHECKING, Any

from opp.methods.common.options import DEFAULT_TIME_LIMIT, Options
from opp.problem.errors import InputError, SolverError
from opp.problem.explanation import Explanation, tabulate, unexplainable
from opp.problem.instance import Instance
from opp.problem.result import Result
from opp.problem.schedule import Schedule

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from opp.methods.cpo.open_model import OpenModel
    from opp.report.instances.run import Run
    from opp.report.runs.results import Results
    from opp.views.chart import Chart

PathLike = str | os.PathLike[str]


def read(path: PathLike, *, format: str | None = None) -> Instance:
    r"""Read an instance from an `opp-instance`, a job-shop or a flexible job-shop file.

    Args:
        path: The file. Its content tells its format, and it may be packed with zip or gzip.
            `FILE:NAME` chooses one instance of a file that holds many.
        format: "json", "job-shop" or "flexible", for a file whose content fits two readings.

    Returns:
        The instance. One from a shop file is named by the file's stem.

    Raises:
        InputError: The file cannot be read, or is not a valid instance.

    Warns:
        UserWarning: The file looks cut short, or has lines that are not used.

    Examples:
        >>> import opp, pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "shop.txt")
        ...     _ = path.write_text("2 2\n0 3 1 2\n1 4 0 1\n")
        ...     opp.read(path)
        <Instance shop: 2 orders, 4 lines, 2 pickers, 2 buffers>
    """
    from opp.formats.files import read_instance

    return read_instance(Path(path), format)


def read_schedule(path: PathLike) -> Schedule:
    """Read the schedule in an `opp-schedule` file, without checking it.

    Args:
        path: The file, as `write` or `opp solve --out` stores it.

    Returns:
        Its picks and containers. `check` tells whether they are valid for an instance.

    Raises:
        InputError: The file cannot be read, or is not an `opp-schedule` file.

    Examples:
        >>> import opp, tempfile
        >>> result = opp.solve(opp.generate(), "full", engine="cpsat")
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     opp.write(result, f"{folder}/schedule.json")
        ...     opp.read_schedule(f"{folder}/schedule.json") == result.schedule
        True
    """
    from opp.formats import files

    return files.read_schedule(Path(path)).schedule()


def write(item: Instance | Result, path: PathLike) -> None:
    """Store an instance or a result as JSON. The file is written whole or not at all.

    Args:
        item: An instance, for an `opp-instance` file, or a result, for an `opp-schedule` file.
        path: The file. One that exists is replaced, and a missing folder is made.

    Raises:
        InputError: The item is neither an instance nor a result.
        OppError: The file cannot be written.

    Examples:
        >>> import opp, tempfile
        >>> instance = opp.generate()
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     opp.write(instance, f"{folder}/instance.json")
        ...     opp.read(f"{folder}/instance.json") == instance
        True
    """
    from opp.formats.atomic import write_file
    from opp.formats.instance_json import encode_instance
    from opp.formats.schedule_json import encode_schedule

    if isinstance(item, Instance):
        write_file(Path(path), encode_instance(item))
    elif isinstance(item, Result):
        write_file(Path(path), encode_schedule(item))
    else:
        raise InputError(f"item must be an Instance or a Result, not a {type(item).__name__}")


def generate(
    layout: str = "L1",
    orders: int = 5,
    seed: int = 0,
    *,
    overrides: Sequence[str] = (),
    config_dir: PathLike | None = None,
) -> Instance:
    """Generate the random instance that a sweep would build from the same values.

    Args:
        layout: "L1", "L2", "L3", or the name of a layout in `config_dir`.
        orders: The number of orders.
        seed: The seed. The same values give the same instance on every platform.
        overrides: Other config values, as for `opp-run`, such as "generator.max_lines=3".
        config_dir: A folder with config files of your own.

    Returns:
        The instance.

    Raises:
        InputError: The layout or a config key is unknown, or a value is out of range.

    Examples:
        >>> import opp
        >>> opp.generate("L2", orders=20)
        <Instance I71: 20 orders, 57 lines, 4 pickers, 6 buffers>
    """
    from opp.study.sweep.configs import compose_job, quoted

    settings = [f"layout={quoted(layout)}", f"orders={orders}", f"seed={seed}", *overrides]
    return compose_job(settings, None if config_dir is None else Path(config_dir)).instance()


def solve(
    instance: Instance,
    method: str | Callable[..., Schedule | Result | None] = "auto",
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
    assignment: Mapping[tuple[str, int], tuple[str, str]] | None = None,
    start: Schedule | None = None,
    free: Iterable[tuple[str, int]] | None = None,
) -> Result:
    """Solve an instance with a built-in method or with your own, and check the schedule.

    Args:
        instance: The instance to solve.
        method: The name of a built-in method, or a function `f(instance, options, **params)`
            that returns a `Schedule` or a `Result`, or reports schedules with `options.record`.
            The function runs in this process, and what it raises passes through.
        params: The keyword arguments of such a function. For `full` and `auto`, the parts to
            switch off, as in `{"load_bounds": False}`.
        engine: "cpo" or "cpsat". The default is the method's first that can plan the instance.
        time_limit: The seconds that the method may take, model building included.
        workers: The number of threads. The default is the number of cores, up to 16.
        seed: The seed of the method's random choices.
        iterations: A budget of work for `auto`, so that its runs repeat.
        solver_params: The engine's own parameters, by the names in its manual.
        log: A file for the engine's log.
        export: A file for the model, which is written before it is solved: in the CPO format on
            "cpo", and as protobuf text on "cpsat". Further models go to NAME-2, NAME-3 and so on.
        assignment: For `full` and `auto`, `{(order id, line number): (picker, buffer)}` fixes
            those lines. Lines count from 1. With all of them, `full` is the paper's step 2.
        start: For `full` and `auto`, a valid schedule to begin from, which must agree with any
            `assignment`. The result is never worse.
        free: With `start`, the `(order id, line number)` of the lines to optimise again. The
            others keep their picker, their buffer and their sequence on that picker.

    Returns:
        The result, with no schedule if none was found. A schedule has passed the checker, except
        that a printed model may return one with the status `invalid` and its `violations`. Under
        `assignment` or `free` the problem is restricted, so the result has no `lower_bound` and
        is neither `optimal` nor, on the solver's word, `infeasible`.

    Raises:
        InputError: A name or a value is wrong, the checker rejects `start`, or the method cannot
            plan this instance.
        SolverError: The engine failed, or the method returned an invalid schedule or bound.
        Interrupted: Ctrl-C ended a built-in method, or an own one that had recorded a schedule.
            Its `result` holds the best so far.
        OppError: The engine is not installed, or `log` or `export` cannot be written.

    Examples:
        >>> import opp
        >>> instance = opp.generate("L2", orders=5)
        >>> best = opp.solve(instance, "full", engine="cpsat")
        >>> def as_listed(instance, options):
        ...     return opp.schedule_in_order(instance, instance.orders)
        >>> ours = opp.solve(instance, as_listed)
        >>> print(best.status, ours.status, best.makespan <= ours.makespan)
        optimal feasible True
    """
    from opp.methods.common.cores import default_workers
    from opp.methods.common.engines import ENGINES
    from opp.methods.common.subproblem import Subproblem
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
    subproblem = Subproblem.of(instance, assignment, start, free)
    if not callable(method):
        ENGINES[options.engine].require()
    if options.log is not None:
        from opp.formats.atomic import write_file

        write_file(options.log, b"")
    return solve_checked(instance, method, options, params, subproblem=subproblem)


def model(instance: Instance) -> "OpenModel":
    """Return the Full model on docplex, unsolved, to change its objective or add constraints.

    It is the model that `full` solves on CP Optimizer. Lines are numbered from 1.

    | Attribute | What it is |
    |---|---|
    | `cpo` | The `CpoModel` |
    | `line[order, number]` | A line's interval variable |
    | `choice[order, number, picker, buffer]` | The interval that is present in that mode |
    | `makespan` | The expression that is minimised at first |
    | `minimize(expression)` | Replaces the objective |
    | `solve(options=None)` | Solves it, by default for up to 60 s, and returns a `Result` |

    The result's schedule has passed the checker, and its `objective` and `objective_bound` are the
    solver's. Since the model may have been changed, it has no `lower_bound` and is never
    `optimal`, and `infeasible` speaks of this model alone.

    Args:
        instance: The paper's problem, with or without pick times by picker.

    Returns:
        The model.

    Raises:
        InputError: The instance has a feature that the model lacks, such as due times.

    Examples:
        >>> import opp
        >>> model = opp.model(opp.generate())
        >>> model.minimize(model.cpo.end_of(model.line["O1", 1]))
        >>> result = model.solve()
        >>> result.objective == result.objective_bound == result.schedule.picks[0].end
        True
    """
    from opp.methods.cpo.open_model import OpenModel

    return OpenModel(instance)


def _model_writer(path: Path, method: object) -> Callable[[str], None]:
    """Return a function that writes the first model to `path`, the next to NAME-2, and so on."""
    from opp.formats.atomic import write_file
    from opp.methods.catalog import METHODS

    if not isinstance(method, str) or METHODS[method].is_compiled:
        name = "an own method" if callable(method) else f"the method {method}"
        raise InputError(f"{name} has no model to export; choose one that has, such as full")
    paths = chain([path], (path.with_stem(f"{path.stem}-{number}") for number in count(2)))
    return lambda model: write_file(next(paths), model)


def gantt(instance: Instance, schedule: Schedule | Result, ax: "Axes | None" = None) -> "Figure":
    """Draw a schedule as a Gantt chart, with its rides, its laps and its critical path.

    Args:
        instance: The instance that was scheduled.
        schedule: The schedule to draw, or a result, whose method is then named in the title. In
            that of a printed model a picker may have two lines at once, which are marked.
        ax: The matplotlib axes to draw into, under your own `rcParams`. Else a figure is made.

    Returns:
        The matplotlib figure, which a notebook shows and `savefig` stores.

    Raises:
        InputError: There is no schedule, or the checker rejects it for another reason.

    Examples:
        >>> import opp
        >>> instance = opp.generate("L2")
        >>> figure = opp.gantt(instance, opp.schedule_in_order(instance, instance.orders))
        >>> [label.get_text() for label in figure.axes[0].get_yticklabels()]
        ['P1', 'P2', 'P3', 'P4']
    """
    from opp.views.gantt import draw_gantt, draw_gantt_into

    chart = _explainable(instance, schedule)
    if ax is None:
        return draw_gantt(chart)
    draw_gantt_into(ax, chart)
    return ax.figure.figure  # The first is a subfigure, if the axes lie in one.


def explain(instance: Instance, schedule: Schedule | Result) -> Explanation:
    """Find why a schedule ends when it does, and where each picker's and order's time goes.

    Args:
        instance: The instance that was scheduled.
        schedule: The schedule, or a result that has one. It may be a printed model's.

    Returns:
        Its critical path, pickers and orders, as three tables.

    Raises:
        InputError: There is no schedule, or it breaks a rule that the printed models keep.

    Examples:
        >>> import opp
        >>> instance = opp.generate("L2")
        >>> schedule = opp.schedule_in_order(instance, instance.orders)
        >>> path = opp.explain(instance, schedule).critical_path
        >>> int((path["end"] - path["start"]).sum()) == schedule.makespan
        True
    """
    return tabulate(instance, _explainable(instance, schedule).schedule)


def _explainable(instance: Instance, given: Schedule | Result | None) -> "Chart":
    from opp.views.chart import Chart

    schedule, method = (given.schedule, given.method) if isinstance(given, Result) else (given, "")
    if not isinstance(schedule, Schedule):
        cause = "there is none" if schedule is None else f"it is a {type(schedule).__name__}"
        raise InputError(f"schedule must be a Schedule, or a Result that has one, but {cause}")
    chart = Chart(instance, schedule, method)
    if violations := unexplainable(chart.violations):
        raise InputError(f"the schedule is not valid: {violations[0]}")
    return chart


def sweep(
    overrides: str | Sequence[str], *, out: PathLike, config_dir: PathLike | None = None
) -> Any:
    """Run the sweep that `opp-run` would, and load its runs. What `out` holds is not solved again.

    It works in a notebook, and a script needs no `__main__` guard. An own method must be in a
    module that can be imported, since it runs in a process of its own.

    Args:
        overrides: The config values, as for `opp-run`, such as `["layout=L1,L2", "seed=0,1"]`.
            One string is split into them as a shell would.
        out: The results folder.
        config_dir: A folder with config files of your own.

    Returns:
        The rows of `load_runs(out)` that belong to this sweep. A run that failed has none: its
        cause is printed, and the next call retries it.

    Raises:
        InputError: A config key is unknown, a value is wrong, or a method cannot be found.
        SolverError: Every run failed.
        OppError: The engine is not installed, or `out` cannot be written.

    Examples:
        >>> import opp, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     runs = opp.sweep(["layout=L1,L2", "engine=cpsat", "jobs=1"], out=folder)
        >>> list(runs["layout"]), set(runs["status"])
        (['L1', 'L2'], {'optimal'})
    """
    from opp.study.sweep.execute import run_overrides

    summary = run_overrides(overrides, out, config_dir)
    if len(summary.failed) == len(summary.keys):
        raise SolverError(str(summary))
    print(summary, file=sys.stderr)
    runs = load_runs(summary.folder)
    return runs[runs["key"].isin({*summary.keys} - {*summary.failed})].reset_index(drop=True)


def load_runs(*folders: PathLike, all_runs: bool = False) -> Any:
    """Load the runs in one or more results folders as a table. No method is imported.

    Args:
        *folders: The folders that sweeps wrote, as `out=` names them.
        all_runs: Also give the failed runs, whose `status` is "failed", and the runs that come
            with `opp` and that the report draws on, whose `source` is "published".

    Returns:
        A pandas DataFrame with a row for each run, and the columns of a report's `runs.csv`.

    Raises:
        InputError: A folder does not exist or holds no runs.

    Examples:
        >>> import opp
        >>> runs = opp.load_runs("tests/data/stored")
        >>> sorted(runs["method"])
        ['full', 'pickers']
    """
    from opp.report.runs.export import export_runs

    return export_runs(_load_results(folders, all_runs).runs, all_runs)


def load_run(folder: PathLike, key: str) -> "Run":
    """Open one run, with its instance and its schedule. Nothing is solved.

    Args:
        folder: The folder that a sweep wrote, as `out=` names it.
        key: Any `key` of `load_runs(folder, all_runs=True)`.

    Returns:
        The run's `instance`, `result` and `config`.

    Raises:
        InputError: The key is unknown, or the folder has lost the run's instance.

    Examples:
        >>> import opp
        >>> key = opp.load_runs("tests/data/stored")["key"][0]
        >>> run = opp.load_run("tests/data/stored", key)
        >>> run.config["method"]["name"], opp.check(run.instance, run.result.schedule)
        ('full', [])
    """
    from opp.report.instances import run

    return run.load_run(Path(folder), str(key))


def figure(folder: PathLike, name: str) -> "Figure":
    """Draw a figure of a folder's report anew, to change it or to save it in your own style.

    Each of your `rcParams` that differs from matplotlib's default overrides the report's style.

    Args:
        folder: The folder that a sweep wrote. Its `report.yaml` applies, and no report need exist.
        name: The figure's name in the report's folder `figures`, such as "fig18" or "excess".

    Returns:
        A matplotlib figure, which a notebook shows and `savefig` stores.

    Raises:
        InputError: The folder holds no runs, or its report has no such figure.

    Examples:
        >>> import opp
        >>> opp.figure("tests/data/stored", "profile").axes[0].get_xlabel()
        'Ratio to the best makespan found'
    """
    from opp.report.build import find_picture
    from opp.report.options import read_options
    from opp.report.runs.results import load_results
    from opp.views.style import with_callers_settings

    results = load_results([Path(folder)], options=read_options(Path(folder)))
    return with_callers_settings(find_picture(results, str(name)).draw)


def load_traces(*folders: PathLike) -> Any:
    """Load the progress of the runs in one or more results folders as a table.

    Args:
        *folders: The folders that sweeps wrote, as `out=` names them.

    Returns:
        A pandas DataFrame with a row for each moment at which a run's best schedule or bound
        changed, ending with its result. The columns are `key`, as in `load_runs`, `instance`,
        `variant`, `seconds`, `makespan`, `lower_bound`, and `lateness` where there are due times.

    Raises:
        InputError: A folder does not exist or holds no runs.

    Examples:
        >>> import opp
        >>> traces = opp.load_traces("tests/data/stored")
        >>> runs = opp.load_runs("tests/data/stored").set_index("key")
        >>> dict(traces.groupby("key")["makespan"].last()) == dict(runs["makespan"])
        True
    """
    from opp.report.runs.export import export_traces

    results = _load_results(folders, with_stored=False)
    return export_traces(results.runs, results.traces)


def _load_results(folders: Sequence[PathLike], with_stored: bool) -> "Results":
    from opp.report.paper.stored import with_stored_runs
    from opp.report.runs.results import load_results

    results = load_results([Path(folder) for folder in folders])
    return with_stored_runs(results)[0] if with_stored else results
