"""Starts by Palmer's slope index, for instances that resemble a flow shop.

Orders with little early work go first, so the late pickers start soon and end with little to do.
"""

import numpy as np

from opp.methods.search.compiled import Floats, Ints
from opp.methods.search.flat import FlatInstance, durations
from opp.methods.search.params import PARAMS


def resembles_flow_shop(flat: FlatInstance, mode: Ints) -> bool:
    """Tell whether some pickers work early in the orders and others late."""
    duration = durations(flat, mode)
    variance = duration @ _positions(flat, mode) ** 2 / max(duration.sum(), 1)
    return bool(variance >= PARAMS.palmer.least_spread**2)


def palmer_sequence(flat: FlatInstance, mode: Ints, random: np.random.Generator) -> Ints:
    """Return a sequence of the lines in which the orders start by their slope index plus noise."""
    duration = durations(flat, mode)
    slope = np.bincount(flat.order, duration * _positions(flat, mode))
    params = PARAMS.palmer
    urgency = slope + params.noise * slope.std() * random.standard_normal(len(slope))
    rank = np.argsort(np.argsort(-urgency))
    launch = rank / len(rank) * np.bincount(flat.picker[mode], duration).max()
    return np.argsort(
        launch[flat.order] + params.stretch * _work_before(flat, duration), kind="stable"
    )


def _positions(flat: FlatInstance, mode: Ints) -> Floats:
    """Return for each line its picker's mean position in the orders, from -0.5 (first) to 0.5."""
    duration, picker = durations(flat, mode), flat.picker[mode]
    total = np.maximum(np.bincount(flat.order, duration), 1)[flat.order]
    own = (_work_before(flat, duration) + duration / 2) / total - 0.5
    means = np.bincount(picker, duration * own) / np.maximum(np.bincount(picker, duration), 1)
    return np.asarray(means[picker])


def _work_before(flat: FlatInstance, duration: Ints) -> Ints:
    """Return for each line the pick time of the earlier lines of its order."""
    done = np.cumsum(duration) - duration
    return np.asarray(done - done[flat.before[:-1] == flat.size][flat.order])
