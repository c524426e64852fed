"""A schedule: who picks each line, where and when."""

from dataclasses import dataclass
from functools import cached_property


@dataclass(frozen=True, slots=True)
class Pick:
    """One line of one order, placed. `line` counts from 1."""

    order: str
    line: int
    product: str
    quantity: int
    picker: str
    buffer: str
    start: int
    end: int


@dataclass(frozen=True, repr=False)
class Schedule:
    picks: tuple[Pick, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "picks", tuple(self.picks))

    @cached_property
    def makespan(self) -> int:
        """The end of the last pick."""
        return max((pick.end for pick in self.picks), default=0)

    def __repr__(self) -> str:
        return f"<Schedule: {len(self.picks)} picks, makespan {self.makespan}>"
