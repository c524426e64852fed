import pytest

from opp.formats.warehouse.bins import BinFinder
from opp.problem.errors import InputError

BINS = {"A": ["H-0", "X-??"], "B": ["H-06", "H-0[78]-*"], "H-01": ["*-TOP"], "Zone 1": ["*-9"]}


@pytest.mark.parametrize(
    ("location", "buffer"),
    [
        ("H-01-13", "A"),
        ("H-06-13", "B"),
        ("H-08-1", "B"),
        ("H-08", "A"),
        ("H-01", "H-01"),
        ("Q-TOP", "H-01"),
        ("X-12", "A"),
        ("X-123", None),
        ("h-06-13", None),
        ("Zone\u00a01", "Zone 1"),
    ],
)
def test_a_buffers_name_wins_and_then_the_most_specific_entry(location, buffer):
    assert BinFinder(list(BINS), BINS).buffer_of(location) == buffer


def test_a_tie_between_buffers_is_not_guessed():
    with pytest.raises(InputError, match=r"'X-1-9' matches 'X-' of A and '\*-9' of B equally"):
        BinFinder(["A", "B"], {"A": ["X-"], "B": ["*-9"]}).buffer_of("X-1-9")
