"""Turns a column's codes back into values, and values into the Arrow arrays that users get."""

import numpy as np
import pyarrow as pa

from gapindex.store import layout
from gapindex.store.compiled import TABLE_COLUMN
from gapindex.store.manifest import IndexedField
from gapindex.store.parquet_pages.taken_arrays import take_column
from gapindex.store.segment import Segment
from gapindex.store.snapshot import Snapshot
from gapindex.support import arrays
from gapindex.support.arrays import Codes, Ids
from gapindex.support.value_lists import Items, ValueLists, numbers_as_arrow, single_values
from gapindex.text.number_text import plain_number

_TABLE_FIELD = pa.field(TABLE_COLUMN, pa.large_string(), False)


def values_for(segment: Segment, field: IndexedField, codes: Codes) -> Items:
    column = segment.column(field.number)
    found = column.numbers_for(codes)
    if column.table is None:
        return found
    table = segment.table(layout.values_name(field.number))
    strings = take_column(table, 0, _TABLE_FIELD, found.astype(np.uint32))
    if field.kind == "keyword":
        return strings
    numbers = [number for text in strings.to_pylist() if (number := plain_number(text)) is not None]
    if len(numbers) < len(strings):
        raise table.table.file.damaged("it has a row that is not a number")
    return np.array(numbers, object)


def values_of(segment: Segment, field: IndexedField, local_ids: Ids) -> ValueLists:
    starts, codes = segment.column(field.number).codes_of(local_ids)
    return ValueLists(starts, values_for(segment, field, codes))


def no_values(field: IndexedField) -> Items:
    return arrays.from_bytes([]) if field.kind == "keyword" else np.zeros(0, np.int64)


def as_arrow(snapshot: Snapshot, field: IndexedField, items: Items) -> pa.Array:
    """A number field is of int64 if all that the index stores for it is, whichever values are asked for."""
    if isinstance(items, pa.Array):
        return items
    columns = (segment.column(field.number) for segment in snapshot.segments)
    return numbers_as_arrow(
        items, field.kind, all(column.table is None and not column.has_doubles for column in columns)
    )


def as_arrow_rows(snapshot: Snapshot, field: IndexedField, values: ValueLists) -> pa.Array:
    """Give a row for each document. It is a list if any stored document has several values, and null if it has none."""
    items = as_arrow(snapshot, field, values.items)
    if any(segment.column(field.number).most_values > 1 for segment in snapshot.segments):
        return pa.LargeListArray.from_arrays(arrays.from_numpy(arrays.starts_of(values.counts())), items)
    return single_values(values, items)
