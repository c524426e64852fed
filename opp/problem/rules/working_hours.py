"""The rule of working hours."""

from bisect import bisect_right
from collections.abc import Iterator

from opp.problem.instance import Instance
from opp.problem.rules.violation import Violation, broken
from opp.problem.schedule import Schedule


def picks_lie_in_windows(instance: Instance, schedule: Schedule) -> Iterator[Violation]:
    openings = {picker: [w[0] for w in windows] for picker, windows in instance.shifts.items()}
    for pick in schedule.picks if openings else ():
        if pick.picker not in openings:
            continue
        opened = bisect_right(openings[pick.picker], pick.start)
        if not opened:
            yield broken("shift", pick, "the picker has not begun work")
        elif (closes := instance.shifts[pick.picker][opened - 1][1]) < pick.end:
            yield broken("shift", pick, f"ends at {pick.end}, but the picker stops at {closes}")
