"""The columns that every reader of records gives. Their values are still as the source had them."""

import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from itertools import repeat
from operator import is_
from typing import NamedTuple, TypeAlias

import numpy as np
import pyarrow as pa

from gapindex.corpus.records.field_choice import ABSENT
from gapindex.corpus.records.origin import FieldPicker, Origin, Record
from gapindex.errors import CorpusError
from gapindex.native.compiled import check_interrupts
from gapindex.support.arrays import Offsets


class JsonFloat(str):
    """A JSON number with a fraction or an exponent, as it was written. A float would lose the zero of 1.10."""


class JsonInteger(str):
    """A whole JSON number, as it was written. It is told from a string only if some columns are stored."""


class Literals(NamedTuple):
    """A column of a text file, in which numbers stand as they were written."""

    strings: pa.Array
    floats: Offsets | None = None  # These strings are JSON floats. It is None for CSV, which has no types.
    starts: Offsets | None = None  # If a record may have several strings, this is where each record's begin.
    decimal_mark: str | None = None  # A CSV file's delimiter suggests this mark, but its numbers may show the other.


# Python objects come as a list, because Arrow would refuse mixed types or convert them to fit each other.
Column: TypeAlias = pa.Array | Literals | list[object]


class RecordColumns(NamedTuple):
    ids: Column | None
    cells: Sequence[Column]  # These are in the order of ReadOptions.cells.
    places: Callable[[], Sequence[int]]  # This gives each record's line or row for messages, and may be slow.
    lacking: Sequence[int] = ()  # For each of `cells`, this counts the records that do not have the field.
    error: CorpusError | None = None  # This stopped the reader. An error in the records before it is reported first.


def columns_of(records: Iterable[Record], origin: Origin) -> RecordColumns:
    places: list[int] = []
    rows: list[object] = []
    try:
        for at, row in records:
            check_interrupts()
            places.append(at)
            rows += row
    except CorpusError as error:
        return transposed(rows, places, origin)._replace(error=error)
    return transposed(rows, places, origin)


def picked_columns(records: Iterable[tuple[int, Mapping[str, object]]], origin: Origin) -> RecordColumns:
    pick = FieldPicker(origin).row
    return columns_of(((at, pick(at, record)) for at, record in records), origin)


def transposed(rows: list[object], places: Sequence[int], origin: Origin) -> RecordColumns:
    """Make columns of rows that are laid end to end. A list for each row would keep the garbage collector busy."""
    width = 1 + len(origin.options.cells)
    ids, *cells = (rows[column::width] for column in range(width))
    return RecordColumns(ids, cells, lambda: places, [sum(map(is_, column, repeat(ABSENT))) for column in cells])


def is_null(value: object) -> bool:
    if value is None or value is ABSENT:
        return True
    if isinstance(value, Decimal):
        return value.is_nan()
    if isinstance(value, np.datetime64):
        return bool(np.isnat(value))
    pandas = sys.modules.get("pandas")
    return pandas is not None and (value is pandas.NA or value is pandas.NaT)


def python_values(column: pa.Array | list[object]) -> list[object]:
    if isinstance(column, list):
        return column
    try:
        return list(column.to_pylist())
    except UnicodeDecodeError:
        return list(map(python_value, column))


def python_value(cell: pa.Scalar) -> object:
    """A string that is not valid UTF-8 comes back as bytes, to be decoded or repaired like any other bytes."""
    try:
        return cell.as_py()
    except UnicodeDecodeError:
        return list(map(python_value, cell)) if isinstance(cell, pa.ListScalar) else cell.as_buffer().to_pybytes()
