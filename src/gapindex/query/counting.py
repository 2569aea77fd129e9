"""Many counts at once, on all cores."""

from collections.abc import Iterable

from gapindex.query.count_queue import CountQueue
from gapindex.query.searcher import Searcher
from gapindex.query.tree import Query
from gapindex.support.arguments import as_bounded
from gapindex.support.arrays import Offsets
from gapindex.support.workers import Workers


def count_many(searcher: Searcher, queries: Iterable[str | Query], threads: int | None) -> Offsets:
    if isinstance(queries, str | Query):
        raise TypeError("count_many takes an iterable of queries; for one, use count")
    listed = list(queries)
    with Workers(None if threads is None else as_bounded(threads, "threads", 1, 1024)) as workers:
        busy = max(1, min(workers.count, len(listed)))
        queue = CountQueue(searcher, listed, busy)
        list(workers.run([queue.work] * busy))
    return queue.results()
