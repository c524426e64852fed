"""Teams: groups of pickers who could be the bottleneck, with the buffers that only they serve."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from opp.methods.search.compiled import NEVER, Ints
from opp.methods.search.constrained.model.arrays import ConveyorArrays, Records, record

_MEMBER = record("team member")
_MAX_UNIONS = 32


class Teams(NamedTuple):
    """The teams' sizes, and their `pickers` and `buffers` as (team, member) rows.

    `arrival` is the travel time from the start depot to the nearest of a team's buffers.
    """

    size: Ints
    arrival: Ints
    pickers: Records
    buffers: Records


def teams_of(conveyor: ConveyorArrays) -> Teams:
    """Return the teams: each buffer's pickers, overlapping pairs, and connected components."""
    staffs = [conveyor.staff(buffer) for buffer in range(len(conveyor.buffers))]
    distinct = list(dict.fromkeys(staff for staff in staffs if staff))
    unions = [one | other for one, other in combinations(distinct, 2) if one & other]
    linked: list[frozenset[int]] = []
    for staff in distinct:
        merged = staff.union(*(group for group in linked if group & staff))
        linked = [*(group for group in linked if not group & staff), merged]
    teams = list(dict.fromkeys([*distinct, *linked, *unions[:_MAX_UNIONS]]))
    pickers = [(t, picker) for t, team in enumerate(teams) for picker in sorted(team)]
    buffers = [
        (t, b)
        for t, team in enumerate(teams)
        for b, own in enumerate(staffs)
        if own and own <= team
    ]
    arrival = np.full(len(teams), NEVER)
    for team, buffer in buffers:
        arrival[team] = min(arrival[team], conveyor.buffers["arrival"][buffer])
    size = np.array([len(team) for team in teams])
    return Teams(size, arrival, np.array(pickers, _MEMBER), np.array(buffers, _MEMBER))
