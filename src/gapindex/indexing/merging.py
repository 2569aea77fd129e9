"""Merges several segments into one, and decides when to do so."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import accumulate

import numpy as np
import pyarrow as pa

from gapindex.errors import warn
from gapindex.indexing.list_merging import write_merged
from gapindex.indexing.naming import with_row_numbers
from gapindex.indexing.reorder import bisection_order
from gapindex.indexing.typed_fields import write_merged_column
from gapindex.indexing.vocabulary import Vocabulary
from gapindex.indexing.writer_config import WriterConfig
from gapindex.native.compiled import ClockCache
from gapindex.postings.batches.batch import ListBatch
from gapindex.postings.batches.batch_streams import aligned
from gapindex.postings.lengths import Lengths
from gapindex.postings.options import Detail
from gapindex.store import layout
from gapindex.store.checksums import FileChecksums
from gapindex.store.dictionary.words_file import read_words
from gapindex.store.document_tables import live_permutation, live_rows, only_live
from gapindex.store.documents import write_documents
from gapindex.store.manifest import SegmentEntry
from gapindex.store.parquet_tables import TableReader
from gapindex.store.segment import Segment
from gapindex.store.storage import StoredPath
from gapindex.store.stored_lists import live_lists
from gapindex.store.stored_writer import StoredWriter
from gapindex.support.arrays import Ids, Offsets, to_numpy
from gapindex.support.workers import Workers

_SMALL_SEGMENT = 100_000  # Merging this many postings takes no longer than syncing a commit.


class _Merge:
    """Segments are opened as they are read, so that few are open at a time."""

    def __init__(self, entries: Sequence[SegmentEntry], config: WriterConfig, first_row: int) -> None:
        self._entries, self._config, self._first_row = entries, config, first_row
        self._first_ids = [0, *accumulate(entry.live for entry in entries)]
        self.count = self._first_ids[-1]

    def _segment(self, number: int) -> Segment:
        return Segment(self._config.storage, self._entries[number])

    def _segments(self) -> Iterator[Segment]:
        return map(self._segment, range(len(self._entries)))

    def streams(self, detail: Detail, new_ids: Ids | None) -> list[Iterator[ListBatch]]:
        def lists_of(number: int) -> Iterator[ListBatch]:
            yield from live_lists(self._segment(number), self._first_ids[number], detail, new_ids)

        return list(map(lists_of, range(len(self._entries))))

    def _rows(self) -> Iterator[pa.Table]:
        row = self._first_row
        for segment in self._segments():
            for rows in live_rows(segment):
                yield with_row_numbers(rows, row)
                row += len(rows)

    def _permutation(self, order: Ids | None) -> Ids | None:
        """Give each new id's row, or None if they are equal. Rows stay in reading order, where names compress well."""
        permuted = [number for number, entry in enumerate(self._entries) if layout.PERMUTATION in entry.files]
        if not permuted:
            return order
        rows = np.arange(self.count, dtype=np.uint32)
        for number in permuted:
            part = rows[self._first_ids[number] : self._first_ids[number + 1]]
            part[:] = part[live_permutation(self._segment(number))]
        return rows if order is None else rows[order]

    @cached_property
    def _lengths_by_row(self) -> Offsets | None:
        """The documents' lengths, or None if the index has no frequencies or an imported file gave no lengths."""
        if self._config.settings.detail == "docs":
            return None
        columns = [rows["length"] for segment in self._segments() for rows in live_rows(segment, ["length"])]
        if not columns or sum(len(column) - column.null_count for column in columns) != self.count:
            return None
        return np.concatenate(list(map(to_numpy, columns)))

    def write(self, order: Ids | None, workers: Workers) -> SegmentEntry:
        """`order` has the old ids in their new order."""
        folder, settings = layout.new_segment_folder(self._config.storage), self._config.settings
        streams = self.streams(settings.detail, None if order is None else np.argsort(order).astype(np.uint32))
        permutation, by_row = self._permutation(order), self._lengths_by_row
        lengths = None if by_row is None else Lengths.of(by_row if permutation is None else by_row[permutation])
        entry = write_merged(folder, streams, self.count, settings, workers, lengths=lengths)
        entry = write_documents(folder, self._with_words(folder, entry), self._rows(), permutation)
        files = entry.files | self._write_stored(folder)
        for field in settings.typed_fields:
            files |= write_merged_column(folder, field, self._segments(), order, self._config)
        return replace(entry, files=files)

    def _with_words(self, folder: StoredPath, merged: SegmentEntry) -> SegmentEntry:
        """If any segment lacks its words, so does the result. A part of them would pass for all."""
        vocabulary = Vocabulary()
        for entry in self._entries:
            segment = Segment(self._config.storage, entry, ClockCache(self._config.memory_bytes // 4))
            if segment.finder.words is None:
                return merged
            vocabulary.extend(read_words(segment.finder.words, segment.files[layout.TERMS]))
        return vocabulary.write(folder, merged) if self._entries else merged

    def _write_stored(self, folder: StoredPath) -> dict[str, FileChecksums]:
        with StoredWriter(folder) as writer:
            for segment in self._segments() if self._config.settings.stored_columns else ():
                file = segment.table(segment.stored_name).table.file
                for rows in only_live(segment, TableReader(file).groups()):
                    writer.write(rows)
                    file.release_memory()
            return writer.finish()


def _bytes_on_disk(entry: SegmentEntry) -> int:
    return sum(checksums.size for checksums in entry.files.values()) + len(json.dumps(entry.to_json()))


def merge_segments(
    entries: Sequence[SegmentEntry], config: WriterConfig, reorder: bool, first_row: int = 0
) -> tuple[SegmentEntry, bool]:
    """Write one segment of the live documents, with each m picked afresh. Also say whether it was reordered.

    With `reorder` it is written in both orders, and the smaller is kept.
    """
    merge = _Merge(entries, config, first_row)
    with Workers(config.threads) as workers:
        in_order = merge.write(None, workers)
        if reorder:
            reordered = merge.write(
                bisection_order(aligned(merge.streams("docs", None)), merge.count, workers), workers
            )
            if _bytes_on_disk(reordered) < _bytes_on_disk(in_order):
                return reordered, True
    return in_order, False


def warn_of_kept_order(config: WriterConfig) -> None:
    remedy = 'it seldom pays without `codec="adaptive"`' if config.settings.codec == "golomb" else "leave it out"
    warn(f"`reorder` would make the index larger, so the documents keep their order; {remedy}")


def merge_or_warn(entries: Sequence[SegmentEntry], config: WriterConfig, reorder: bool) -> SegmentEntry:
    entry, is_reordered = merge_segments(entries, config, reorder)
    if reorder and not is_reordered:
        warn_of_kept_order(config)
    return entry


def live_weight(entry: SegmentEntry) -> int:
    return entry.live + entry.postings * entry.live // entry.documents


def first_to_merge(entries: Sequence[SegmentEntry]) -> int:
    """Give the first of the segments that should be merged into one, or len(entries) if none should.

    A segment stays if it is over twice the size of all that follow it. So there are few segments, and a document is
    seldom rewritten.
    """
    weights = [live_weight(entry) for entry in entries]
    if len(entries) > 2:
        for number, weight in enumerate(weights[:-1]):
            if weight <= max(_SMALL_SEGMENT, 2 * sum(weights[number + 1 :])):
                return number
    return len(entries)
