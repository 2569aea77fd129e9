"""Many counts at once. A thread binds a share of the queries under the GIL while the others count theirs without it."""

from collections.abc import Iterable
from functools import partial

import numpy as np

from gapindex.query.searcher import Searcher
from gapindex.query.tree import Query
from gapindex.support.arguments import as_bounded
from gapindex.support.arrays import Offsets
from gapindex.support.workers import Workers

_LARGEST_SHARE = 128  # queries: enough to hide a change of threads, and too few for their sets to wake the collector
_SHARES_A_THREAD = 8  # so that none is left with all the slow ones


def count_many(searcher: Searcher, queries: Iterable[str | Query], threads: int | None) -> Offsets:
    if isinstance(queries, str | Query):
        raise TypeError("count_many takes an iterable of queries; for one, use count")
    listed = list(queries)
    with Workers(None if threads is None else as_bounded(threads, "threads", 1, 1024)) as workers:
        size = min(_LARGEST_SHARE, len(listed) // (_SHARES_A_THREAD * workers.count) + 1)
        jobs = (partial(searcher.count_each, listed[at : at + size], at) for at in range(0, len(listed), size))
        return np.concatenate([np.zeros(0, np.int64), *workers.run(jobs)])
