from datetime import datetime, time, timedelta

import pytest

from opp.formats.tables.number_formats import formatted, from_serial

MOMENT = datetime(2026, 3, 2, 14, 5, 9)


@pytest.mark.parametrize(
    ("value", "code", "shown"),
    [
        (7, '"SO-"000', "SO-007"),
        (12345, '"SO-"000', "SO-12345"),
        (7, r"\S\O\-0", "SO-7"),
        (123456, "000-00-00", "012-34-56"),
        (123456, r"000\.000", "123.456"),
        (7, '000"/26";;;@', "007/26"),
        (7, '[Blue]"#"General', "#7"),
        (7, '"A;"@', "A;7"),
        (7, "[$-415]0000", "0007"),
        (5551234, "[<=9999999]###-####;(###) ###-####", "555-1234"),
        (2125551234, "[<=9999999]###-####;(###) ###-####", "(212) 555-1234"),
        (1.1, "0.00", "1.10"),
        # Grouping, rounding and exponents are no part of an ID.
        (399573, "#,##0.00", "399573"),
        (399573, '_(* #,##0_);_(* (#,##0);_(* "-"_);_(@_)', "399573"),
        (1.25, "0", "1.25"),
        (5901234123457, "0.00E+00", "5901234123457"),
        (MOMENT, "d-mmm", "2-Mar"),
        (MOMENT, "[$-409]mmmm\\ d\\,\\ yyyy;@", "March 2, 2026"),
        (MOMENT, "DD.MM.YY hh:mm:ss", "02.03.26 14:05:09"),
        (MOMENT, "yyyymmdd", "20260302"),
        (datetime(2026, 3, 2), "mm-dd-yy", "2026-03-02"),
        (time(0, 5, 9), "h:mm AM/PM", "12:05 AM"),
        (time(0, 5, 9), "mm:ss", "05:09"),
        (timedelta(hours=26, minutes=5), "[h]:mm", "26:05"),
    ],
)
def test_a_value_reads_as_its_format_shows_it(value, code, shown):
    assert formatted(value, code) == shown


def test_only_a_date_format_makes_a_date():
    assert from_serial(46083.5, "d/m/yy") == datetime(2026, 3, 2, 12)
    assert from_serial(0.25, "h:mm") == time(6)
    assert [from_serial(5, code) for code in ('0 "days"', "General", "[Red]0", "0.0E+0")] == [5] * 4
