"""The way of each container, and a menu of other ways for the search to choose from."""

from typing import NamedTuple

import numpy as np

from opp.methods.search.compiled import Ints
from opp.methods.search.floor.model.arrays import Conveyor, Records, record

DONE = -1

# From this step on, its visit takes `span` and its route at least `rest`. The visit's steps stop
# short of `end`, and `onward` is the first step of the next visit, or DONE. A route's first step
# has its whole `ride`, from depot to depot with no lap.
STEP = record("buffer span onward rest ride end order line duration mode")


class Routes(NamedTuple):
    """For each order in turn, its lines as they are picked, and a mode that names their buffer."""

    line: Ints
    mode: Ints


class Menu(NamedTuple):
    """Routes as runs of steps. A route is known by its first step.

    An order has `choices` routes. The k-th begins at its first line plus k times `lines`.
    """

    lines: int
    steps: Records
    choices: Ints

    def visits(self) -> Ints:
        """The first step of each visit of the orders' first routes."""
        return np.flatnonzero(np.diff(self.steps["end"][: self.lines], prepend=0))

    def mean_visit(self) -> float:
        """The scale of time on this floor. It is at least 1."""
        return max(1.0, float(self.steps["span"][self.visits()].mean()))

    def routes(self, conveyor: Conveyor, launches: Ints) -> Routes:
        """The routes of `launches`, which holds one for each order."""
        lengths = conveyor.orders["end_line"] - conveyor.orders["first_line"]
        shift = np.empty(len(launches), np.int64)
        shift[self.steps["order"][launches]] = launches - launches % self.lines
        chosen = np.arange(self.lines) + np.repeat(shift, lengths)
        return Routes(self.steps["line"][chosen], self.steps["mode"][chosen])
