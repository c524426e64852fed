"""Once the modes are chosen, an instance is a job shop with rides between its lines."""

from typing import NamedTuple

import numpy as np

from opp.methods.search.compiled import Indices, Ints
from opp.methods.search.flat import FlatInstance


class JobShop(NamedTuple):
    """A job shop has one picker for each line, and the rides `lag_in` to it and `lag_out` from it.

    Only an order's first line waits for the ride from the depot. Where a detour is quicker than
    that ride, times are therefore too early, so a job shop guides a search but times no schedule.
    """

    duration: Ints
    picker: Indices
    before: Indices
    after: Indices
    lag_in: Ints
    lag_out: Ints

    def mirrored(self) -> "JobShop":
        """Return the shop with time running backwards."""
        return self._replace(
            before=self.after, after=self.before, lag_in=self.lag_out, lag_out=self.lag_in
        )


def job_shop_of(flat: FlatInstance, mode: Ints) -> JobShop:
    """Return the job shop that is left when the lines take these modes."""
    buffer, first = flat.buffer[mode], flat.before[:-1] == flat.size
    lag_in = np.where(first, flat.arrival[buffer], flat.travel[np.roll(buffer, 1), buffer])
    lag_in = np.append(lag_in, 0)
    return JobShop(
        flat.duration, flat.picker[mode], flat.before, flat.after, lag_in, lag_in[flat.after]
    )
