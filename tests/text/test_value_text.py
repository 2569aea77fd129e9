import datetime
import email.utils

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gapindex.text.date_text import DAY, AmbiguousDateError, period_of, read_date, spell_instant
from gapindex.text.number_text import read_number

EPOCH = datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC)


def microseconds(moment):
    return (moment.replace(tzinfo=moment.tzinfo or datetime.UTC) - EPOCH) // datetime.timedelta(microseconds=1)


@pytest.mark.parametrize(
    ("text", "mark", "expected"),
    [
        ("1,234.50", ".", 1234.5),
        ("1.234,50", ",", 1234.5),
        ("1234,5", ",", 1234.5),
        ("1\u202f234,5", ",", 1234.5),
        ("1'234.5", ".", 1234.5),
        ("12,34,567", ".", 1234567),
        (" \u22125 ", ".", -5),
        ("007", ".", 7),
        ("0", ".", 0),
        (".5", ".", 0.5),
        ("1E3", ".", 1000.0),
        ("9007199254740993.00", ".", 2**53 + 1),
        ("-Infinity", ".", -float("inf")),
        *(
            (text, ".", None)
            for text in ("1234,5", "0,123", "1,23", "1.2.3", "", ".", "-", "1_000", "0x10", "٣", "1e999")
        ),
        ("1.5", ",", None),
    ],
)
def test_a_number(text, mark, expected):
    assert (found := read_number(text, mark)) == expected
    assert type(found) is type(expected)


@given(st.integers(-(2**63), 2**63) | st.floats(allow_nan=False))
def test_a_number_as_python_writes_it(number):
    assert read_number(repr(number)) == read_number(f"{number:,}") == number
    assert read_number(f"{number:,}".translate(str.maketrans(".,", ",.")), ",") == number


@pytest.mark.parametrize(
    "text",
    [
        "2024-03-05",
        "2024/03/05",
        "2024/3/5",
        "20240305",
        "5 Mar 2024",
        "05-MAR-2024",
        "5th March, 2024",
        "March 5, 2024",
        "Tuesday, Mar. 5 2024",
        "05.03.2024",
        "5. 3. 2024",
        "2024 Mar 5",
    ],
)
def test_a_day(text):
    start = microseconds(datetime.datetime(2024, 3, 5))
    assert read_date(text) == (start, start + DAY - 1)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Tue, 5 Mar 2024 10:00:00 +0100 (CET)", "2024-03-05T09:00:00Z"),
        ("5 Mar 99 10:00 EST", "1999-03-05T15:00:00Z"),
        ("Tue Mar  5 10:00:00 2024", "2024-03-05T10:00:00Z"),
        ("2024-03-05 10:00:00.1234569 UTC", "2024-03-05T10:00:00.123456Z"),
        ("2024-03-05 10:00:00+01", "2024-03-05T09:00:00Z"),
        ("05.03.2024 12:30", "2024-03-05T12:30:00Z"),
        ("3/25/2024 12:30 AM", "2024-03-25T00:30:00Z"),
        ("25/3/2024 1:30:00 PM", "2024-03-25T13:30:00Z"),
        ("04/04/2024", "2024-04-04"),
        ("20240305T101500Z", "2024-03-05T10:15:00Z"),
    ],
)
def test_an_instant(text, expected):
    assert spell_instant(read_date(text).first) == expected


@pytest.mark.parametrize(
    "text",
    ["", "n/a", "5", "2024-13", "2023-02-29", "5 Foo 2024", "2024-03-05 25:00", "2024-03-05 10:00 IST", "1709632800"],
)
def test_what_is_no_date(text):
    assert read_date(text) is None


@pytest.mark.parametrize("text", ["03/04/2024", "3-4-2024 10:00", "25/12/24"])
def test_an_ambiguous_date(text):
    with pytest.raises(AmbiguousDateError, match=text):
        read_date(text)


zones = st.none() | st.integers(-1439, 1439).map(lambda minutes: datetime.timezone(datetime.timedelta(minutes=minutes)))


@given(st.datetimes(timezones=zones))
def test_an_instant_as_python_writes_it(moment):
    assert read_date(moment.isoformat()) == read_date(str(moment)) == period_of(moment) == (microseconds(moment),) * 2
    assert read_date(email.utils.format_datetime(moment)).first == microseconds(moment.replace(microsecond=0))


@given(st.dates(max_value=datetime.date(9998, 12, 31)))
def test_a_month_ends_where_the_next_begins(day):
    following = (day.replace(day=28) + datetime.timedelta(4)).replace(day=1)
    assert read_date(day.isoformat()[:7]) == (period_of(day.replace(day=1)).first, period_of(following).first - 1)
