"""Arrow columns as Python values, for the ordinary way through records."""

from collections.abc import Iterable
from itertools import count, repeat

import pyarrow as pa

from gapindex.corpus.records.chunks import RecordColumns
from gapindex.corpus.records.origin import Record


def column_records(columns: RecordColumns, first_row: int) -> Iterable[Record]:
    ids = repeat(None) if columns.ids is None else _values(columns.ids)
    return zip(count(first_row), ids, zip(*map(_values, columns.cells), strict=True), strict=False)


def _values(column: pa.Array) -> list[object]:
    try:
        return list(column.to_pylist())
    except UnicodeDecodeError:
        return [cell_value(cell) for cell in column]


def cell_value(cell: pa.Scalar) -> object:
    try:
        return cell.as_py()
    except UnicodeDecodeError:  # as bytes, the text is decoded or repaired like any other
        return list(map(cell_value, cell)) if isinstance(cell, pa.ListScalar) else cell.as_buffer().to_pybytes()
