"""Writes the columns of a new or a merged segment's typed fields, and makes the lists of its keywords."""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa

from gapindex.indexing.document_inverter import prefixed
from gapindex.indexing.writer_config import WriterConfig
from gapindex.postings.batches.batch import ListBatch
from gapindex.postings.options import Detail
from gapindex.store.checksums import FileChecksums
from gapindex.store.columns.column_values import values_for, values_of
from gapindex.store.columns.column_writer import write_keywords, write_numbers
from gapindex.store.columns.value_order import ValueOrder, order_of
from gapindex.store.deletions import is_live
from gapindex.store.manifest import IndexedField
from gapindex.store.segment import Segment
from gapindex.store.storage import StoredPath
from gapindex.support import arrays
from gapindex.support.arrays import Ids
from gapindex.support.value_lists import ValueLists, joined_lists


def write_new_column(
    folder: StoredPath, field: IndexedField, parts: list[ValueLists], config: WriterConfig
) -> tuple[dict[str, FileChecksums], ListBatch | None]:
    """Write a column from its batches, which are used up. A keyword field's lists are returned, to be written too."""
    values = joined_lists(parts)
    parts.clear()
    if field.kind != "keyword":
        return write_numbers(folder, field.number, values), None
    order = order_of(values.items, config.analyzer)
    lists = prefixed(field.prefix, _keyword_lists(values, order, config.settings.detail))
    return write_keywords(folder, field.number, values, order), lists


def _keyword_lists(values: ValueLists, order: ValueOrder, detail: Detail) -> ListBatch:
    """A keyword stands once in a document, at position 0, since nothing ranks by it or matches phrases in it."""
    groups, counts = order.groups[order.places], values.counts()
    # numpy sorts small integers by radix, which is several times as fast.
    by_term = np.argsort(groups.astype(np.min_scalar_type(len(order.groups))), kind="stable")
    groups, ids = groups[by_term], np.repeat(np.arange(len(counts), dtype=np.uint32), counts)[by_term]
    is_new = np.ones(len(ids), np.bool_)
    is_new[1:] = (ids[1:] != ids[:-1]) | (groups[1:] != groups[:-1])
    starts, ids = arrays.starts_of(np.bincount(groups[is_new])), ids[is_new]
    frequencies = None if detail == "docs" else np.ones(len(ids), np.uint32)
    positions = (starts, np.zeros(len(ids), np.uint32)) if detail == "positions" else (None, None)
    return ListBatch(order.terms, starts, ids, frequencies, *positions)


def write_merged_column(
    folder: StoredPath, field: IndexedField, segments: Iterable[Segment], order: Ids | None, config: WriterConfig
) -> dict[str, FileChecksums]:
    """`order` has the live documents' old ids in their new order. Keywords' lists are merged like any others."""
    values = joined_lists([_live_values(segment, field) for segment in segments])
    values = values if order is None else values.take(order)
    if field.kind != "keyword":
        return write_numbers(folder, field.number, values)
    return write_keywords(folder, field.number, values, order_of(values.items, config.analyzer))


def _live_values(segment: Segment, field: IndexedField) -> ValueLists:
    ids = np.flatnonzero(is_live(segment)).astype(np.uint32)
    if field.kind != "keyword":
        return values_of(segment, field, ids)
    starts, codes = segment.column(field.number).codes_of(ids)
    used, places = np.unique(codes, return_inverse=True)
    indices = arrays.from_numpy(places.astype(np.int32))
    return ValueLists(starts, pa.DictionaryArray.from_arrays(indices, values_for(segment, field, used)))
