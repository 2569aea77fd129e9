"""Turns the cells of a column that is to be stored into an Arrow array that keeps their type."""

import math
from collections.abc import Mapping
from contextlib import suppress

import numpy as np
import pyarrow as pa

from gapindex.corpus.decoding.utf8 import holds_utf8
from gapindex.corpus.records.compiled import pack_strings
from gapindex.corpus.records.field_choice import SEQUENCES
from gapindex.corpus.records.record_columns import Column, JsonFloat, JsonInteger, Literals, is_null, python_values
from gapindex.support import arrays
from gapindex.support.column_types import as_text, storable


def stored_column(column: Column) -> pa.Array:
    if isinstance(column, Literals):
        return column.strings.cast(pa.string())
    if isinstance(column, pa.Array):
        return storable(column) if holds_utf8(column) else as_text(python_values(column))
    with suppress(UnicodeEncodeError):
        if packed := pack_strings(column):
            return arrays.from_text(*packed, pa.string())
    # pandas writes NaN for any value that is missing, even among strings.
    cells = [None if isinstance(cell, float) and math.isnan(cell) else _plain(cell) for cell in column]
    # Arrow would convert mixed values to fit the first, so that True became 1.0 or a datetime lost its time.
    kinds = {(type(cell), getattr(cell, "tzinfo", None) is None) for cell in cells if cell is not None}
    if len(kinds) <= 1 or {kind for kind, _ in kinds} <= {int, float, np.int64, np.float64}:
        with suppress(pa.ArrowException, OverflowError, TypeError, ValueError):
            return storable(arrays.whole(pa.array(cells)))
    return as_text(cells)


def _plain(cell: object) -> object:
    if isinstance(cell, str):
        if isinstance(cell, JsonInteger):
            return int(cell) if len(cell) < 100 else str(cell)
        return float(cell) if isinstance(cell, JsonFloat) else str(cell)
    if isinstance(cell, Mapping):
        return {key: _plain(value) for key, value in cell.items()}
    if isinstance(cell, SEQUENCES):
        return list(map(_plain, cell))
    return None if is_null(cell) else cell
