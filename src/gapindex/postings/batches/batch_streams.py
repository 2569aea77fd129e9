"""A stream gives batches of lists in term order. These functions make streams, and align them for a merge."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from gapindex.postings.batches.batch import BATCH_POSTINGS, ListBatch, batch_bounds
from gapindex.postings.batches.compiled import count_up_to, last_term

ListStream = Iterable[ListBatch]

_TERM_WEIGHT = 16  # Handling a term costs as much as this many postings.


def in_batches(lists: ListBatch) -> Iterator[ListBatch]:
    starts = lists.starts if lists.position_starts is None else lists.position_starts
    weights = starts + _TERM_WEIGHT * np.arange(len(starts))
    for first, end in batch_bounds(weights, BATCH_POSTINGS):
        yield lists.slice(first, end)


def aligned(streams: Sequence[ListStream]) -> Iterator[list[ListBatch]]:
    """Cut the streams at the same terms, so that each step yields all their lists for one range of terms."""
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
