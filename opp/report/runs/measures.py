"""The measures of a run. Every table, figure and export takes them from `MEASURES`."""

import math
from collections.abc import Callable, Collection
from dataclasses import KW_ONLY, dataclass
from operator import attrgetter
from typing import Annotated, Literal

import msgspec
import pandas as pd

from opp.formats.schedule_json import ScheduleDocument
from opp.problem.errors import InputError, unknown
from opp.problem.laps import count_laps
from opp.problem.result import relative_gap
from opp.report.runs.excess import fraction_above, primal_integrals

Table = Literal["runs", "variants", "groups", "scenarios"]

# The prefix of the columns that hold the methods' own measures.
OWN = "measures."

_START, _END = attrgetter("start"), attrgetter("end")


class _Order(msgspec.Struct, gc=False):
    lines: list[msgspec.Raw]


class _Floor(msgspec.Struct, gc=False):
    lap: Annotated[int, msgspec.Meta(ge=1)]


class InstanceOutline(msgspec.Struct):
    """The fields of an instance's file that a report reads. A whole `Instance` is slow to build."""

    orders: list[_Order]
    pickers: dict[str, msgspec.Raw]
    depot_travel: dict[str, int]
    travel: dict[str, dict[str, int]]
    floor: _Floor | None = None


@dataclass(frozen=True)
class Measure:
    """A number by which runs are described and compared. It is a column of the table of runs.

    Attributes:
        name: Its name in CSV files and for `--measure`.
        label: Its name within a sentence.
        unit: The unit in which it is shown. One in "%" is stored as a fraction.
        pattern: The format of one run's value.
        mean_pattern: Gives the format of a mean, where that is not the usual one.
        of_run: Computes it from a result and its instance, which is None if that file is lost.
        of_table: Computes it for all runs at once instead, from the tables of runs and traces.
        needs_schedule: Whether only a run with a schedule has a value.
        left_out_of: The tables that show it only when it is the measure that is compared.
        is_own: Whether a method reported it, in `Result.measures`.
    """

    name: str
    label: str
    unit: str = ""
    pattern: str = ".0f"
    _: KW_ONLY
    mean_pattern: Callable[[float], str] | None = None
    of_run: Callable[[ScheduleDocument, InstanceOutline | None], float | None] | None = None
    of_table: Callable[[pd.DataFrame, pd.DataFrame], pd.Series] | None = None
    needs_schedule: bool = True
    more_is_better: bool = False
    left_out_of: tuple[Table, ...] = ()
    is_own: bool = False

    @property
    def column(self) -> str:
        """Its column in the table of runs."""
        return OWN + self.name if self.is_own else self.name

    @property
    def title(self) -> str:
        """The heading of a column or an axis, such as "Gap (%)"."""
        if self.is_own:
            return self.label
        return self.label[:1].upper() + self.label[1:] + (f" ({self.unit})" if self.unit else "")

    @property
    def scale(self) -> int:
        """The factor from a stored value to one in `unit`."""
        return 100 if self.unit == "%" else 1

    @property
    def is_whole(self) -> bool:
        return self.pattern == ".0f"

    def text(self, value: float) -> str:
        """Format one run's value for a table's cell. A missing one is a dash."""
        return self._formatted(value, self.pattern)

    def mean_text(self, mean: float) -> str:
        """Format a mean for a table's cell."""
        usual = ".1f" if self.is_whole else self.pattern
        return self._formatted(mean, self.mean_pattern(mean) if self.mean_pattern else usual)

    def _formatted(self, value: float, pattern: str) -> str:
        return "–" if math.isnan(value) else format(self.scale * value + 0.0, pattern)


def _flow_time(result: ScheduleDocument, _: InstanceOutline | None) -> int | None:
    """Return the sum of the orders' ends."""
    ends = {pick.order: pick.end for pick in sorted(result.picks, key=_END)}
    return sum(ends.values()) if ends else None


def _laps(result: ScheduleDocument, instance: InstanceOutline | None) -> int | None:
    if instance is None or not result.picks:
        return None
    try:
        return count_laps(instance, result.picks, result.containers).total()
    except KeyError:  # An edited record may name a buffer that its instance lacks.
        return None


