"""Exports whose quantity is not all that there is to know."""

import shlex

import pytest

from opp import InputError
from tests.support.tables import take, xlsx

ORDER = "Order,Product,Quantity\nA1,mug,5"


def with_open_quantity(ordered, left, rows=((20, 8), (3, 0), (2, 2))):
    lines = [f"A{n};mug;A;{total};{rest}" for n, (total, rest) in enumerate(rows)]
    return "\n".join([f"Order;Product;Zone;{ordered};{left}", *lines])


@pytest.mark.parametrize(
    ("ordered", "left"),
    [
        ("Qty Ordered", "Qty To Pick"),
        ("Quantity", "Outstanding Quantity"),
        ("Quantity", "Qty. to Ship"),
        ("Quantity", "Qty (open)"),
        ("qty", "remaining_qty"),
        ("Quantity", "PickQty"),
        ("Bestellmenge", "Offene Menge"),
        ("Menge", "Restmenge"),
        ("Menge", "Noch zu liefern"),
        ("Quantité commandée", "Reste à livrer"),
        ("Quantité", "Qté à préparer"),
        ("Cantidad pedida", "Cantidad pendiente"),
        ("Quantità", "Q.tà da evadere"),
        ("Aantal", "Nog te leveren"),
        ("Quantidade", "Qtd. em aberto"),
        ("Ilość zamówiona", "Ilość do wydania"),
    ],
)
def test_ordered_and_still_to_pick_need_a_choice(ordered, left):
    content = with_open_quantity(ordered, left)
    with pytest.raises(InputError, match="rows 2, 3") as refusal:
        take(content)
    assert f"--column {shlex.quote(f'quantity={left}')}" in str(refusal.value)
    taken = take(content, columns={"quantity": left})
    assert taken.lines("quantity") == [(8,), (2,)] and not taken.intake.rejections
    assert "row 3 (nothing left to pick)" in taken.said
    assert take(content, columns={"quantity": ordered}).lines("quantity") == [(20,), (3,), (2,)]


def test_a_workbook_with_nothing_left_to_pick_is_refused():
    content = xlsx([["Order", "SKU", "Zone", "Open"], ["A1", "mug", None, 0.0]])
    with pytest.raises(InputError, match="nothing is left to pick"):
        take(content, columns={"quantity": "Open"})


@pytest.mark.parametrize(
    ("other", "rows"), [("Qty Delivered", [(20, 12), (2, 0)]), ("Open Qty", [(2, 24), (2, 2)])]
)
def test_a_column_that_casts_doubt_on_the_quantity_gets_a_warning(other, rows):
    content = with_open_quantity("Qty", other, rows)
    (warning,) = [line for line in take(content).said.split("\n") if "warning" in line]
    assert other in warning and "row 2" in warning and "--column quantity=Qty" in warning
    assert "warning" not in take(content, columns={"quantity": "Qty"}).said


@pytest.mark.parametrize(
    ("held", "free"),
    [
        ("Quantity", "Available Quantity"),
        ("Stock", "Free stock"),
        ("Bestand", "Frei verwendbar"),
        ("Quantité en stock", "Qté disponible"),
        ("Existencias", "Cantidad disponible"),
        ("Giacenza", "Quantità disponibile"),
        ("Voorraad", "Vrije voorraad"),
        ("Estoque", "Qtd disponível"),
        ("Stan", "Ilość dostępna"),
    ],
)
def test_on_hand_and_available_need_a_choice(held, free):
    stock = f"Product,Zone,{held},Reserved,{free}\nmug,A,10,10,0\nmug,B,6,0,6"
    with pytest.raises(InputError, match=f"{free}.*--stock-column"):
        take(ORDER, stock)
    taken = take(ORDER, stock, stock_columns={"quantity": free})
    assert taken.intake.stock == {"mug": {"A": 0, "B": 6}} and "warning" not in taken.said


def test_reserved_stock_without_a_column_of_the_rest_gets_a_warning():
    said = take(ORDER, "Product,Zone,Bestand,Reserviert\nmug,A,10,10").said
    assert "warning: 'Reserviert'" in said and "--stock-column" in said


