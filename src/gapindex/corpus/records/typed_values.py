"""Reads the cells of a number or date field. A cell gives the same value whatever its format and its type."""

import datetime
import math
import numbers
from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from gapindex.corpus.records.record_columns import is_null, python_values
from gapindex.support import arrays, exact_numbers
from gapindex.support.arrays import Offsets
from gapindex.text.date_text import DAY, AmbiguousDateError, period_of, read_date
from gapindex.text.decimal_marks import MarkEvidence, weigh_marks
from gapindex.text.number_text import MOST_DIGITS, Number, plain_number, read_number

_NO_VALUE = math.nan  # A cell that is unreadable gives None instead.
_MICROSECONDS = {"s": 1_000_000, "ms": 1000, "us": 1}
_STRINGS = (pa.string(), pa.large_string(), pa.string_view())
_ISO_TIME = r"[T ]\d\d:\d\d(:\d\d(\.\d{1,6})?)?"
# Arrow reads these forms just as we do, and a hundred times as fast.
_ISO_FORMS = {
    rf"^([1-9]\d{{3}}-\d\d-\d\d({_ISO_TIME})?)?$": pa.timestamp("us"),
    rf"^([1-9]\d{{3}}-\d\d-\d\d{_ISO_TIME}(Z|[+-]\d\d:?\d\d))?$": pa.timestamp("us", "UTC"),
}


class Readings(NamedTuple):
    values: exact_numbers.Numbers  # These are the values of the cells that have one.
    has_value: NDArray[np.bool_]
    unreadable: Offsets = np.zeros(0, np.int64)  # These are the places of the cells that could not be read.
    marks: MarkEvidence | None = None


class AmbiguousCellError(Exception):
    """The arguments are the cell's place, and what is wrong with it."""


def read_numbers(cells: pa.Array | list[object], usual_mark: str | None) -> Readings:
    """`usual_mark` is the decimal mark that a CSV file's delimiter suggests. It is None for any other source."""
    if isinstance(cells, pa.Array):
        cells = _decoded(cells)
        if cells.type == pa.float32():  # The user wrote 19.99, and not the double that is nearest to its float32.
            cells = cells.cast(pa.large_string()).cast(pa.float64())
        elif pa.types.is_decimal(cells.type):
            cells = cells.cast(pa.large_string())
        with suppress(pa.ArrowInvalid):
            if (plain := _plain_numbers(cells, usual_mark)) is not None:
                return _from_arrow(plain)._replace(marks=weigh_marks(_telling_texts(cells), usual_mark))
    distinct, places = _distinct(cells)
    marks = weigh_marks((cell for cell in distinct if type(cell) is str), usual_mark)
    return _from_cells(distinct, places, partial(_number_in, marks.mark, usual_mark is not None))._replace(marks=marks)


def _plain_numbers(cells: pa.Array, usual_mark: str | None) -> pa.Array | None:
    """Convert a whole column to int64 or doubles, if that gives just what reading each cell would give."""
    from pyarrow import compute

    if pa.types.is_integer(cells.type):
        return cells.cast(pa.int64())
    mark = usual_mark or "."
    if cells.type in _STRINGS and _all_match(cells, rf"^(-?\d{{1,15}}([{mark}]\d+)?)?$"):
        return compute.replace_substring(_without_empties(cells), mark, ".").cast(pa.float64())
    return cells if cells.type == pa.float64() else None


def _telling_texts(cells: pa.Array) -> list[str]:
    """Of plain numbers with one decimal mark, pick one that could be read in both ways and one that could not."""
    from pyarrow import compute

    if cells.type not in _STRINGS:
        return []
    marked = cells.filter(compute.match_substring_regex(cells, "[.,]"))
    is_either_way = arrays.to_mask(compute.match_substring_regex(marked, r"^-?[1-9]\d?\d?[.,]\d{3}$"))
    places = {int(is_either_way.argmin()), int(is_either_way.argmax())} if len(marked) else ()
    return [marked[place].as_py() for place in places]


def _number_in(mark: str, is_csv: bool, cell: object) -> Number | None:
    if isinstance(cell, str):
        if (not is_csv or mark == ".") and (number := plain_number(cell)) is not None:
            return number
        number = read_number(cell, mark) if cell.strip() else _NO_VALUE
        return read_number(cell, "." if mark == "," else ",") if number is None else number
    if isinstance(cell, np.floating):
        return float(str(cell))
    if isinstance(cell, bool) or not isinstance(cell, numbers.Real | Decimal):
        return None
    if isinstance(cell, numbers.Integral) or (isinstance(cell, Decimal) and cell == cell.to_integral_value()):
        whole: Any = cell
        if -(10**MOST_DIGITS) < whole < 10**MOST_DIGITS:
            return int(whole)
    try:
        return float(cell)
    except OverflowError:
        return None


