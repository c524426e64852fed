"""Questions about a picker's working windows."""

from opp.methods.search.compiled import NEVER, inner
from opp.methods.search.floor.model.arrays import Conveyor


@inner
def next_window(conveyor: Conveyor, picker: int, time: int) -> int:
    """The picker's first window that opens after `time`, or the end of their windows."""
    low, high = conveyor.pickers[picker].first_window, conveyor.pickers[picker].end_window
    while low < high:
        middle = (low + high) >> 1
        if conveyor.windows[middle].opens <= time:
            low = middle + 1
        else:
            high = middle
    return int(low)


@inner
def earliest_start(conveyor: Conveyor, picker: int, time: int, duration: int) -> int:
    """From `time` on, when a pick first fits into a window. NEVER if it does not."""
    first = max(next_window(conveyor, picker, time) - 1, conveyor.pickers[picker].first_window)
    for index in range(first, conveyor.pickers[picker].end_window):
        start = max(time, conveyor.windows[index].opens)
        if start + duration <= conveyor.windows[index].closes:
            return int(start)
    return NEVER


@inner
def worked_by(conveyor: Conveyor, picker: int, time: int) -> int:
    """The picker's working time from 0 to `time`."""
    index = next_window(conveyor, picker, time) - 1
    if index < conveyor.pickers[picker].first_window:
        return 0
    window = conveyor.windows[index]
    return int(window.worked + min(time, window.closes) - window.opens)