@pytest.mark.parametrize(
    ("header", "live", "cancelled"),
    [
        ("Status", "paid", "canceled"),
        ("Line state", "Not cancelled", "Cancelled by customer"),
        ("Positionsstatus", "10 offen", "90 - Storniert"),
        ("État", "Confirmée", "Annulée"),
        ("Estado", "Abierto", "ANULADO"),
        ("Stato", "Aperto", "Annullato"),
        ("Fase", "Open", "Geannuleerd"),
        ("Situação", "Pago", "Cancelado"),
        ("Stan", "Nowe", "Anulowane"),
        ("Cancelled", "FALSE", "TRUE"),
        ("Storno", "0", "1"),
        ("Cancelled at", "", "2026-03-02"),
    ],
)
def test_a_cancelled_line_gets_a_warning_with_the_flag_that_drops_it(header, live, cancelled):
    content = f"Order,{header},Product,Qty,Zone\nA1,{live},mug,2,A\nA1,{cancelled},tray,1,B"
    (warning,) = [line for line in take(content).said.split("\n") if "warning" in line]
    assert f"{cancelled!r} in row 3" in warning
    assert shlex.split(warning.partition(" with ")[2]) == ["--where", f"{header}={live}"]
    taken = take(content, where=[(header, live)])
    assert "warning" not in taken.said and taken.lines("product")[0] == ("mug",)


@pytest.mark.parametrize(
    ("header", "box", "piece"),
    [
        ("Unit of Measure Code", "BOX", "PCS"),
        ("UoM", "Case", "Each"),
        ("ME", "KAR", "ST"),
        ("Unité", "Carton", "Pièce"),
        ("Unidad de medida", "Caja", "Ud"),
        ("U.M.", "CF", "PZ"),
        ("Eenheid", "doos", "stuks"),
        ("Unidade", "CX", "UN"),
        ("J.m.", "opak.", "szt."),
    ],
)
def test_a_product_in_two_units_gets_a_warning_and_its_unit_on_the_lists(header, box, piece):
    content = f"Order,SKU,Qty,Zone,{header}\nA1,mug,2,A,{box}\nA2,mug,3,A,{piece}"
    taken = take(content)
    assert f"'mug' comes in {box!r} and {piece!r}" in taken.said
    assert taken.intake.carried == (header,) and taken.lines("carried") == [((box,),), ((piece,),)]
    assert "warning" not in take(content, columns={"product": f"SKU+{header}"}).said


def test_a_stock_in_another_unit_than_the_orders_gets_a_warning():
    orders = "Order,SKU,Qty,Unit\nA1,mug,2,BOX"
    assert "'BOX' and 'PCS'" in take(orders, "SKU,Zone,Qty,Unit\nmug,A,24,PCS").said
    assert "warning" not in take(orders, "SKU,Zone,Qty,Unit\nmug,A,24,boxes").said


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("Qty To Pick", "2", "3"),
        ("Qty Shipped", "0", ""),
        ("Outstanding", "19.99", "0"),
        ("Open", "yes", "no"),
        ("Status", "paid", "not cancelled"),
        ("Description", "Void filler", "Noise-cancelling, cancelled edition"),
        ("Cancelled", "no", ""),
        ("Cancel date", "2026-03-02", "2026-03-02"),
        ("Unit", "PCS", "ea"),
        ("Unit", "Box", "BOXES"),
    ],
)
def test_a_clean_file_gets_one_line_and_no_further_column(header, first, second):
    taken = take(f"Order;SKU;Qty;Zone;{header}\nA1;mug;2;A;{first}\nA2;mug;3;A;{second}")
    assert "\n" not in taken.said.strip() and taken.intake.carried == ()
    assert taken.lines("quantity") == [(2,), (3,)]


@pytest.mark.parametrize(
    ("header", "rows", "rest"),
    [
        ("Promised,Net", "mug,A,5,5,0\nmug,B,6,1,5", "Net"),
        ("Earmarked,Note,Usable", "mug,A,5,5,old,\nmug,B,6,,new,6", "Usable"),
        ("Net,Reserved", "mug,A,5,-2,7\nmug,B,6.5,5,1.5", "Net"),
    ],
)
def test_free_stock_is_told_by_its_numbers(header, rows, rest):
    stock = f"Product,Buffer,Quantity,{header}\n{rows}"
    said = take(ORDER, stock).said
    assert f"'{rest}' is 'Quantity' less" in said and f"--stock-column quantity={rest}" in said
    assert "warning" not in take(ORDER, stock, stock_columns={"quantity": "Quantity"}).said


@pytest.mark.parametrize("rows", ["mug,A,5,2,3\nmug,B,6,2,3", "mug,A,5,0,5\nmug,B,6,0,6"])
def test_columns_that_take_nothing_off_the_stock_get_no_warning(rows):
    assert "warning" not in take(ORDER, f"Product,Buffer,Quantity,Left,Right\n{rows}").said


def test_what_is_left_of_an_order_is_told_by_its_numbers():
    said = take("Order,SKU,Zone,Qty,Gone,Todo\nA1,mug,A,5,2,3\nA2,mug,A,4,0,4").said
    assert "'Todo' is 'Qty' less 'Gone'" in said and "--column quantity=Todo" in said
