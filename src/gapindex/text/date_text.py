"""Reads dates as people write them. An instant is a count of microseconds since 1970 began in UTC."""

import datetime
import re
from functools import cache
from typing import NamedTuple

from gapindex.text.number_text import TO_ASCII

SECOND = 1_000_000
DAY = 86_400 * SECOND

_EPOCH = datetime.date(1970, 1, 1).toordinal()
_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {name[:size]: number for number, name in enumerate(_MONTH_NAMES.split(), 1) for size in (3, 4, 9)}
# These are hours east of UTC. Mail defines the American ones, and the others have only one meaning.
_ZONES = {"z": 0, "ut": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "jst": 9}
_ZONES |= {"edt": -4, "est": -5, "cdt": -5, "cst": -6, "mdt": -6, "mst": -7, "pdt": -7, "pst": -8}

_YEAR, _MONTH, _DAY = r"(?P<year>\d{4})", r"(?P<month>\d\d?)", r"(?P<day>\d\d?)"
_NAMED_MONTH, _NTH_DAY = r"(?P<month>[a-z]{3,9})\.?", rf"{_DAY}(?:st|nd|rd|th|\.)?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6}\.?(?:, ?| ))?"
_CLOCK = (
    r"(?P<hour>\d\d?)(?::(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d++))?)?|(?<=t\d\d))"
    r"(?: ?(?P<half>[ap])m)?"
)
_ZONE = r"(?: ?(?P<zone>[a-z]{1,4}))?(?: ?(?P<sign>[+-])(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?)?"
_TIME = rf"(?:(?:t|,? (?:at )?){_CLOCK}{_ZONE}(?(sign)(?: [a-z]{{3,5}})?)(?: \([^()]*+\))?)?"
_FORMS = (
    rf"{_YEAR}(?P<mark>[-/.]){_MONTH}(?P=mark){_DAY}{_TIME}",
    rf"{_YEAR}(?:[-/]{_MONTH})?",
    rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)(?:t(?P<hour>\d\d)(?P<minute>\d\d)(?P<second>\d\d){_ZONE})?",
    rf"{_WEEKDAY}{_NTH_DAY}[ -]?{_NAMED_MONTH},?[ -]?{_YEAR}{_TIME}",
    rf"{_WEEKDAY}{_NAMED_MONTH}(?: {_NTH_DAY})?,? {_YEAR}{_TIME}",
    rf"{_YEAR} {_NAMED_MONTH}(?: {_DAY})?",
    rf"{_DAY}\. ?{_MONTH}\. ?{_YEAR}{_TIME}",
    rf"(?P<day>\d\d?)(?P<either_way>[-/]){_MONTH}(?P=either_way)(?P<year>\d{{4}}|\d\d){_TIME}",
    rf"{_WEEKDAY}{_NAMED_MONTH} {_DAY} {_CLOCK}{_ZONE} {_YEAR}",  # This is C's asctime.
    rf"{_WEEKDAY}{_DAY} {_NAMED_MONTH} (?P<year>\d\d)(?= \d\d?:){_TIME}",  # Old mail has two digits for the year.
)


class Period(NamedTuple):
    """The instants from `first` to `last`, which are equal if the text gave a time."""

    first: int
    last: int


class AmbiguousDateError(ValueError):
    """The text could mean two different days."""


@cache
def _forms() -> list[re.Pattern[str]]:
    return [re.compile(form, re.ASCII) for form in _FORMS]


def read_date(text: str) -> Period | None:
    """Read a year, a month, a day or an instant. Give None if the text is none of them."""
    plain = " ".join(text.lower().translate(TO_ASCII).split())
    for form in _forms():
        if found := form.fullmatch(plain):
            try:
                return _period(found.groupdict(), text.strip())
            except AmbiguousDateError:
                raise
            except (KeyError, ValueError):  # There is no such month, day, time or zone.
                return None
    return None


def _period(parts: dict[str, str], text: str) -> Period:
    year = int(parts["year"])
    if not parts["month"]:
        return Period(midnight(year, 1, 1), midnight(year, 12, 31) + DAY - 1)
    month = int(parts["month"]) if parts["month"].isdigit() else _MONTHS[parts["month"]]
    if not parts.get("day"):
        last_day = midnight(year, 12, 31) if month == 12 else midnight(year, month + 1, 1) - DAY
        return Period(midnight(year, month, 1), last_day + DAY - 1)
    day = int(parts["day"])
    if parts.get("either_way"):
        if len(parts["year"]) == 2:
            raise AmbiguousDateError(f"{text!r} is ambiguous, since any of its numbers could be the year")
        if day != month and 0 < min(day, month) <= max(day, month) <= 12:
            one, other = f"{year}-{month:02}-{day:02}", f"{year}-{day:02}-{month:02}"
            raise AmbiguousDateError(f"{text!r} is ambiguous, since it could be {one} or {other}")
        month, day = sorted((day, month))
    elif len(parts["year"]) == 2:
        year += 2000 if year < 50 else 1900
    start = midnight(year, month, day)
    if not parts.get("hour"):
        return Period(start, start + DAY - 1)
    instant = start + _time_of_day(parts) - _zone_offset(parts)
    return Period(instant, instant)


def _time_of_day(parts: dict[str, str]) -> int:
    hour, minute, second = (int(parts[name] or 0) for name in ("hour", "minute", "second"))
    if hour > (12 if parts.get("half") else 23) or minute > 59 or second > 60:  # A leap second is the 60th.
        raise ValueError
    if half := parts.get("half"):
        hour = hour % 12 + 12 * (half == "p")
    return ((hour * 60 + minute) * 60 + second) * SECOND + int((parts.get("fraction") or "")[:6].ljust(6, "0"))


def _zone_offset(parts: dict[str, str]) -> int:
    if not parts["sign"]:
        return _ZONES[parts["zone"] or "utc"] * 3600 * SECOND
    hours, minutes = int(parts["hours"]), int(parts["minutes"] or 0)
    if hours > 23 or minutes > 59:
        raise ValueError
    return int(parts["sign"] + "1") * (hours * 60 + minutes) * 60 * SECOND


def midnight(year: int, month: int, day: int) -> int:
    return (datetime.date(year, month, day).toordinal() - _EPOCH) * DAY


def period_of(value: datetime.date) -> Period:
    """A date is its whole day. A datetime is an instant, in UTC if it has no zone."""
    start = midnight(value.year, value.month, value.day)
    if not isinstance(value, datetime.datetime):
        return Period(start, start + DAY - 1)
    offset = (value.utcoffset() or datetime.timedelta()) // datetime.timedelta(microseconds=1)
    instant = start + ((value.hour * 60 + value.minute) * 60 + value.second) * SECOND + value.microsecond - offset
    return Period(instant, instant)


def spell_instant(instant: int) -> str:
    """Write an instant in ISO 8601, as just its day if it is midnight."""
    try:
        moment = datetime.datetime(1970, 1, 1) + datetime.timedelta(microseconds=instant)
    except OverflowError:
        return f"{instant}us"
    return moment.isoformat() + "Z" if instant % DAY else moment.date().isoformat()
