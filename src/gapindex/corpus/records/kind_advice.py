"""Notices values that a field's kind would garble: numbers or dates as text, and a whole list as one keyword."""

import re

import pyarrow as pa

from gapindex.support import arrays
from gapindex.support.field_kinds import FieldKind
from gapindex.text.date_text import AmbiguousDateError, read_date
from gapindex.text.number_text import read_number

_SAMPLE = 40
_LONGEST = 60  # No number or date is longer than this.


def advice_on_values(name: str, declared: FieldKind | None, values: pa.Array) -> str | None:
    if declared == "keyword":
        return _advice_on_lists(name, values)
    return _advice_on_text(name, values) if declared is None else None


def _advice_on_lists(name: str, values: pa.Array) -> str | None:
    """pandas saves a list in CSV as Python prints it."""
    for text in values[:_SAMPLE].to_pylist():
        if re.fullmatch(r"""\[(['"]).*\1\]""", text):
            return (
                f"{text[:_LONGEST]!r} is a single keyword of {name!r}, and not a list: "
                "turn such strings into lists, or save the table as Parquet or JSON, which keep lists"
            )
    return None


def _advice_on_text(name: str, values: pa.Array) -> str | None:
    """Return a warning if most of the values are numbers or dates, and some would be cut into several words."""
    starts, _ = arrays.to_text(values)
    if starts[-1] - starts[0] > _LONGEST * len(values):
        return None
    sample = values[:_SAMPLE].to_pylist()
    if 2 * sum(text.isdecimal() or _kind_of(text) is not None for text in sample) <= len(sample):
        return None
    from pyarrow import compute

    for text in values.filter(compute.invert(compute.ascii_is_decimal(values)))[:_SAMPLE].to_pylist():
        if kind := _kind_of(text):
            return (
                f"{name!r} is a text field, so {text[:_LONGEST]!r} is indexed as words, and a search for it can find "
                f"other {kind}s: `fields={ {name: kind} }` makes it exact"
            )
    return None


def _kind_of(text: str) -> str | None:
    if text.isalnum():
        return None
    try:
        if read_date(text):
            return "date"
    except AmbiguousDateError:
        return "date"
    return None if read_number(text) is None and read_number(text, ",") is None else "number"
