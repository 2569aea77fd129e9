"""Gives the rows of documents by their ids, with their stored columns and their typed fields."""

import base64
from collections.abc import Iterator
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from gapindex.store import layout
from gapindex.store.columns.column_values import as_arrow_rows, no_values, values_of
from gapindex.store.deletions import local_ids
from gapindex.store.document_tables import all_documents
from gapindex.store.manifest import IndexedField
from gapindex.store.parquet_pages.taken_arrays import leaf_array, leaf_count, take_column
from gapindex.store.segment import Segment
from gapindex.store.snapshot import Snapshot
from gapindex.support import arrays
from gapindex.support.arrays import Ids, Offsets
from gapindex.support.column_types import common_schema, concatenated
from gapindex.support.document_schema import INDEXED_DOCUMENTS
from gapindex.support.value_lists import ValueLists, joined_lists

_ROWS_AT_A_TIME = 1 << 13
_FILE_FIELDS = list(enumerate(INDEXED_DOCUMENTS))[2:]  # These follow the id and the name.
_OWN_TYPES = [(field.name, field.type) for field in INDEXED_DOCUMENTS][1:]

Columns = dict[str, pa.Array | pa.ChunkedArray]


class _Share(NamedTuple):
    """The wanted documents that are in one segment."""

    segment: Segment
    local_ids: Ids
    rows: Ids


def documents_with_ids(snapshot: Snapshot, ids: Ids | None) -> pa.Table:
    """None stands for all the ids. The user's columns replace those of ours that have the same names."""
    columns: Columns
    if ids is None:
        table = all_documents(snapshot)
        if not (snapshot.settings.stored_columns or snapshot.settings.typed_fields):
            return table
        columns, ids = dict(zip(table.column_names, table.columns, strict=True)), np.arange(len(table), dtype=np.uint32)
        shares, order = _shares(snapshot, ids)
    else:
        shares, order = _shares(snapshot, ids)
        _expect_rows(snapshot, shares, with_stored=bool(snapshot.settings.stored_columns))
        columns = {"id": arrays.from_numpy(ids.copy()), **_own(shares, order)}
    stored = _stored(snapshot, shares, order)
    for typed in snapshot.settings.typed_fields:
        if typed.name not in stored:
            columns[typed.name] = as_arrow_rows(snapshot, typed, _values(typed, shares, order))
    columns |= stored
    return pa.Table.from_arrays(list(columns.values()), list(columns))


def origins_of(snapshot: Snapshot, ids: Ids) -> pa.Table:
    """Give the documents' names, files and file statuses, even if the user has columns of the same names."""
    shares, order = _shares(snapshot, ids)
    _expect_rows(snapshot, shares, with_stored=False)
    return pa.table(_own(shares, order))


def names_of(snapshot: Snapshot, ids: Ids) -> list[str]:
    if (ids[1:] >= ids[:-1]).all():
        return snapshot.names(ids.data)
    ascending, places = np.unique(ids, return_inverse=True)
    return list(map(snapshot.names(ascending.data).__getitem__, places.tolist()))


def _shares(snapshot: Snapshot, ids: Ids) -> tuple[list[_Share], Offsets | None]:
    """Split the ids by segment. Also give each id's place among the shares' documents, unless they are in order."""
    segments, order = snapshot.segments, None
    if len(segments) == 1 and not segments[0].entry.deleted:
        parts = [ids]
    else:
        if not (ids[1:] > ids[:-1]).all():
            ids, order = np.unique(ids, return_inverse=True)
        parts = local_ids(snapshot, ids)
    pairs = zip(segments, parts, strict=True)
    return [_Share(segment, part, segment.names.rows_of(part)) for segment, part in pairs if len(part)], order


