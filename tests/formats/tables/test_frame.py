from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from opp import InputError
from tests.support.tables import CLEAN, HEADER, take

FRAME = pd.DataFrame(CLEAN, columns=HEADER)


@pytest.mark.parametrize(
    "frame",
    [
        FRAME,
        FRAME.convert_dtypes(),
        FRAME.astype({"Qty": float, "Zone": "category"}),
        FRAME.set_index(["Order", "SKU"]),
        FRAME.set_index("Order", drop=False),
        FRAME.set_axis([9, 3, 3, 1]),
    ],
    ids=range(6),
)
def test_types_and_index_do_not_matter(frame):
    assert take(frame).lines() == CLEAN


def test_numbers_are_read_as_meant():
    frame = FRAME.assign(
        Order=[1001.0, 1001.0, 1002.0, np.nan],
        SKU=[2**60 + 1, 2, 3, 4],
        pick_time=np.array([0.1, 1.125, np.nan, 1], "float32"),
    )
    taken = take(frame)
    assert taken.lines("order", "product", "pick_time") == [
        ("1001", str(2**60 + 1), Decimal("0.1")),
        ("1001", "2", Decimal("1.125")),
        ("1002", "3", 21),
    ]
    assert "orders: 1 row: the order is missing\n  row 5" in taken.said


def test_timestamps_are_times_and_the_stock_may_be_a_frame_too():
    due = pd.to_datetime(["2026-03-02 09:00", None, None, "2026-03-02 08:01"])
    taken = take(FRAME.assign(Due=due), FRAME[["SKU", "Zone"]], start=8 * 3600)
    assert taken.lines("due") == [(3600,), (3600,), (None,), (60,)]


@pytest.mark.parametrize(("orders", "message"), [([1], "not list"), (FRAME[:0], "no rows")])
def test_what_is_no_table_is_refused(orders, message):
    with pytest.raises(InputError, match=f"orders: .*{message}"):
        take(orders)
