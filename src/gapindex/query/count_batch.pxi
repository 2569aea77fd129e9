"""Counts the hits of many queries. One thread binds a batch of them, which needs the GIL, and then all count it."""

from gapindex.errors import QueryError

from libc.stdint cimport int64_t

from gapindex.native.compiled cimport count_work, take_offsets, vector


cdef enum:
    BATCH_COST = 1 << 24
    BATCH_QUERIES = 96  # The objects of many more would set off Python's garbage collector for every batch.


cdef object count_each(Searcher searcher, list queries, size_t threads):
    cdef vector[int64_t] counts
    cdef Counting batch
    while counts.size() < len(queries):
        batch = Counting.__new__(Counting)
        for query in queries[counts.size() : counts.size() + BATCH_QUERIES]:
            try:
                batch.add_query(searcher.segments, parse(searcher, query), None)
            except QueryError as error:
                number = counts.size() + batch.counts.size()
                raise QueryError(f"query {number}: {error.args[0]}", error.position) from None
            if batch.cost > BATCH_COST:
                break
        batch.count(threads)
        counts.append(batch.counts.begin(), batch.counts.end())
        count_work(1000 * batch.counts.size())
    return take_offsets(counts)
