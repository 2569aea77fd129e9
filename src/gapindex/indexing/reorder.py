"""Finds an order of the documents that puts similar ones side by side, so that gaps are small."""

from collections.abc import Iterable
from itertools import chain

import numpy as np

from gapindex.indexing.compiled import whole
from gapindex.postings.batches.batch import ListBatch
from gapindex.postings.batches.compiled import merge
from gapindex.support import arrays
from gapindex.support.arrays import Ids, Offsets
from gapindex.support.workers import Workers


def _shared_terms(lists: ListBatch) -> tuple[Offsets, Ids]:
    df = lists.df
    return arrays.starts_of(df[df > 1]), lists.ids[np.repeat(df > 1, df)]


def bisection_order(steps: Iterable[list[ListBatch]], count: int, workers: Workers) -> Ids:
    """Give the old ids in their new order. The halves are independent, so threads cannot change the result."""
    parts = [whole([_shared_terms(merge(step)) for step in steps], count)]
    for _ in range((8 * workers.count).bit_length()):
        parts = list(chain.from_iterable(workers.run(part.split for part in parts)))
    return np.concatenate(list(workers.run(part.order for part in parts)))
