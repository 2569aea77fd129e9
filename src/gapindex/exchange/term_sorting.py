"""Writes lists that come in any order as a segment. Sorted files, the usual kind, are written as they are read."""

from collections.abc import Iterator
from functools import partial
from itertools import chain

import pyarrow as pa
import pyarrow.compute as pc

from gapindex.errors import CorpusError
from gapindex.exchange.compiled import count_ascending
from gapindex.indexing.list_merging import write_merged
from gapindex.indexing.run_files import write_run
from gapindex.indexing.writer_config import WriterConfig
from gapindex.native.compiled import ClockCache
from gapindex.postings.batches.batch import BATCH_POSTINGS, ListBatch, batch_bounds
from gapindex.postings.batches.batch_streams import ListStream
from gapindex.postings.batches.compiled import last_term, merge
from gapindex.store import layout
from gapindex.store.compiled import TermDictionary, open_files
from gapindex.store.manifest import SegmentEntry
from gapindex.store.stored_lists import stored_lists
from gapindex.support import arrays
from gapindex.support.workers import Workers

_COPIES = 3  # Sorting holds a run in pieces, the same run joined, and room to sort it.


def write_sorted(batches: Iterator[ListBatch], documents: int, config: WriterConfig, file: str) -> SegmentEntry:
    """No batch, term or list may be empty. The entry that is returned lacks the documents table."""
    detail, disordered = config.settings.detail, list[ListBatch]()

    def while_ascending() -> Iterator[ListBatch]:
        previous = b""
        for lists in batches:
            if count_ascending(lists.terms, previous) < len(lists):
                disordered.append(lists)
                return
            previous = last_term(lists)
            yield lists

    with Workers(config.threads) as workers:
        folder = layout.new_segment_folder(config.storage)
        entry = write_merged(folder, [while_ascending()], documents, config.settings, workers)
        if not disordered:
            return entry
        runs: list[ListStream] = [
            stored_lists(TermDictionary(open_files(folder, entry.files), entry, ClockCache(0)), detail)
        ]
        rest = chain(disordered, batches)
        while unsorted := _next_run(rest, config.memory_bytes // _COPIES):
            runs.append(write_run(config.storage, _sorted(unsorted, file)))
        folder = layout.new_segment_folder(config.storage)
        return write_merged(folder, runs, documents, config.settings, workers, partial(_merge_distinct, file))


def _next_run(batches: Iterator[ListBatch], most_bytes: int) -> list[pa.RecordBatch]:
    unsorted, nbytes = [], 0
    while nbytes < most_bytes and (lists := next(batches, None)) is not None:
        unsorted.append(as_rows(lists))
        nbytes += unsorted[-1].nbytes
    return unsorted


def as_rows(lists: ListBatch) -> pa.RecordBatch:
    """Make an Arrow batch with a row for each list, so that Arrow can pick lists from it."""
    starts, columns = arrays.from_numpy(lists.starts), {"term": lists.terms}
    for name, values in (("ids", lists.ids), ("frequencies", lists.frequencies)):
        if values is not None:
            columns[name] = pa.LargeListArray.from_arrays(starts, arrays.from_numpy(values))
    return pa.RecordBatch.from_arrays(list(columns.values()), list(columns))


def pick(rows: pa.RecordBatch, places: arrays.Offsets) -> ListBatch:
    terms, *columns = rows.take(arrays.from_numpy(places)).columns
    return ListBatch(
        terms, arrays.to_numpy(columns[0].offsets), *(arrays.to_numpy(column.values) for column in columns)
    )


def _order(terms: pa.Array, file: str) -> arrays.Offsets:
    """Give the places of the terms in ascending order. A repeated term is an error."""
    order = pc.sort_indices(terms)
    ordered = terms.take(order)
    if (distinct := count_ascending(ordered, b"")) < len(terms):
        raise CorpusError(f"{file}: the term {ordered[distinct].as_py()!r} has two lists")
    return arrays.to_numpy(order).view("int64")


def _sorted(unsorted: list[pa.RecordBatch], file: str) -> Iterator[ListBatch]:
    """Give the lists in term order. It empties `unsorted`, to free its memory."""
    rows = pa.concat_batches(unsorted)
    unsorted.clear()
    order = _order(rows["term"], file)
    starts = arrays.to_numpy(rows["ids"].offsets)
    for first, end in batch_bounds(arrays.starts_of(starts[order + 1] - starts[order]), BATCH_POSTINGS):
        yield pick(rows, order[first:end])


def _merge_distinct(file: str, parts: list[ListBatch]) -> ListBatch:
    """Merge, but refuse a term that has two lists, which `merge` alone would silently join."""
    lists = merge(parts)
    if len(lists) < sum(map(len, parts)):
        # This raises, naming the term.
        _order(pa.concat_arrays([part.terms.cast(pa.large_string()) for part in parts]), file)
    return lists
