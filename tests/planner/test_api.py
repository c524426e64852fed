from datetime import datetime

import pandas as pd
import pytest

import opp
from opp.planner.api import plan
from tests.planner.conftest import WAREHOUSE

ORDERS = {"Order": [7, 8, 9], "SKU": ["a", "b", "c"], "Qty": [1, 2, 0], "Aisle": ["A", "B", "B"]}
SETTINGS = {"columns": {"buffer": "Aisle"}, "workers": 1}


@pytest.fixture
def warehouse(tmp_path):
    (tmp_path / "w.yaml").write_text(WAREHOUSE.replace("per_unit: 1", "per_unit: 0.5"))
    return str(tmp_path / "w.yaml")


def test_a_dataframe_is_planned_without_writing(tmp_path, warehouse):
    start = datetime(2026, 3, 2, 8, 0, 0, 500)
    made = plan(pd.DataFrame(ORDERS), warehouse, start=start, skip_invalid=True, **SETTINGS)
    assert made.finish == 10 and opp.check(made.instance, made.result.schedule) == []
    assert made.picks[["order", "end", "end_clock"]].values.tolist() == [
        ["7", 7.5, "08:00:07"],
        ["8", 10.0, "08:00:10"],
    ]
    assert made.picks["end"].dtype == float and list(made.launches["route"]) == ["A", "B"]
    assert list(made.rejected["order"]) == ["9"]
    assert "Finish: at 08:00:10" in str(made) and "quantity is zero" in str(made)
    assert [path.name for path in tmp_path.iterdir()] == ["w.yaml"]


def test_it_writes_what_the_command_writes(tmp_path, warehouse, cli):
    orders = tmp_path / "orders.csv"
    pd.DataFrame(ORDERS).to_csv(orders, index=False)
    plan(orders, warehouse, where={"Order": 7}, carry="Aisle", out=tmp_path / "a", **SETTINGS)
    flags = "--column", "buffer=Aisle", "--where", "Order=7", "--carry", "Aisle", "--workers", 1
    assert cli("plan", orders, "--warehouse", warehouse, "--out", tmp_path / "b", *flags)[0] == 0
    assert {path.name for path in tmp_path.glob("a/*")} == {p.name for p in tmp_path.glob("b/*")}
    for name in ("instance.json", "picks.csv", "launches.csv", "plan.html"):
        assert (tmp_path / "a" / name).read_bytes() == (tmp_path / "b" / name).read_bytes()


def test_writing_later_spares_the_inputs_too(tmp_path, warehouse):
    pd.DataFrame(ORDERS)[:2].to_csv(tmp_path / "picks.csv")
    with pytest.raises(opp.InputError, match="would overwrite an input"):
        plan(tmp_path / "picks.csv", warehouse, **SETTINGS).write(tmp_path)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({}, "(?s)quantity is zero.*skip_invalid=True"),
        ({"orders": [1, 2]}, "orders must be a path or a DataFrame, not a list"),
        ({"warehouse": {}}, "warehouse must be the path"),
        ({"start": "8"}, "not a time of day"),
        ({"hidden_rows": "hide"}, "hidden.rows"),
        ({"time_limit": 0}, "time_limit is 0"),
    ],
)
def test_bad_arguments_are_input_errors(warehouse, change, message):
    with pytest.raises(opp.InputError, match=message):
        plan(**{"orders": pd.DataFrame(ORDERS), "warehouse": warehouse, **SETTINGS, **change})
