"""Columns of records as the native readers give them."""

from collections.abc import Sequence
from typing import NamedTuple

import pyarrow as pa

from gapindex.corpus.field_values import as_lists
from gapindex.corpus.records.chunks import RecordColumns
from gapindex.support.arrays import Bytes, Offsets, from_text


class PackedColumn(NamedTuple):
    starts: Offsets  # of each value in `text`
    text: Bytes | pa.Buffer
    rows: Offsets | None  # for a field, each record's first value; an id or a text has one value a record
    lacking: int  # how many records do not have it

    def to_arrow(self) -> pa.Array:
        values = from_text(self.starts, self.text)
        return values if self.rows is None else as_lists(self.rows, values)


def record_columns(packed: Sequence[PackedColumn]) -> RecordColumns:
    """Of the id, the texts and the fields, in that order."""
    (starts, text, _, _), *cells = packed
    # The ids are copied: they outlive the batch, and would keep a buffer of the whole chunk's size alive.
    ids = from_text(starts, bytes(text[: starts[-1]]), pa.string()) if starts[-1] else None
    return RecordColumns(ids, [cell.to_arrow() for cell in cells], [cell.lacking for cell in cells])
