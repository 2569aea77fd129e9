"""Many counts at once, on all cores."""

from collections.abc import Callable, Iterable

from gapindex.query.compiled import CountQueue, Searcher
from gapindex.query.objects import Query
from gapindex.support.arguments import as_bounded
from gapindex.support.arrays import Offsets
from gapindex.support.cores import core_count
from gapindex.support.workers import Workers


def count_many(open_searcher: Callable[[], Searcher], queries: Iterable[str | Query], threads: int | None) -> Offsets:
    """The searcher is asked for, not passed, so that no frame of a traceback keeps a closed index mapped."""
    if isinstance(queries, str | Query):
        raise TypeError("count_many takes an iterable of queries; for one, use count")
    listed = list(queries)
    allowed = core_count() if threads is None else as_bounded(threads, "threads", 1, 1024)
    thread_count = max(1, min(allowed, len(listed)))
    queue = CountQueue(open_searcher(), listed, thread_count)
    try:
        with Workers(thread_count) as workers:  # With a job for each thread, one falls to the caller.
            list(workers.run([queue.work] * thread_count))
        return queue.results()
    finally:
        queue.close()
