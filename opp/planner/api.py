"""`opp.plan` and `opp.simulate`. Heavy libraries are imported only when they are called."""

import os
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from opp.problem.errors import InputError
from opp.problem.instance import Instance
from opp.problem.result import Result
from opp.problem.schedule import Schedule
from opp.simulation.settings import Settings

if TYPE_CHECKING:
    from opp.planner.plan_record import LikelyFinish
    from opp.planner.summary.plan_summary import Summary
    from opp.planner.timescale import Timescale
    from opp.simulation.experiment import Simulation

PathLike = str | os.PathLike[str]

DEFAULT_TIME_LIMIT = 5.0


class Plan:
    """A launch order, routes and a cap on containers, with the lists for the floor.

    `opp.plan` makes one. Printing it gives the summary of `opp plan`.

    Attributes:
        notes: The messages that `opp plan` prints while it reads the files.
    """

    def __init__(self, summary: "Summary", notes: Sequence[str], inputs: Sequence[Path]) -> None:
        self._summary, self._inputs = summary, inputs
        self.notes = tuple(notes)

    @property
    def instance(self) -> Instance:
        """The wave as an instance, which counts in the ticks of `timescale`."""
        return self._summary.wave.instance

    @property
    def result(self) -> Result:
        """The schedule with its status and its bound, which hold for exact pick times."""
        return self._summary.result

    @property
    def schedule(self) -> Schedule:
        """The checked schedule if every pick takes exactly its planned time."""
        return self._summary.schedule

    @property
    def timescale(self) -> "Timescale":
        """The scale that turns the whole ticks of `instance` and `result` into times."""
        return self._summary.wave.timescale

    @property
    def finish(self) -> float:
        """The end of the last pick with exact pick times, in the warehouse's unit."""
        return float(self.timescale.amount(self.schedule.makespan))

    @property
    def likely(self) -> "LikelyFinish":
        """The `mean` and the `p90` of the finish when pick times vary, in the warehouse's unit."""
        from opp.planner.plan_record import likely_finish_of

        return likely_finish_of(self._summary)

    @property
    def containers(self) -> int | None:
        """The most containers to keep under way, or None if there is no limit."""
        return self._summary.cap

    @cached_property
    def picks(self) -> Any:
        """The rows of `picks.csv`, as a pandas DataFrame."""
        from opp.planner.export.lists import as_frame, pick_columns

        return as_frame(pick_columns(self._summary))

    @cached_property
    def launches(self) -> Any:
        """The rows of `launches.csv`, as a pandas DataFrame."""
        from opp.planner.export.lists import as_frame, launch_columns

        return as_frame(launch_columns(self._summary))

    @cached_property
    def rejected(self) -> Any:
        """The rows that `skip_invalid` left out, as a pandas DataFrame."""
        from opp.planner.export.lists import as_frame, rejected_columns

        return as_frame(rejected_columns(self._summary.wave.intake.rejections))

    def write(self, folder: PathLike) -> None:
        """Write the files of `opp plan`, all of them or none, in place of an earlier plan's.

        Args:
            folder: The folder for the files. It is made if need be.

        Raises:
            InputError: A file would overwrite one of the plan's inputs.
            OppError: A file could not be written.
        """
        from opp.formats.atomic import protect_inputs
        from opp.planner.export.plan_files import PLAN, write_plan

        protect_inputs(self._inputs, [Path(folder) / name for name in PLAN.names])
        write_plan(self._summary, Path(folder), bool(self._summary.wave.intake.rejections))

    def __str__(self) -> str:
        from opp.planner.summary.facts import sentences

        return "\n".join([*self.notes, sentences(self._summary)])

    def __repr__(self) -> str:
        finish = self.timescale.moment(self.schedule.makespan)
        return f"<Plan {self.instance.name}: {len(self.instance.orders)} orders, finish {finish}>"