def _expect_rows(snapshot: Snapshot, shares: list[_Share], *, with_stored: bool) -> None:
    for share in shares if snapshot.storage.is_remote else ():
        share.segment.table(layout.DOCUMENTS).table.expect_rows(share.rows)
        if with_stored:
            share.segment.table(share.segment.stored_name).table.expect_rows(share.rows)


def _own(shares: list[_Share], order: Offsets | None) -> Columns:
    by_share, columns = [_own_columns(share.segment, share.rows) for share in shares], {}
    for place, (name, kind) in enumerate(_OWN_TYPES):
        parts = [own[place] for own in by_share]
        columns[name] = _in_order(parts[0] if len(parts) == 1 else pa.chunked_array(parts, kind), order)
    return columns


def _own_columns(segment: Segment, rows: Ids) -> list[pa.Array]:
    table = segment.table(layout.DOCUMENTS)
    try:
        (names := leaf_array(pa.string(), segment.names.stored_names(rows))).validate(full=True)
    except pa.ArrowInvalid:
        raise table.table.file.damaged("a name is not UTF-8") from None
    return [names, *(take_column(table, leaf, field, rows) for leaf, field in _FILE_FIELDS)]


def _values(field: IndexedField, shares: list[_Share], order: Offsets | None) -> ValueLists:
    parts = [values_of(share.segment, field, share.local_ids) for share in shares]
    values = joined_lists(parts) if parts else ValueLists(None, no_values(field))
    return values if order is None else values.take(order)


def _stored(snapshot: Snapshot, shares: list[_Share], order: Offsets | None) -> Columns:
    if not (wanted := snapshot.settings.stored_columns):
        return {}
    parts = [part for share in shares for part in _stored_parts(share.segment, share.rows, wanted)]
    if len(parts) == len(snapshot.segments) == 1 and order is None:
        return dict(zip(wanted, parts[0], strict=True))
    schemas = [stored_schema(segment, wanted)[0] for segment in snapshot.segments]
    schema = common_schema(schemas or [pa.schema([(name, pa.null()) for name in wanted])])
    table = concatenated([pa.Table.from_batches([], schema), *(pa.table(part, wanted) for part in parts)], schema)
    return {name: _in_order(table[name], order) for name in wanted}


def _in_order(column: pa.ChunkedArray, order: Offsets | None) -> pa.ChunkedArray:
    return column if order is None else column.take(arrays.from_numpy(order))


def _stored_parts(segment: Segment, rows: Ids, wanted: list[str]) -> Iterator[list[pa.Array]]:
    """Give the rows in parts, none of which has more text than an Arrow array can hold."""
    table, (_, fields) = segment.table(segment.stored_name), stored_schema(segment, wanted)
    first, most = 0, _ROWS_AT_A_TIME
    while first < len(rows):
        try:
            part = [take_column(table, leaf, field, rows[first : first + most]) for leaf, field in fields]
        except OverflowError:
            if not (most := most // 2):
                raise
        else:
            yield part
            first += most


def stored_schema(segment: Segment, wanted: list[str]) -> tuple[pa.Schema, list[tuple[int, pa.Field]]]:
    """Give the schema of the stored columns, and each of its fields with the number of its first leaf."""
    table = segment.table(segment.stored_name).table
    try:
        schema, fields = _parsed(table.metadata.get(b"ARROW:schema") or b"")
    except (pa.ArrowException, OSError, ValueError) as error:
        raise table.file.damaged(f"its schema cannot be read: {error}") from None
    if schema.names != wanted or table.rows != segment.entry.documents:
        raise table.file.damaged("it does not have the stored columns of the segment's documents")
    return schema, fields


@lru_cache(64)
def _parsed(encoded: bytes) -> tuple[pa.Schema, list[tuple[int, pa.Field]]]:
    schema = pa.ipc.read_schema(pa.py_buffer(base64.b64decode(encoded)))
    first_leaves = accumulate((leaf_count(field.type) for field in schema), initial=0)
    return schema, list(zip(first_leaves, schema, strict=False))
