"""The picks, the launches and the rejected rows, as named columns."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

from opp.planner.intake.rejections import Rejection
from opp.planner.summary.plan_summary import Summary
from opp.planner.timescale import Timescale

Columns = dict[str, list[Any]]


def pick_columns(summary: Summary) -> Columns:
    """Return the picks, picker by picker and in time order."""
    wave = summary.wave
    # One pass, as a large wave's picks lie all over the memory.
    picks = [
        (p.order, p.line, x.product, x.amount, p.picker, p.buffer, p.start, p.end, x.row)
        for picker, own in summary.lists.items()
        for p, x in zip(own, summary.rows[picker], strict=True)
    ]
    *what, starts, ends, rows = map(list, zip(*picks, strict=True))
    names = "order", "line", "product", "quantity", "picker", "buffer"
    columns: Columns = dict(zip(names, what, strict=True))
    columns |= _times(wave.timescale, start=starts, end=ends) | {"source_row": rows}
    lines = [line for own in summary.rows.values() for line in own]
    if any(line.part for line in wave.intake.lines):
        # A spreadsheet would take 1/2 for a date.
        columns["part"] = ["{} of {}".format(*line.part) if line.part else None for line in lines]
    bins = wave.bins(summary.schedule)
    last: Columns = {"bin": [bins[pick[:2]] for pick in picks]} if bins else {}
    for position, header in enumerate(wave.intake.carried):
        while header in columns or header in last:
            header += " (carried)"
        cells = [line.carried[position] for line in lines]
        # The row's own bin would send the picker astray where the pick is in another buffer.
        if bins and any(cells) and [cell.strip() for cell in cells] == [x.bin for x in lines]:
            cells = last["bin"]
        columns[header] = cells
    return columns | last


def launch_columns(summary: Summary) -> Columns:
    """Return the launches. `finish` is the end of the last pick, and `containers` the cap."""
    wave, containers = summary.wave, summary.containers
    scale = wave.timescale
    columns: Columns = {
        "number": list(range(1, len(containers) + 1)),
        "order": [container.order for container in containers],
        **_times(scale, launch=[container.launch for container in containers]),
        "route": [" > ".join([visit.buffer for visit in each.visits]) for each in containers],
        "lines": [len(wave.lines[container.order]) for container in containers],
        **_times(scale, finish=[container.visits[-1].leave for container in containers]),
    }
    if "due" in wave.instance.features:
        due = {order.id: order.due for order in wave.instance.orders}
        columns |= _times(scale, due=[due[order] for order in columns["order"]])
        columns["late"] = _amounts(scale, [summary.late.get(order) for order in columns["order"]])
    if summary.cap:
        columns["containers"] = [summary.cap] * len(containers)
    return columns


def rejected_columns(rejections: Sequence[Rejection]) -> Columns:
    """Return the rows that were left out, each with its cause."""
    return {
        "file": [each.file.name for each in rejections],
        "row": [each.row for each in rejections],
        "order": [each.order for each in rejections],
        "product": [each.product for each in rejections],
        "quantity": [_number_if_whole(each.quantity) for each in rejections],
        "cause": [each.cause for each in rejections],
        "detail": [each.detail for each in rejections],
    }


def as_frame(columns: Columns) -> Any:
    """Return the columns as a pandas DataFrame, with floats for exact decimals."""
    import pandas as pd

    return pd.DataFrame(
        {
            name: [float(cell) if isinstance(cell, Decimal) else cell for cell in cells]
            for name, cells in columns.items()
        }
    )


def _number_if_whole(quantity: str) -> int | str:
    """Return a whole quantity as a number, since CSV text that begins with `-` is escaped."""
    digits = quantity.removeprefix("-")
    return int(quantity) if digits.isascii() and digits.isdigit() else quantity


def _times(scale: Timescale, **ticks: Sequence[int | None]) -> Columns:
    columns = {name: _amounts(scale, times) for name, times in ticks.items()}
    if scale.start is not None:
        columns |= {f"{name}_clock": _each(scale.clock, times) for name, times in ticks.items()}
    return columns


def _amounts(scale: Timescale, ticks: Sequence[int | None]) -> list[Any]:
    return _each(scale.amount, ticks) if scale.decimals else list(ticks)


def _each(show: Callable[[int], object], ticks: Sequence[int | None]) -> list[Any]:
    return [None if time is None else show(time) for time in ticks]
