"""Planning from Python."""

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
    from opp.planner.summary.plan_summary import Summary
    from opp.planner.timescale import Timescale
    from opp.simulation.experiment import Simulation

PathLike = str | os.PathLike[str]

DEFAULT_TIME_LIMIT = 5.0


class Plan:
    """A checked plan. Printing it gives the summary, and its lists are pandas DataFrames.

    `notes` holds what `opp plan` would have said while reading the files.
    """

    def __init__(self, summary: "Summary", notes: Sequence[str], inputs: Sequence[Path]) -> None:
        self._summary, self._inputs = summary, inputs
        self.notes = tuple(notes)

    @property
    def instance(self) -> Instance:
        return self._summary.wave.instance

    @property
    def result(self) -> Result:
        return self._summary.result

    @property
    def schedule(self) -> Schedule:
        return self._summary.schedule

    @property
    def timescale(self) -> "Timescale":
        """Turns the whole ticks of `instance` and `result` into amounts and clock times."""
        return self._summary.wave.timescale

    @property
    def finish(self) -> float:
        """The end of the last pick, in the warehouse's unit."""
        return float(self.timescale.amount(self.schedule.makespan))

    @cached_property
    def picks(self) -> Any:
        from opp.planner.export.lists import as_frame, pick_columns

        return as_frame(pick_columns(self._summary))

    @cached_property
    def launches(self) -> Any:
        from opp.planner.export.lists import as_frame, launch_columns

        return as_frame(launch_columns(self._summary))

    @cached_property
    def rejected(self) -> Any:
        from opp.planner.export.lists import as_frame, rejected_columns

        return as_frame(rejected_columns(self._summary.wave.intake.rejections))

    def write(self, folder: PathLike) -> None:
        """Write the files of `opp plan`, all of them or none."""
        from opp.formats.atomic import protect_inputs
        from opp.planner.export.plan_files import FILES, write_plan

        protect_inputs(self._inputs, [Path(folder) / name for name in FILES])
        write_plan(self._summary, Path(folder), bool(self._summary.wave.intake.rejections))

    def __str__(self) -> str:
        from opp.planner.summary.facts import facts, sentences

        return "\n".join([*self.notes, sentences(facts(self._summary))])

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
    time_limit: float = DEFAULT_TIME_LIMIT,
    workers: int | None = None,
    seed: int = 0,
    iterations: int | None = None,
) -> Plan:
    """What `opp plan` does, with an argument for each flag. Files are written only with `out`.

    `orders` and `stock` are paths or DataFrames. `start` is text, a `time` or a `datetime`.
    """
    from opp.formats.atomic import protect_inputs, require_writable
    from opp.planner.export.plan_files import FILES
    from opp.planner.intake.inputs import read_inputs
    from opp.planner.intake.reading import reading_of
    from opp.planner.planned_wave import build_wave
    from opp.planner.solving import auto_options, finish_without_limits, solve_wave
    from opp.planner.summary.plan_summary import summarise

    options = auto_options(time_limit, workers, seed, iterations)
    if not isinstance(warehouse, str | os.PathLike):
        raise InputError("warehouse must be the path of a warehouse file")
    orders, stock = _table(orders, "orders"), None if stock is None else _table(stock, "stock")
    files = [source for source in (orders, Path(warehouse), stock) if isinstance(source, Path)]
    outputs = [] if out is None else [Path(out) / name for name in FILES]
    protect_inputs(files, outputs)
    require_writable(outputs)
    reading = reading_of(
        start=start,
        columns=columns,
        stock_columns=stock_columns,
        where=where,
        carry=carry,
        keep_buffers=keep_buffers,
        split_lines=split_lines,
        fill_down=fill_down,
        hidden_rows=hidden_rows,
        sheet=sheet,
        stock_sheet=stock_sheet,
        encoding=encoding,
        decimal=decimal,
        date_order=date_order,
    )
    notes: list[str] = []
    try:
        inputs = read_inputs(
            orders, Path(warehouse), stock, reading, skip_invalid=skip_invalid, tell=notes.append
        )
    except InputError as error:
        raise InputError(_for_python("\n".join([*notes, str(error)]))) from None
    wave = build_wave(inputs)
    summary = summarise(wave, solve_wave(wave, options), finish_without_limits(wave, options))
    planned = Plan(summary, notes, files)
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


def _table(source: Any, name: str) -> Any:
    if isinstance(source, str | os.PathLike):
        return Path(source)
    import pandas as pd

    if not isinstance(source, pd.DataFrame):
        raise InputError(f"{name} must be a path or a DataFrame, not a {type(source).__name__}")
    return source


def _for_python(message: str) -> str:
    hint = (
        "\nIn Python a flag is an argument, such as skip_invalid=True or columns={FIELD: HEADER}."
    )
    return message + hint * (" --" in message)
