from libc.stdint cimport uint64_t

from gapindex.native.clock_cache cimport ClockCache
from gapindex.query.plan cimport Node
from gapindex.query.planner cimport Planner


cdef class Searcher:
    cdef readonly object snapshot, analyzer
    cdef readonly ClockCache cache
    cdef object ranker  # None until the first ranking
    cdef Planner planner
    cdef list segments

    cdef uint64_t count_node(self, Node node, list within) except? 0
    cdef int describe(self, Node node, size_t depth, list lines) except -1
