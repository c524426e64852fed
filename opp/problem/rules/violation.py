"""One broken rule."""

from dataclasses import dataclass

from opp.problem.schedule import Pick


@dataclass(frozen=True, slots=True)
class Violation:
    """One broken rule. `picker` and `time` are None for a line that has no pick.

    If the fault is a container's, `line` is 0 and `picker` is None.
    """

    rule: str
    order: str
    line: int
    picker: str | None
    time: int | None
    detail: str

    def __str__(self) -> str:
        line = "" if self.line == 0 and self.picker is None else f", line {self.line}"
        picker = "" if self.picker is None else f", picker {self.picker}"
        time = "" if self.time is None else f", time {self.time}"
        return f"{self.rule}: order {self.order}{line}{picker}{time}: {self.detail}"


def broken(rule: str, pick: Pick, detail: str) -> Violation:
    return Violation(rule, pick.order, pick.line, pick.picker, pick.start, detail)


def broken_by_container(rule: str, order: str, time: int | None, detail: str) -> Violation:
    return Violation(rule, order, 0, None, time, detail)
