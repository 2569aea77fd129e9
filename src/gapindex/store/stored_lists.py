"""Decodes the lists of a dictionary, of a segment's live documents or of a whole index, as streams of batches."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gapindex.errors import MalformedListError
from gapindex.postings.batches.batch import BATCH_POSTINGS, ListBatch, batch_bounds
from gapindex.postings.batches.batch_streams import aligned
from gapindex.postings.batches.compiled import DROPPED, count_before, merge, renumber
from gapindex.postings.options import Detail
from gapindex.store import layout
from gapindex.store.compiled import TermBlock, TermDictionary
from gapindex.store.deletions import is_live
from gapindex.store.dictionary import terms_file
from gapindex.store.dictionary.list_columns import LIST_FILES
from gapindex.store.list_writer import encode, with_anchors
from gapindex.store.manifest import Settings
from gapindex.store.parquet_tables import TableReader
from gapindex.store.segment import Segment
from gapindex.store.snapshot import Snapshot
from gapindex.support import arrays
from gapindex.support.arrays import Ids
from gapindex.text.reserved_terms import BOUNDARY


@contextmanager
def blaming_lists(dictionary: TermDictionary) -> Iterator[None]:
    try:
        yield
    except MalformedListError as error:
        raise dictionary.files[layout.POSTINGS].damaged(error) from None


def row_ranges(dictionary: TermDictionary, detail: Detail) -> Iterator[tuple[TermBlock, int, int]]:
    """Give all the rows as (block, first, end), in ranges whose lists take little memory."""
    index = dictionary.index()
    step = max(1, terms_file.GROUP_ROWS // index.block_rows)
    for number in range(0, len(index.first_terms), step):
        block = dictionary.read_blocks(number, number + step, detail != "docs")
        weights = arrays.starts_of(block.counts())
        if detail == "positions":  # A position takes about a byte.
            weights += np.maximum.accumulate(block.offsets()[-1])
        for first, end in batch_bounds(weights, BATCH_POSTINGS):
            yield block, first, end
            for file in dictionary.files.values():
                file.release_memory()


def stored_lists(dictionary: TermDictionary, detail: Detail) -> Iterator[ListBatch]:
    for block, first, end in row_ranges(dictionary, detail):
        if first == 0:
            terms, df = arrays.from_text(*block.text()), block.counts()
        with blaming_lists(dictionary):
            ids, _, _ = block.decode_ids(first, end)
            details = () if detail == "docs" else block.decode_details(first, end, detail == "positions")
        yield ListBatch(terms.slice(first, end - first), arrays.starts_of(df[first:end]), ids, *details)


def live_lists(segment: Segment, first_id: int, detail: Detail, order: Ids | None = None) -> Iterator[ListBatch]:
    """Give a segment's lists with its live documents numbered from `first_id`. `order` maps those ids to new ones."""
    batches = stored_lists(segment.dictionary, detail)
    if order is None and not segment.entry.deleted:
        return (replace(batch, ids=batch.ids + np.uint32(first_id)) if first_id else batch for batch in batches)
    end = first_id + segment.entry.live
    new_ids = np.full(segment.entry.documents, DROPPED, np.uint32)
    new_ids[is_live(segment)] = np.arange(first_id, end) if order is None else order[first_id:end]
    return (renumber(batch, new_ids) for batch in batches)


def all_lists(snapshot: Snapshot, detail: Detail = "docs") -> Iterator[ListBatch]:
    """Give the whole index's lists, as if it were one segment with nothing deleted."""
    pairs = zip(snapshot.segments, snapshot.first_ids, strict=False)
    return map(merge, aligned([live_lists(segment, first_id, detail) for segment, first_id in pairs]))


def is_compact(snapshot: Snapshot) -> bool:
    """Say whether the stored lists are exactly those that `all_lists` gives."""
    return len(snapshot.segments) == 1 and not snapshot.segments[0].entry.deleted


def compact_rows(snapshot: Snapshot) -> Iterator[pa.Table]:
    """Give the rows of the dictionary that `compact` would store."""
    for lists, state in with_anchors(all_lists(snapshot, snapshot.settings.detail), len(snapshot)):
        yield encode(lists, state, len(snapshot), snapshot.settings.codec).rows


def without_reserved(batches: Iterable[ListBatch], settings: Settings) -> Iterator[ListBatch]:
    """Keep only the lists of the documents' text, and drop those of fields and boundaries."""
    for lists in batches:
        words = count_before(lists, BOUNDARY) if settings.has_reserved_terms else len(lists)
        if words:
            yield lists if words == len(lists) else lists.slice(0, words)


def term_table(snapshot: Snapshot, field: str | None) -> pa.Table:
    prefix = b"" if field is None else snapshot.settings.prefix_of(field)
    schema = terms_file.schema(LIST_FILES[snapshot.settings.detail])
    if is_compact(snapshot):
        tables = [rows.cast(schema) for rows in TableReader(snapshot.segments[0].files[layout.TERMS]).groups()]
    else:
        tables = list(compact_rows(snapshot))
    table = pa.concat_tables([pa.Table.from_batches([], schema), *tables])
    if snapshot.settings.has_reserved_terms:
        first, end = (bisect_left(table["term"], bound.decode(), key=str) for bound in (prefix, prefix + BOUNDARY))
        table = table.slice(first, end - first)
    terms = table["term"]
    if prefix:
        terms = pc.utf8_replace_slice(terms, 0, len(prefix.decode()), "")
    return table.set_column(0, "term", terms.cast(pa.string()))


def live_frequencies(snapshot: Snapshot, term: bytes) -> Ids:
    parts = [np.zeros(0, np.uint32)]
    for segment in snapshot.segments:
        with blaming_lists(segment.dictionary):
            if (found := segment.finder.frequencies(term)) is not None:
                deleted = segment.live.deleted_ids()
                parts.append(found[~np.isin(segment.finder.term(term).to_numpy(), deleted)] if len(deleted) else found)
    return np.concatenate(parts)
