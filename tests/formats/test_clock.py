import pytest

from opp.formats.clock import TimeOfDay, parse_clock, parse_span


@pytest.mark.parametrize("text", ["8.30", "8h"])
def test_what_may_be_an_amount_is_a_time_only_where_one_is_expected(text):
    assert parse_clock(text) is None
    assert parse_clock(text, expected=True).seconds // 3600 == 8


@pytest.mark.parametrize("text", ["8", "830", "8:", "8:60", "13 pm", "08:00+15:00"])
def test_what_is_never_a_time(text):
    assert parse_clock(text, expected=True) is None


def test_a_time_may_have_a_zone_or_a_day():
    assert parse_clock("08:00 UTC-3:30") == TimeOfDay(28_800, -12_600)
    assert parse_clock("01:00 +2d") == TimeOfDay(3600, None, 2)


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("10:00-12:00", (10, 12)),
        ("10:00:00 – 12:00:00", (10, 12)),
        ("10.00 bis 12.00 Uhr", (10, 12)),
        ("10-12 Uhr", (10, 12)),
        ("10h à 12h30", (10, 12.5)),
        ("10u00 tot 12u00", (10, 12)),
        ("10am-12pm", (10, 12)),
        ("2-4 PM", (14, 16)),
        ("11 to 1 p.m.", (11, 13)),
        ("22:00~02:00", (22, 2)),
    ],
)
def test_spans(text, hours):
    assert tuple(time.seconds / 3600 for time in parse_span(text)) == hours


def test_two_bare_hours_are_a_span_only_where_one_is_expected():
    assert parse_span("10-12") is None
    assert parse_span("10-12", expected=True) == (TimeOfDay(36_000), TimeOfDay(43_200))
