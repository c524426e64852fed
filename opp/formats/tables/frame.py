"""A pandas DataFrame as a table. Its rows are numbered as in a sheet, below a header in row 1."""

from datetime import date
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

from opp.formats.numbers import Typed
from opp.formats.tables.cells import Moment, moment_cell, number_cell
from opp.formats.tables.grid import MAX_COLUMNS, MAX_ROWS, TOO_LONG, Grid, trimmed
from opp.formats.tables.table import Table
from opp.problem.errors import InputError


def frame_table(frame: Any) -> Table:
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"expected a path or a pandas DataFrame, not {type(frame).__name__}")
    if len(frame) > MAX_ROWS:
        raise InputError(TOO_LONG)
    if frame.shape[1] > MAX_COLUMNS:
        raise InputError(f"it has more than the limit of {MAX_COLUMNS:,} columns")
    # After a groupby or set_index, the order is in the index.
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    frame = frame.reset_index(named) if named else frame
    columns = [_cells(column) for _, column in frame.items()]
    grid = Grid()
    for number, cells in enumerate(zip(*columns, strict=True), start=2):
        grid.add(number, cells)
    names = [" ".join(map(str, x)) if isinstance(x, tuple) else str(x) for x in frame.columns]
    return Table(trimmed(names), grid.rows)


def _cells(column: Any) -> list[str]:
    narrow = column.dtype.kind == "f" and column.dtype.itemsize < 8
    values = column.array if narrow else column.tolist()
    return ["" if absent else _text(x) for x, absent in zip(values, column.isna(), strict=True)]


def _text(value: object) -> str:
    if isinstance(value, str):
        return str(value)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, Integral):
        return number_cell(int(value))
    if isinstance(value, Decimal):
        return Typed(f"{value:f}")
    if isinstance(value, Real):
        number = float(value)
        # The shortest text that tells a float32 from its neighbours is the value that was meant.
        return number_cell(float(str(value)) if hasattr(value, "dtype") and number % 1 else number)
    if isinstance(value, Moment | date):
        return moment_cell(value)
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)
