"""Many counts at once, on all cores."""

from collections.abc import Iterable

from gapindex.query.count_queue import CountQueue
from gapindex.query.searcher import Searcher
from gapindex.query.tree import Query
from gapindex.support.arguments import as_bounded
from gapindex.support.arrays import Offsets
from gapindex.support.cores import core_count
from gapindex.support.workers import Workers


def count_many(searcher: Searcher, queries: Iterable[str | Query], threads: int | None) -> Offsets:
    if isinstance(queries, str | Query):
        raise TypeError("count_many takes an iterable of queries; for one, use count")
    listed = list(queries)
    allowed = core_count() if threads is None else as_bounded(threads, "threads", 1, 1024)
    with Workers(max(1, min(allowed, len(listed)))) as workers:  # with a job for each, one falls to the caller
        queue = CountQueue(searcher, listed, workers.count)
        list(workers.run([queue.work] * workers.count))
    return queue.results()