def _utilisation(result: ScheduleDocument, instance: InstanceOutline | None) -> float | None:
    """Return the share of the time up to the makespan that the pickers spend picking."""
    if not (instance and instance.pickers and result.picks and result.makespan):
        return None
    busy: int = sum(map(_END, result.picks)) - sum(map(_START, result.picks))
    return busy / (len(instance.pickers) * result.makespan)


MEASURES = (
    Measure("lateness", "lateness", of_run=lambda result, _: result.lateness),
    Measure(
        "makespan",
        "makespan",
        of_run=lambda result, _: result.makespan,
        left_out_of=("variants", "groups"),
    ),
    Measure(
        "gap",
        "gap",
        "%",
        ".2f",
        of_run=lambda result, _: relative_gap(result.makespan, result.lower_bound),
        left_out_of=("variants", "groups", "scenarios"),
    ),
    Measure(
        "excess",
        "excess",
        "%",
        ".2f",
        of_table=lambda runs, _: fraction_above(runs["objective"], runs["best"]),
        left_out_of=("scenarios",),
    ),
    Measure("flow_time", "flow time", of_run=_flow_time, left_out_of=("groups", "scenarios")),
    Measure("laps", "laps", of_run=_laps, left_out_of=("variants", "groups", "scenarios")),
    Measure(
        "utilisation",
        "utilisation",
        "%",
        ".1f",
        of_run=_utilisation,
        more_is_better=True,
        left_out_of=("variants", "groups", "scenarios"),
    ),
    Measure(
        "seconds",
        "time",
        "s",
        ".3f",
        mean_pattern=lambda mean: ".3f" if mean < 1 else ".1f",
        of_run=lambda result, _: result.seconds,
        needs_schedule=False,
        left_out_of=("groups", "scenarios"),
    ),
    Measure(
        "primal_integral",
        "primal integral",
        pattern=".2f",
        of_table=primal_integrals,
        needs_schedule=False,
        left_out_of=("runs", "scenarios"),
    ),
)


def all_measures(runs: pd.DataFrame) -> list[Measure]:
    """Return the built-in measures, and then the methods' own that the table has a column for."""
    own = []
    for column in sorted(name for name in runs.columns if name.startswith(OWN)):
        name, values = column.removeprefix(OWN), runs[column].dropna()
        is_whole = ((values % 1 == 0) & (values.abs() < 2**53)).all()
        # A heading that begins in lower case is not one of the tables' other headings.
        label = column if name[:1].isupper() else name
        own.append(Measure(name, label, pattern=".0f" if is_whole else ".6g", is_own=True))
    return [*MEASURES, *own]


def public_names(runs: pd.DataFrame, taken: Collection[str]) -> dict[str, str]:
    """Return by column each own measure's name in a CSV file, unless `taken` has that name."""
    taken = {*taken, *(measure.name for measure in MEASURES)}
    return {m.column: m.name for m in all_measures(runs) if m.is_own and m.name not in taken}


def measures_of(runs: pd.DataFrame, table: Table | None = None) -> list[Measure]:
    """Return the measures that some of the runs have a value of, and that `table` shows."""
    return [
        measure
        for measure in all_measures(runs)
        if table not in measure.left_out_of and runs[measure.column].notna().any()
    ]


def measure_named(runs: pd.DataFrame, name: str) -> Measure:
    """Return the measure with this name, or raise an `InputError` with the nearest name."""
    by_name = {measure.name: measure for measure in reversed(all_measures(runs))}
    if name not in by_name:
        raise InputError(unknown("measure", name, reversed(by_name)))
    return by_name[name]


def measure_run(result: ScheduleDocument, instance: InstanceOutline | None) -> dict[str, float]:
    """Return by column the measures that follow from one result."""
    has_schedule = result.makespan is not None
    values = {
        measure.column: measure.of_run(result, instance)
        for measure in MEASURES
        if measure.of_run and (has_schedule or not measure.needs_schedule)
    }
    values |= {OWN + name: value for name, value in result.measures.items()}
    return {column: value for column, value in values.items() if value is not None}


def measure_table(runs: pd.DataFrame, traces: pd.DataFrame) -> pd.DataFrame:
    """Return the runs with the measures that set a run against the others."""
    return runs.assign(**{m.column: m.of_table(runs, traces) for m in MEASURES if m.of_table})
