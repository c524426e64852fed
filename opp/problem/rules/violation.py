"""One broken rule."""

from dataclasses import dataclass

from opp.problem.schedule import Pick


@dataclass(frozen=True, slots=True)
class Violation:
    """One broken rule. `picker` and `time` are None for a line that has no pick."""

    rule: str
    order: str
    line: int
    picker: str | None
    time: int | None
    detail: str

    def __str__(self) -> str:
        where = "" if self.picker is None else f", picker {self.picker}, time {self.time}"
        return f"{self.rule}: order {self.order}, line {self.line}{where}: {self.detail}"


def broken(rule: str, pick: Pick, detail: str) -> Violation:
    return Violation(rule, pick.order, pick.line, pick.picker, pick.start, detail)
