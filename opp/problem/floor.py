"""The limits of a real conveyor."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from opp.problem.counts import require_count
from opp.problem.errors import InputError
from opp.problem.frozen import frozen, pickled


@dataclass(frozen=True)
class Floor:
    """A ring on which nothing stands still: a container that cannot enter rides another `lap`.

    `exit_travel` is the time from each buffer to the end depot. A buffer that `places` leaves
    out holds any number of containers.
    """

    lap: int
    exit_travel: Mapping[str, int]
    places: Mapping[str, int] = field(default_factory=dict)
    max_containers: int | None = None
    launch_interval: int = 0

    def __post_init__(self) -> None:
        for name in (each.name for each in fields(self)):
            object.__setattr__(self, name, frozen(getattr(self, name)))
        require_count(self.lap, "floor: lap", minimum=1)
        _require_counts(self.exit_travel, "floor: exit_travel", minimum=0)
        _require_counts(self.places, "floor: places", minimum=1)
        if self.max_containers is not None:
            require_count(self.max_containers, "floor: max_containers", minimum=1)
        require_count(self.launch_interval, "floor: launch_interval")

    def __reduce__(self) -> tuple[Any, ...]:
        return pickled(self)


def _require_counts(counts: object, place: str, minimum: int) -> None:
    if not isinstance(counts, Mapping):
        raise InputError(f"{place} is {counts!r}; it must give a number for each buffer by name")
    for buffer, count in counts.items():
        require_count(count, f"{place} of {buffer}", minimum)
