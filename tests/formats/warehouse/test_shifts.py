import pytest

from opp.formats.warehouse.shifts import parse_shift, shift_texts, windows_after
from opp.problem.errors import InputError

DAY, NIGHT = ["08:00-12:00", "12:30-16:00"], ["22:00-02:00", "02:30-06:00"]


def hours(windows):
    return [(begin / 3600, end / 3600) for begin, end in windows]


@pytest.mark.parametrize(
    "entries",
    [
        DAY,
        "8:00 – 12:00, 12:30 to 16:00:00",
        [["08:00", "12:00"], ["12:30", "16:00"]],
        ["8:00 AM - 12:00 PM", "12:30pm-4:00 p.m."],
        ["8.00-12.00", "12h30-16h00"],
    ],
)
def test_the_usual_spellings_give_one_shift(entries):
    assert hours(parse_shift(entries)) == [(8, 12), (12.5, 16)]


@pytest.mark.parametrize(
    ("entries", "start", "expected"),
    [
        (DAY, 8, [(0, 4), (4.5, 8)]),
        (DAY, 7, [(1, 5), (5.5, 9)]),
        (DAY, 12.25, [(0.25, 3.75)]),
        (DAY, 16, [(16, 20), (20.5, 24)]),
        (NIGHT, 21, [(1, 5), (5.5, 9)]),
        (NIGHT, 1, [(0, 1), (1.5, 5)]),
        (NIGHT, 3, [(0, 3)]),
        (["00:30-06:00"], 23, [(1.5, 7)]),
        (["00:00-24:00"], 6, [(0, 18)]),
        (["16:00-24:00", "16:00-20:00 +1d"], 17, [(0, 7), (23, 27)]),
        ([*NIGHT, "22:00-02:00 +1d", "02:30-03:00 +1d"], 5, [(0, 1), (17, 21), (21.5, 22)]),
        ([*NIGHT, "22:00-02:00 +1d", "02:30-03:00 +2d"], 5, [(0, 1), (17, 21), (21.5, 22)]),
        (["22:00-02:00", "02:30-06:00+1d"], 22, [(0, 4), (4.5, 8)]),
        (["22:00-23:30", "00:00-06:00 +1d"], 22, [(0, 1.5), (2, 8)]),
        (["22:00-06:00+1d"], 22, [(0, 8)]),
        (["18:00-21:30", "22:00-02:00 +1d"], 18, [(0, 3.5), (4, 8)]),
        (["14:00-22:00", "06:00-14:00 +1d"], 14, [(0, 8), (16, 24)]),
        (["08:00-12:00", "22:00-02:00 +2d"], 8, [(0, 4), (38, 42)]),
    ],
)
def test_the_shift_under_way_counts_or_else_the_next(entries, start, expected):
    shift = parse_shift(entries)
    assert hours(windows_after(shift, int(start * 3600))) == expected
    assert parse_shift(shift_texts(shift)) == shift


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        (["08:00-12:00", "11:00-14:00"], "'11:00-14:00' overlaps"),
        (["08:00-20:00", "07:00-09:00"], "'07:00-09:00' overlaps"),
        (DAY[::-1], "out of order"),
        (["08:00-08:00"], "ends when it begins"),
        (["08:00-25:00"], "goes past 24:00"),
        (["13:00 pm-14:00"], "not a working window"),
        (["08:00"], "not a working window"),
        (["08:00-09:00 +1d"], "the first window"),
        ([], "give a list"),
    ],
)
def test_a_doubtful_shift_is_refused(entries, message):
    with pytest.raises(InputError, match=message):
        parse_shift(entries)
