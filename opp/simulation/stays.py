"""What happens to the containers in one run."""

from dataclasses import dataclass


@dataclass(slots=True)
class Stay:
    """One container in one buffer. `rank` is its place in the launch order.

    From its `arrival` until it can `enter`, it rides extra laps. `starts` are those of its picks.
    """

    rank: int
    buffer: str
    lines: list[int]
    arrival: float
    enter: float
    starts: list[float]
    picker: str = ""
    leave: float = 0
    in_overtime: bool = False


@dataclass(slots=True)
class Trip:
    """`order` is a place in `Instance.orders`."""

    order: int
    launch: float
    stays: list[Stay]
    exit: float = 0
