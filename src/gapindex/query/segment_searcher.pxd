from libc.stdint cimport uint32_t, uint64_t

from gapindex.native.clock_cache cimport ClockCache
from gapindex.native.vectors cimport vector
from gapindex.postings.positions cimport Word
from gapindex.query.plan cimport Node
from gapindex.sets.filtering cimport Ids
from gapindex.sets.id_set cimport IdSet
from gapindex.store.dictionary.finder cimport Finder
from gapindex.store.live_documents cimport LiveDocuments


cdef class SegmentSearcher:
    cdef object folder
    cdef Finder finder
    cdef ClockCache cache
    cdef dict shelf
    cdef LiveDocuments live
    cdef uint32_t first_id
    cdef bytes beyond_words  # sorts after every word, and before what is reserved

    cdef IdSet bind(self, Node node)
    cdef list rows_of(self, Node word)
    cdef IdSet holders_of(self, list parts, vector[Word]& words)
    cdef IdSet bind_phrase(self, Node phrase)
    cdef IdSet bind_near(self, Node near)

    # The live documents that match, within a set of local ids or None. Without a node it may be None, for all.
    cdef IdSet hits(self, Node node, within)
    cdef uint64_t count(self, Node node, within) except? 0
    cdef int append_hits(self, IdSet hits, Ids& out) except -1 nogil
    cdef int append(self, Node node, within, Ids& out) except -1
    cdef object damaged(self, error)
