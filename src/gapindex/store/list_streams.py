"""Streams of lists in term order, a batch at a time: from memory, from segments, and merged from several."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from gapindex.postings.batch import BATCH_POSTINGS, Detail, ListBatch, batch_bounds
from gapindex.postings.combine import DROPPED, count_up_to, last_term, merge, renumber
from gapindex.store.segment import Segment
from gapindex.store.snapshot import Snapshot
from gapindex.support.arrays import Ids

ListStream = Iterable[ListBatch]

_TERM_WEIGHT = 16  # handling a term costs as much as this many postings


def in_batches(lists: ListBatch) -> Iterator[ListBatch]:
    starts = lists.starts if lists.position_starts is None else lists.position_starts
    weights = starts + _TERM_WEIGHT * np.arange(len(starts))
    size = BATCH_POSTINGS * min(1 + int(weights[-1]) // (16 * BATCH_POSTINGS), 4)  # where many remain, larger ones
    for first, end in batch_bounds(weights, size):
        yield lists.slice(first, end)


def aligned(streams: Sequence[ListStream]) -> Iterator[list[ListBatch]]:
    """Cut the streams at the same terms: each step has all that they hold of one range of terms."""
    sources = [filter(len, stream) for stream in streams]
    heads = {source: head for source in sources if (head := next(source, None)) is not None}
    while heads:
        bound = min(map(last_term, heads.values()))
        parts = []
        for source, head in list(heads.items()):
            cut = count_up_to(head, bound)
            if cut == len(head):
                parts.append(head)
                if (following := next(source, None)) is None:
                    del heads[source]
                else:
                    heads[source] = following
            elif cut:
                parts.append(head.slice(0, cut))
                heads[source] = head.slice(cut, len(head))
        yield parts


def live_lists(segment: Segment, first_id: int, detail: Detail, order: Ids | None = None) -> Iterator[ListBatch]:
    """A segment's lists with its live documents numbered from `first_id`, and then looked up in `order`."""
    batches = segment.dictionary.batches(detail)
    if order is None and not segment.entry.deleted:
        return (replace(batch, ids=batch.ids + np.uint32(first_id)) if first_id else batch for batch in batches)
    end = first_id + segment.entry.live
    new_ids = np.full(segment.entry.documents, DROPPED, np.uint32)
    new_ids[segment.is_live(0, len(new_ids))] = np.arange(first_id, end) if order is None else order[first_id:end]
    return (renumber(batch, new_ids) for batch in batches)


def all_lists(snapshot: Snapshot, detail: Detail = "docs") -> Iterator[ListBatch]:
    """The whole index as if it were one segment with nothing deleted."""
    pairs = zip(snapshot.segments, snapshot.first_ids, strict=False)
    return map(merge, aligned([live_lists(segment, first_id, detail) for segment, first_id in pairs]))
