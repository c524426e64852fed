import csv
import io

from hypothesis import given
from hypothesis import strategies as st

from opp.formats.csv_text import encode_csv

CELLS = st.text('a=+@-,"\r\n\t\ufffe\u2028', max_size=6)


@given(st.lists(st.tuples(CELLS, CELLS), max_size=3))
def test_a_row_stays_one_row_and_no_cell_starts_a_formula(rows):
    text = encode_csv(["a", "b"], rows).decode("utf-8-sig")
    read = list(csv.reader(io.StringIO(text, newline="")))[1:]
    assert [tuple(cell.removeprefix("'") for cell in row) for row in read] == rows
    assert not any(cell.lstrip("\r\n\t").startswith(tuple("=+-@")) for row in read for cell in row)


def test_a_carriage_return_is_quoted_and_a_lone_surrogate_spelt_out():
    assert encode_csv(["id"], [["a\r=1+1"], [2]]) == b'id\n"a\r=1+1"\n2\n'
    assert encode_csv(["id"], [["\udc80"]]).decode("utf-8-sig") == "id\n\\udc80\n"
