"""The order of events within one instant.

Picks end first. Then containers arrive, each in its `turn`, and last the free pickers choose.
"""

from simpy import Environment, Event
from simpy.events import NORMAL

FIRST = -1


class Moment(Event):
    """A timeout that ends after the plain events of its instant, and those of a lower `turn`."""

    def __init__(self, env: Environment, delay: float, turn: int) -> None:
        # As in SimPy's own Timeout, which has no way to set a priority.
        self.env, self.callbacks, self._ok, self._value = env, [], True, None
        env.schedule(self, NORMAL + 1 + turn, delay)  # type: ignore[arg-type]


def wake(sleeper: Event, delay: float, turn: int) -> None:
    """Let a pending event happen as a `Moment` would."""
    sleeper._ok, sleeper._value = True, None
    sleeper.env.schedule(sleeper, NORMAL + 1 + turn, delay)  # type: ignore[arg-type]
