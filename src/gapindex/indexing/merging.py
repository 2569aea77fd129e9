"""Making one segment of several, and the policy for when."""

from collections.abc import Iterator, Sequence
from itertools import accumulate

import numpy as np
import pyarrow as pa

from gapindex.indexing.naming import with_row_numbers
from gapindex.indexing.reorder import bisection_order
from gapindex.indexing.spilling import write_merged
from gapindex.indexing.writer_config import WriterConfig
from gapindex.postings.batch import Detail, ListBatch
from gapindex.store import layout
from gapindex.store.documents import SCHEMA, write_documents
from gapindex.store.list_streams import aligned, live_lists
from gapindex.store.manifest import SegmentEntry
from gapindex.store.parquet_tables import GROUP_ROWS
from gapindex.store.segment import Segment
from gapindex.support import arrays
from gapindex.support.arrays import Ids
from gapindex.support.workers import Workers

_SMALL_SEGMENT = 100_000  # postings that take no longer to merge than a commit takes to sync


def merge_segments(
    entries: Sequence[SegmentEntry], config: WriterConfig, reorder: bool, first_row: int = 0
) -> SegmentEntry:
    """The live documents keep their order, unless `reorder`. Each m is picked afresh."""
    first_ids = [0, *accumulate(entry.live for entry in entries)]

    def lists_of(number: int, detail: Detail, new_ids: Ids | None) -> Iterator[ListBatch]:
        yield from live_lists(Segment(config.index, entries[number]), first_ids[number], detail, new_ids)

    def documents() -> Iterator[pa.Table]:
        row = first_row
        for entry in entries:
            for rows in Segment(config.index, entry).documents():
                yield with_row_numbers(rows, row)
                row += len(rows)

    folder, count, numbers = layout.new_segment_folder(config.index), first_ids[-1], range(len(entries))
    tables, new_ids = documents(), None
    with Workers(config.threads) as workers:
        if reorder:
            order = bisection_order(aligned([lists_of(number, "docs", None) for number in numbers]), count, workers)
            tables = _in_order(tables, order)
            new_ids = np.argsort(order).astype(np.uint32)
        streams = [lists_of(number, config.settings.detail, new_ids) for number in numbers]
        return write_documents(folder, write_merged(folder, streams, count, config.settings, workers), tables)


def _in_order(tables: Iterator[pa.Table], order: Ids) -> Iterator[pa.Table]:
    roomy = pa.schema([field.with_type(pa.large_string()) if field.type == pa.string() else field for field in SCHEMA])
    rows = pa.concat_tables(table.cast(roomy) for table in tables).combine_chunks()
    for first in range(0, len(order), GROUP_ROWS):
        yield rows.take(arrays.from_numpy(order[first : first + GROUP_ROWS])).cast(SCHEMA)


def live_weight(entry: SegmentEntry) -> int:
    return entry.live + entry.postings * entry.live // entry.documents


def first_to_merge(entries: Sequence[SegmentEntry]) -> int:
    """The segments from here on should become one.

    What stays is over twice all that follows it, so there are few segments, and a document is rewritten few times.
    """
    weights = [live_weight(entry) for entry in entries]
    if len(entries) > 2:
        for number, weight in enumerate(weights[:-1]):
            if weight <= max(_SMALL_SEGMENT, 2 * sum(weights[number + 1 :])):
                return number
    return len(entries)