def plan(
    orders: Any,
    warehouse: PathLike,
    *,
    stock: Any = None,
    out: PathLike | None = None,
    start: Any = None,
    columns: Mapping[str, str] | None = None,
    stock_columns: Mapping[str, str] | None = None,
    where: Mapping[str, object] | None = None,
    carry: str | Sequence[str] = (),
    keep_buffers: bool = False,
    split_lines: bool = False,
    fill_down: bool = False,
    skip_invalid: bool = False,
    hidden_rows: str | None = None,
    sheet: str | None = None,
    stock_sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    cv: float = Settings.cv,
    time_limit: float = DEFAULT_TIME_LIMIT,
    workers: int | None = None,
    seed: int = 0,
    iterations: int | None = None,
) -> Plan:
    """Plan a wave of orders, as `opp plan` does. Each of its flags is an argument.

    Args:
        orders: A file or a pandas DataFrame with one row for each line.
        warehouse: The YAML file that describes the conveyor and the pickers.
        stock: A file or a DataFrame that says where the products are. Without it, a product is
            in every buffer that the orders name for it.
        out: The folder for the plan's files. Without it, nothing is written.
        start: When the wave starts, as text, a `time` or a `datetime`.
        columns: The header of each field that is not recognised, such as `{"buffer": "Aisle"}`.
        stock_columns: The same for the stock.
        where: Headers with the value, or the list of values, that a row must have to be planned.
        carry: The headers of columns to show on the pick lists.
        keep_buffers: Whether each line must be picked in the buffer that its row names.
        split_lines: Whether a line that no buffer can fill is taken from several.
        fill_down: Whether an empty cell of an order repeats the one above it.
        skip_invalid: Whether bad rows are left out, where they would otherwise stop the plan.
        hidden_rows: What to do with a workbook's hidden rows: "keep" or "skip".
        sheet: The name of the sheet that holds the orders.
        stock_sheet: The name of the sheet that holds the stock.
        encoding: The encoding of text files, if it cannot be told.
        decimal: The decimal mark, if it cannot be told.
        date_order: The order of a date's parts, if it cannot be told: "dmy" or "mdy".
        cv: The variation to plan for, as a pick time's standard deviation over its mean, from 0
            to 5. With 0 the plan is for exact times.
        time_limit: The seconds that the search may take.
        workers: The number of threads. It defaults to the cores, up to 16.
        seed: The seed of the search.
        iterations: A budget of work in place of time, so that the plan repeats.

    Returns:
        The plan, whose schedule has passed the checker.

    Raises:
        InputError: An argument or a file is bad, or no plan can fit the shifts.
        SolverError: No plan was found in time.
        Interrupted: Ctrl-C ended the search. Its `result` is the best that was known by then.

    Examples:
        >>> import opp
        >>> files = "docs/example/orders.csv", "docs/example/warehouse.yaml"
        >>> plan = opp.plan(*files, stock="docs/example/stock.csv", iterations=100)
        >>> len(plan.launches), len(plan.picks)
        (8, 20)
        >>> plan.containers <= 4 and plan.likely.mean < plan.likely.p90
        True
    """
    from opp.planner.intake.read_options import read_options_of
    from opp.planner.planning import SearchOptions, plan_orders

    search = SearchOptions.of(cv, time_limit, workers, seed, iterations)
    if not isinstance(warehouse, str | os.PathLike):
        raise InputError("warehouse must be the path of a warehouse file")
    orders, stock = _table(orders, "orders"), None if stock is None else _table(stock, "stock")
    sources = orders, Path(warehouse), stock
    read_options = read_options_of(
        start=start,
        columns=columns,
        stock_columns=stock_columns,
        where=where,
        carry=carry,
        keep_buffers=keep_buffers,
        split_lines=split_lines,
        fill_down=fill_down,
        skip_invalid=skip_invalid,
        hidden_rows=hidden_rows,
        sheet=sheet,
        stock_sheet=stock_sheet,
        encoding=encoding,
        decimal=decimal,
        date_order=date_order,
    )
    notes: list[str] = []
    folder = None if out is None else Path(out)
    try:
        summary = plan_orders(*sources, read_options, search, folder, notes.append)
    except InputError as error:
        raise InputError(_for_python("\n".join([*notes, str(error)]))) from None
    planned = Plan(summary, notes, [source for source in sources if isinstance(source, Path)])
    if out is not None:
        planned.write(out)
    return planned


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
    """Run a plan many times with pick times that vary, as `opp simulate` does.

    Args:
        plan: A result of `opp.plan`, or a folder that holds one.
        cv: A pick time's standard deviation over its mean, from 0 to 5.
        runs: The number of runs, up to 100,000.
        seed: The seed of the pick times. It gives the same result on any number of cores.
        workers: The number of processes. It defaults to the cores.
        out: The folder for the simulation's files. Without it, nothing is written.
        progress: Whether to show a progress bar.

    Returns:
        The simulation, with its times in the warehouse's unit.

    Raises:
        InputError: An argument is out of range, or the folder holds no valid plan.
        OppError: A file could not be written.

    Examples:
        >>> import opp
        >>> files = "docs/example/orders.csv", "docs/example/warehouse.yaml"
        >>> plan = opp.plan(*files, stock="docs/example/stock.csv", iterations=100)
        >>> simulation = opp.simulate(plan, runs=50)
        >>> len(simulation.finish.finishes), simulation.finish.p50 < simulation.finish.p90
        (50, True)
    """
    from opp.planner.plan_record import StoredPlan, as_stored
    from opp.planner.robustness.simulate_plan import simulate_plan
    from opp.planner.robustness.simulation_files import write_simulation

    settings, folder = Settings(cv=cv, runs=runs, seed=seed), None if out is None else Path(out)
    source: Path | StoredPlan
    if isinstance(plan, Plan):
        source = as_stored(plan._summary)
    elif isinstance(plan, str | os.PathLike):
        source = Path(plan)
    else:
        raise InputError(f"plan must be a folder or a Plan, not a {type(plan).__name__}")
    summary = simulate_plan(source, settings, workers, folder, progress)
    if folder:
        write_simulation(summary, folder, source if isinstance(source, Path) else None)
    return summary.simulation.divided(summary.plan.timescale.scale)


def _table(source: Any, name: str) -> Any:
    if isinstance(source, str | os.PathLike):
        return Path(source)
    import pandas as pd

    if not isinstance(source, pd.DataFrame):
        raise InputError(f"{name} must be a path or a DataFrame, not a {type(source).__name__}")
    return source


def _for_python(message: str) -> str:
    if " --" not in message:
        return message
    example = "skip_invalid=True or columns={FIELD: HEADER}"
    return f"{message}\nIn Python a flag is an argument, such as {example}."
