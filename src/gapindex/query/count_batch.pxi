"""Counts the hits of many queries. One thread binds a batch of them, which needs the GIL, and then all count it."""

from gapindex.errors import QueryError

from libc.stdint cimport int64_t

from gapindex.native.compiled cimport count_work, take_offsets, vector


cdef enum:
    BATCH_COST = 1 << 24
    BATCH_QUERIES = 96  # The objects of many more would set off Python's garbage collector for every batch.


cdef object count_each(Searcher searcher, list queries, size_t threads, size_t first_number):
    cdef vector[int64_t] counts
    cdef Counting batch
    cdef list plans = []  # of the queries that come next
    while counts.size() < len(queries):
        for query in queries[counts.size() + len(plans) : counts.size() + BATCH_QUERIES]:
            try:
                plans.append(parse(searcher, query))
            except QueryError as error:
                number = first_number + counts.size() + len(plans)
                raise QueryError(f"query {number}: {error.args[0]}", error.position) from None
        if searcher.is_remote:
            expect_lists(searcher.segments, [need for plan in plans for need in needs_of(plan, 1)])
        batch = Counting.__new__(Counting)
        for plan in plans:
            batch.add_query(searcher.segments, plan, None)
            if batch.cost > BATCH_COST:
                break
        batch.count(threads)
        del plans[: batch.counts.size()]
        counts.append(batch.counts.begin(), batch.counts.end())
        count_work(1000 * batch.counts.size())
    return take_offsets(counts)
