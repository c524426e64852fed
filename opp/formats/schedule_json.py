"""The `opp-schedule` JSON format: a result with its picks and containers."""

from operator import attrgetter
from typing import Any, Self, TypeVar

import msgspec
from msgspec import Struct, structs

from opp.formats.strict_json import convert, encode_rows, parse_json, refuse_newer, require_format
from opp.problem.bulk import from_columns
from opp.problem.result import (
    ObjectiveProgress,
    Progress,
    Reading,
    Result,
    Status,
    Step,
    is_of_open_model,
)
from opp.problem.schedule import Container, Pick, Schedule, Visit

T = TypeVar("T")

FORMAT, VERSION = "opp-schedule", 5
_PRINTED_FIELDS = ("reading", "objective", "objective_bound", "violations")
_OPTIONAL_FIELDS = ("lateness", "containers", "objective_trace", "lateness_trace", "measures")
_VERSION_OF_FIELD = dict.fromkeys((*_PRINTED_FIELDS, *_OPTIONAL_FIELDS), 2) | {
    "objective_trace": 3,
    "lateness_trace": 4,
    "measures": 5,
}


class _Pick(Struct, forbid_unknown_fields=True, gc=False):
    order: str
    line: int
    product: str
    quantity: int
    picker: str
    buffer: str
    start: int
    end: int


class _Visit(Struct, forbid_unknown_fields=True, gc=False):
    buffer: str
    enter: int
    leave: int


class _Container(Struct, forbid_unknown_fields=True, gc=False):
    order: str
    launch: int
    exit: int
    visits: list[_Visit]


class ScheduleDocument(Struct, kw_only=True, forbid_unknown_fields=True):
    """The content of a schedule file, not yet checked against an instance."""

    format: str = FORMAT
    version: int = 1
    instance: str = ""
    method: str = ""
    engine: str = ""
    status: Status = Status.FEASIBLE
    makespan: int | None = None
    lower_bound: int | None = None
    lateness: int | None = None
    reading: Reading = "described"
    objective: int | float | None = None
    objective_bound: int | float | None = None
    violations: tuple[str, ...] = ()
    seconds: float = 0.0
    solver: str = ""
    message: str = ""
    steps: tuple[Step, ...] = ()
    trace: tuple[Progress, ...] = ()
    objective_trace: tuple[ObjectiveProgress, ...] = ()
    lateness_trace: tuple[int | None, ...] = ()
    measures: dict[str, float] = {}
    picks: list[_Pick]
    containers: list[_Container] = []

    def __post_init__(self) -> None:
        if self.reading == "described" and not is_of_open_model(self.steps):
            self.objective = self.makespan
        if self.lateness_trace and len(self.lateness_trace) != len(self.trace):
            raise ValueError("lateness_trace must have one value for each point of trace")

    @classmethod
    def of(cls, result: Result) -> Self:
        document = cls.without_rows(result)
        if result.schedule:
            document.picks = _rows(result.schedule.picks, list[_Pick])
            document.containers = _rows(result.schedule.containers, list[_Container])
        return document

    @classmethod
    def without_rows(cls, result: Result) -> Self:
        return cls(
            version=_version_needed(result),
            **{name: getattr(result, name) for name in (*_RESULT_FIELDS, *_DERIVED_FIELDS)},
            picks=[],
        )

    def stored_fields(self) -> dict[str, Any]:
        """Return the fields to store: a newer version's only where they say something."""
        unused = [] if self.reading == "printed" else [*_PRINTED_FIELDS]
        if is_of_open_model(self.steps):
            unused = [name for name in unused if name not in ("objective", "objective_bound")]
        unused += [name for name in _OPTIONAL_FIELDS if getattr(self, name) in (None, [], (), {})]
        return {name: value for name, value in structs.asdict(self).items() if name not in unused}

    def schedule(self) -> Schedule:
        columns = {name: map(attrgetter(name), self.picks) for name in _Pick.__struct_fields__}
        picks = from_columns(Pick, len(self.picks), **columns)
        return Schedule(picks, tuple(map(_container_from, self.containers)))

    def result(self) -> Result:
        return Result(
            **{name: getattr(self, name) for name in _RESULT_FIELDS},
            schedule=self.schedule() if self.picks else None,
        )


_DERIVED_FIELDS = ("makespan", "objective")
_RESULT_FIELDS = [
    name
    for name in ScheduleDocument.__struct_fields__
    if name not in ("format", "version", "picks", "containers", *_DERIVED_FIELDS)
]


def parse_schedule(text: str) -> ScheduleDocument:
    document = parse_json(text)
    require_format(document, FORMAT, VERSION)
    used = {name: version for name, version in _VERSION_OF_FIELD.items() if name in document}
    refuse_newer(document["version"], used)
    return convert(document, ScheduleDocument)


def encode_schedule(result: Result) -> bytes:
    head = ScheduleDocument.without_rows(result).stored_fields()
    del head["picks"]
    schedule = result.schedule or Schedule(())
    if schedule.containers:
        return encode_rows(head, picks=schedule.picks, containers=schedule.containers)
    return encode_rows(head, picks=schedule.picks)


def _version_needed(result: Result) -> int:
    if result.measures or is_of_open_model(result.steps):
        return 5
    if result.lateness_trace:
        return 4
    if result.objective_trace:
        return 3
    has_containers = result.schedule is not None and result.schedule.containers
    return 2 if result.reading == "printed" or result.lateness is not None or has_containers else 1


def _rows(items: tuple[Any, ...], kind: type[T]) -> T:
    return msgspec.convert(items, kind, from_attributes=True)


def _container_from(row: _Container) -> Container:
    visits = tuple([Visit(visit.buffer, visit.enter, visit.leave) for visit in row.visits])
    return Container(row.order, row.launch, row.exit, visits)
