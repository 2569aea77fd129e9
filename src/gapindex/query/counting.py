"""Counts the hits of many queries, on all cores."""

from collections.abc import Iterable, Iterator

import numpy as np

from gapindex.query.compiled import CountBatch, Searcher
from gapindex.query.objects import Query
from gapindex.support.arguments import as_bounded
from gapindex.support.arrays import Offsets
from gapindex.support.cores import core_count
from gapindex.support.workers import Workers


def count_many(searcher: Searcher, queries: Iterable[str | Query], threads: int | None) -> Offsets:
    if isinstance(queries, str | Query):
        raise TypeError("count_many takes an iterable of queries; for one, use count")
    listed = list(queries)
    allowed = core_count() if threads is None else as_bounded(threads, "threads", 1, 1024)
    with Workers(max(1, min(allowed, len(listed)))) as workers:
        counts = workers.run(_batches(searcher, listed, workers.count), ahead=0)
        return np.concatenate([np.zeros(0, np.int64), *counts])


def _batches(searcher: Searcher, queries: list[str | Query], threads: int) -> Iterator[CountBatch]:
    """The batches shrink towards the end, so that the threads finish together."""
    done = 0
    while done < len(queries):
        yield (batch := CountBatch(searcher, queries, done, 1 + (len(queries) - done) // (2 * threads)))
        done = batch.end
