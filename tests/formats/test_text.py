import pytest

from opp import InputError
from opp.formats.text import decode

TEXTS = ["order,sku\n1,crème\n", "Заказ" * 50 + "\n1,болт\n", "注文" * 80 + "\n1,釘\n"]


@pytest.mark.parametrize("text", TEXTS, ids=["Latin", "Cyrillic", "Japanese"])
@pytest.mark.parametrize("encoding", ["utf-16", "utf-32"])
@pytest.mark.parametrize("order", ["le", "be"])
def test_wide_encodings_need_no_byte_order_mark(text, encoding, order):
    assert decode(text.encode(f"{encoding}-{order}"), encoding) == (text, None)


@pytest.mark.parametrize("encoding", ["utf-16", "utf-32", "idna", "hex", "undefined", "nope"])
def test_a_wrong_encoding_is_a_message(encoding):
    with pytest.raises(InputError, match=encoding):
        decode("crème".encode("cp1252"), encoding)


def test_a_file_that_is_not_wide_is_not_read_as_if_it_were():
    with pytest.raises(InputError, match="not utf-16"):
        decode("crème\n".encode("cp1252"), "utf-16")


def test_a_stray_byte_does_not_garble_the_rest():
    text, assumed = decode("crème brûlée, ".encode() + "café".encode("cp1252"))
    assert text == "crème brûlée, café" and "cp1252" in assumed


def test_a_nul_is_located():
    with pytest.raises(InputError, match="line 2 has a NUL"):
        decode(b"order,sku\n1,bolt\0\n")
