import pytest

from opp import InputError
from tests.support.tables import CLEAN, HEADER, as_csv, take, xlsx

BODY = as_csv(CLEAN)
STOCK = [(product, buffer) for _, product, _, buffer in CLEAN]


@pytest.mark.parametrize(
    "header",
    [
        "Auftragsnummer,Artikel-Nr.,Menge,Bereich",
        "Bestell-Nr,Artikel,Anzahl (Stk),Lagerplatz",
        "N° de commande,Référence,Qté,Emplacement",
        "Numéro de commande,Code de l'article,Quantité commandée,Zone",
        "Nº Pedido,Código del producto,Cantidad,Ubicación",
        "Numero d'ordine,Codice articolo,Q.tà,Zona",
        "Ordernummer,Artikelcode,Aantal,Locatie",
        "Número da encomenda,Cód. produto,Qtde,Localização",
        "NR_ZAMÓWIENIA,INDEKS,ILOSC,STREFA",
        "Zlecenie,Symbol towaru,Ilość,Lokalizacja",
    ],
)
def test_headers_are_recognised_in_eight_languages(header):
    assert take(f"Export,2026-03-02,,,page,1\n{header}\n{BODY}").lines() == CLEAN


@pytest.mark.parametrize(
    "quantity", ["On hand", "Stock level", "Bestand", "Existencias", "Giacenza", "Voorraad", "Stan"]
)
def test_the_stocks_quantity_has_its_own_words(quantity):
    stock = as_csv([("SKU", "Zone", quantity, "StockMin"), *((*row, 9, 1) for row in STOCK)])
    assert take(as_csv([HEADER, *CLEAN]), stock).intake.stock["nut"] == {"B": 9}


def test_a_code_goes_before_a_bare_noun_and_english_before_both():
    rows = [(*line, "Schraube") for line in CLEAN]
    for product in ("Artikelnummer", "SKU"):
        taken = take(as_csv([("Auftrag", product, "Menge", "Zone", "Artikel"), *rows]))
        assert taken.lines() == CLEAN and "not used: 'Artikel'" in taken.said


@pytest.mark.parametrize(
    "title", ["Tilaukset,from,2026-03-02,to,2026-03-03", "List,of,all,open,rows", "Order,17"]
)
def test_an_unknown_header_is_quoted_and_not_the_title(title):
    with pytest.raises(InputError, match="among 'Tilaus', 'Tuote', 'Määrä', 'Alue' in row 2"):
        take(f"{title}\nTilaus,Tuote,Määrä,Alue\n{BODY}")


def test_one_line_names_what_is_used_and_what_is_not():
    rows = [(*line, "x", "", "y", "z") for line in CLEAN]
    said = take(as_csv([["Monday"], (*HEADER, "Note", "", "", "Lot"), *rows]), carry=["Lot"]).said
    [line] = said.splitlines()
    assert line.endswith(
        "buffer='Zone'; title in row 1; not used: 'Note', column G "
        "(see --column, --carry or --where)"
    )


def test_a_stock_without_a_known_quantity_names_its_numbers():
    stock = as_csv([("SKU", "Zone", "Note", "Left"), *((*row, "x", 1) for row in STOCK)])
    assert "never runs out; if 'Left' does" in take(as_csv([HEADER, *CLEAN]), stock).said


@pytest.mark.parametrize("write", [as_csv, xlsx])
def test_lines_above_the_header_are_no_title(write):
    taken = take(write([["Monday"], *CLEAN[:2], HEADER, *CLEAN[2:]]))
    assert "2 rows: it looks like a line, but stands above the header in row 4" in taken.said
    assert [rejection.product for rejection in taken.intake.rejections] == ["bolt", "nut"]


def test_a_block_above_is_no_title_under_an_unknown_header_or_with_another_delimiter():
    block, below = [line[:3] for line in CLEAN[:2]], as_csv([HEADER, *CLEAN[2:]])
    assert (
        "2 rows: it looks like a line" in take(as_csv([("Job", "What", "N"), *block]) + below).said
    )
    with pytest.raises(InputError, match="two headers"):
        take(as_csv([HEADER[:3], *block], ";") + below)
    assert "title in row 1" in take("Customer,ACME,12\n" + below).said


def test_stock_above_its_header_is_no_title_either():
    stock = as_csv([("Stock", 2026), STOCK[0], ("SKU", "Zone"), *STOCK[1:]])
    rejections = take(as_csv([HEADER, *CLEAN]), stock).intake.rejections
    assert [x.row for x in rejections if x.file.name == "stock"] == [2]


@pytest.mark.parametrize("again", [HEADER, ("ORDER NO", "Item", "PCS", "zone")])
def test_a_header_may_come_again_in_other_words(again):
    taken = take(as_csv([HEADER, *CLEAN[:2], again, *CLEAN[2:]]))
    assert taken.lines() == CLEAN and "left out: row 4 (another copy of the header)" in taken.said


def ruled(rows):
    return "-" * 20 + "\n" + "".join(f"|{'|'.join(map(str, row))}|\n" for row in rows)


@pytest.mark.parametrize("write", [as_csv, xlsx, ruled])
@pytest.mark.parametrize(
    ("first", "second"),
    [
        ([HEADER, *CLEAN * 60], [("SKU", "Order", "Qty", "Zone"), ("nut", "S4", 1, "B")]),
        ([("SKU", "Order", "Qty"), ("nut", "S4", 1)], [HEADER, *CLEAN]),
        ([HEADER, *CLEAN], [("SKU", "Zone", "Qty"), ("nut", "B", 9)]),
        ([("SKU", "Zone", "Qty"), ("nut", "B", 9)], [HEADER, *CLEAN]),
        (
            [(*HEADER, "Pick time (s)"), (*CLEAN[0], 30)],
            [(*HEADER, "Pick time (min)"), (*CLEAN[1], 1)],
        ),
    ],
    ids=range(5),
)
def test_two_headers_that_disagree_are_both_quoted(write, first, second):
    with pytest.raises(InputError, match=r"two headers .* in row \d \('.*\) and row \d+ \('"):
        take(write([*first, *second]))
