"""Reads whole columns of documents.parquet through Arrow, in the order of rows or of ids."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import pyarrow as pa

from gapindex.store import layout
from gapindex.store.deletions import is_live
from gapindex.store.documents import number_names, numbered
from gapindex.store.parquet_tables import GROUP_ROWS, TableReader
from gapindex.store.segment import Segment
from gapindex.store.snapshot import Snapshot
from gapindex.support import arrays
from gapindex.support.document_schema import INDEXED_DOCUMENTS

Columns = Sequence[str] | None


def document_groups(segment: Segment, columns: Columns, numbers: Sequence[int] | None = None) -> Iterator[pa.Table]:
    """Give the stored row groups, deleted documents included. Names that are consecutive numbers are filled in."""
    table, groups = TableReader(segment.files[layout.DOCUMENTS]), segment.names.groups
    for number in range(len(groups)) if numbers is None else numbers:
        rows = table.group(number, columns)
        if (first := groups[number][0]) is not None and "name" in rows.column_names:
            rows = rows.set_column(rows.column_names.index("name"), "name", number_names(first, len(rows)))
        table.file.release_memory()
        yield rows


def live_rows(segment: Segment, columns: Columns = None) -> Iterator[pa.Table]:
    """Give the live documents in the order of rows, a group at a time."""
    return only_live(segment, document_groups(segment, columns))


def only_live(segment: Segment, groups: Iterable[pa.Table]) -> Iterator[pa.Table]:
    """Drop the deleted documents from a table that has a row for each of the segment's documents."""
    live, first = is_live(segment) if segment.entry.deleted else None, 0
    if live is not None and (rows_by_id := segment.names.rows()) is not None:
        live[rows_by_id] = live.copy()
    for rows in groups:
        yield rows if live is None else rows.filter(arrays.from_mask(live[first : first + len(rows)]))
        first += len(rows)


def live_permutation(segment: Segment) -> arrays.Ids | None:
    """Give each live document's place among `live_rows`, or None if the segment has no permutation."""
    if (rows := segment.names.rows()) is None or not segment.entry.deleted:
        return rows
    live = is_live(segment)
    deleted_rows = np.sort(rows[~live])
    return (rows[live] - np.searchsorted(deleted_rows, rows[live])).astype(np.uint32)


def live_documents(segment: Segment, columns: Columns = None) -> Iterator[pa.Table]:
    """Give the live documents in the order of ids. A reordered segment's whole table is held in memory for that."""
    if (places := live_permutation(segment)) is None:
        yield from live_rows(segment, columns)
        return
    tables = list(live_rows(segment, columns))
    schema = tables[0].schema
    roomy = pa.schema([field.with_type(pa.large_string()) if field.type == pa.string() else field for field in schema])
    rows = pa.concat_tables(tables).cast(roomy).combine_chunks()
    del tables
    for first in range(0, len(places), GROUP_ROWS // 8):
        yield rows.take(arrays.from_numpy(places[first : first + GROUP_ROWS // 8])).cast(schema)


def document_tables(snapshot: Snapshot, columns: Columns = None) -> Iterator[pa.Table]:
    for segment in snapshot.segments:
        yield from live_documents(segment, columns)


def all_documents(snapshot: Snapshot) -> pa.Table:
    tables = list(document_tables(snapshot)) or [pa.Table.from_batches([], INDEXED_DOCUMENTS)]
    return numbered(pa.concat_tables(tables), 0)