def read_dates(cells: pa.Array | list[object], refuses_ambiguity: bool) -> Readings:
    if isinstance(cells, pa.Array):
        cells = _decoded(cells)
        for pattern, kind in _ISO_FORMS.items() if cells.type in _STRINGS else ():
            with suppress(pa.ArrowInvalid):
                if _all_match(cells, pattern):
                    return _from_instants(_without_empties(cells).cast(kind))
        if pa.types.is_timestamp(cells.type) or pa.types.is_date(cells.type):
            return _from_instants(cells)
    return _from_cells(*_distinct(cells), partial(_instant_in, refuses_ambiguity))


def _from_instants(cells: pa.Array) -> Readings:
    is_days = cells.type == pa.date32()
    counts, has_value, *_ = _from_arrow(cells.view(pa.int32() if is_days else pa.int64()).cast(pa.int64()))
    if (unit := getattr(cells.type, "unit", "ms")) == "ns":
        return Readings(counts // 1000, has_value)
    factor = DAY if is_days else _MICROSECONDS[unit]
    fits = (-(2**63 // factor) <= counts) & (counts <= (2**63 - 1) // factor)
    unreadable = np.flatnonzero(has_value)[~fits]
    has_value[unreadable] = False
    return Readings(counts[fits] * factor, has_value, unreadable)


def _instant_in(refuses_ambiguity: bool, cell: object) -> Number | None:
    """A whole number may be a year, or a day such as 20240305. A count of seconds would need a guess at its unit."""
    if isinstance(cell, datetime.date) and cell.year <= datetime.MAXYEAR:
        return period_of(cell).first
    if isinstance(cell, np.datetime64):
        return int(cell.astype("datetime64[us]").astype(np.int64))
    if isinstance(cell, int) and abs(cell) > 10**8:
        return None
    if not (text := str(cell).strip()) or text.lower() in ("nan", "nat"):
        return _NO_VALUE
    try:
        period = read_date(text[:-2] if text.endswith(".0") and text[:-2].isdigit() else text)
    except AmbiguousDateError:
        if refuses_ambiguity:
            raise
        return None
    return period and period.first


def _decoded(cells: pa.Array) -> pa.Array:
    if pa.types.is_dictionary(cells.type):
        return _decoded(cells.dictionary).take(cells.indices)
    return cells.cast(pa.large_string()) if cells.type in _STRINGS else cells


def _all_match(strings: pa.Array, pattern: str) -> bool:
    from pyarrow import compute

    return bool(compute.all(compute.match_substring_regex(strings, pattern), min_count=0).as_py())


def _without_empties(strings: pa.Array) -> pa.Array:
    """Make each empty string a null."""
    starts, text = arrays.to_text(strings)
    validity = arrays.to_bitmap((np.diff(starts) > 0) & arrays.to_mask(strings.is_valid()))
    return pa.Array.from_buffers(strings.type, len(strings), [validity, pa.py_buffer(starts), pa.py_buffer(text)])


def _from_arrow(cells: pa.Array) -> Readings:
    values = arrays.to_numpy(cells)
    has_value = arrays.to_mask(cells.is_valid()) & (values == values)
    return Readings(exact_numbers.narrowed(values[has_value]), has_value)


def _distinct(cells: pa.Array | list[object]) -> tuple[list[object], Offsets]:
    """Give cells among which each string stands once, and each original cell's place among them."""
    if isinstance(cells, list) or cells.type not in _STRINGS:
        return python_values(cells), np.arange(len(cells))
    encoded = cells.dictionary_encode("encode")
    return python_values(encoded.dictionary), arrays.to_numpy(encoded.indices)


def _from_cells(distinct: list[object], places: Offsets, read: Callable[[object], Number | None]) -> Readings:
    found: list[Number | None] = []
    try:
        for cell in distinct:
            found.append(_NO_VALUE if is_null(cell) else read(cell.decode("latin-1") if type(cell) is bytes else cell))
    except AmbiguousDateError as error:
        raise AmbiguousCellError(int(np.argmax(places == len(found))), str(error)) from None
    is_value = np.array([value is not None and value == value for value in found], np.bool_)
    values = exact_numbers.from_python([value for value in found if value is not None and value == value])
    has_value, is_unreadable = is_value[places], np.array([value is None for value in found], np.bool_)
    return Readings(
        values[(np.cumsum(is_value) - 1)[places[has_value]]], has_value, np.flatnonzero(is_unreadable[places])
    )
