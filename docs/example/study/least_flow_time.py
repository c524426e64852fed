"""The Full model with another objective and one more constraint."""

from itertools import pairwise

import opp


def solve(instance: opp.Instance, options: opp.Options, laps_per_order: float) -> opp.Result:
    """Minimise the sum of the orders' ends, with a limit on the containers' mean laps."""
    model = opp.model(instance)
    cpo = model.cpo
    # The place along the conveyor of the buffer that each line is given.
    place = dict.fromkeys(model.line, 0)
    for (order, number, _, buffer), interval in model.choice.items():
        place[order, number] += instance.buffers.index(buffer) * cpo.presence_of(interval)
    # A container makes a lap when its next line is in an earlier buffer.
    laps = [place[after] < place[before] for before, after in pairwise(place) if after[1] > 1]
    cpo.add(cpo.sum(laps) <= laps_per_order * len(instance.orders))
    ends = [cpo.end_of(model.line[order.id, len(order.lines)]) for order in instance.orders]
    model.minimize(cpo.sum(ends))
    return model.solve(options)
