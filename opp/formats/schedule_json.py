"""The `opp-schedule` format: a result with its picks."""

from typing import Self

from msgspec import Struct, structs

from opp.formats.document import convert, encode_rows, parse_json, require_format
from opp.problem.result import Progress, Result, Status, Step
from opp.problem.schedule import Pick, Schedule

FORMAT, VERSION = "opp-schedule", 1


class _Pick(Struct, forbid_unknown_fields=True, gc=False):
    order: str
    line: int
    product: str
    quantity: int
    picker: str
    buffer: str
    start: int
    end: int


class ScheduleDocument(Struct, kw_only=True, forbid_unknown_fields=True):
    """What a schedule file says, which the checker may yet contradict."""

    format: str = FORMAT
    version: int = VERSION
    instance: str = ""
    method: str = ""
    engine: str = ""
    status: Status = Status.FEASIBLE
    makespan: int | None = None
    lower_bound: int | None = None
    seconds: float = 0.0
    solver: str = ""
    message: str = ""
    steps: tuple[Step, ...] = ()
    trace: tuple[Progress, ...] = ()
    picks: list[_Pick]

    @classmethod
    def of(cls, result: Result) -> Self:
        picks = result.schedule.picks if result.schedule else ()
        return cls(
            **{name: getattr(result, name) for name in (*_RESULT_FIELDS, "makespan")},
            picks=[
                _Pick(p.order, p.line, p.product, p.quantity, p.picker, p.buffer, p.start, p.end)
                for p in picks
            ],
        )

    def schedule(self) -> Schedule:
        return Schedule(tuple([Pick(*structs.astuple(pick)) for pick in self.picks]))

    def result(self) -> Result:
        return Result(
            **{name: getattr(self, name) for name in _RESULT_FIELDS},
            schedule=self.schedule() if self.picks else None,
        )


_RESULT_FIELDS = [
    name
    for name in ScheduleDocument.__struct_fields__
    if name not in ("format", "version", "makespan", "picks")
]


def parse_schedule(text: str) -> ScheduleDocument:
    document = parse_json(text)
    require_format(document, FORMAT, VERSION)
    return convert(document, ScheduleDocument)


def encode_schedule(result: Result) -> bytes:
    head = structs.asdict(ScheduleDocument.of(result))
    picks = head.pop("picks")
    return encode_rows(head, "picks", picks)
