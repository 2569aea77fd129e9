from libc.stdint cimport uint64_t

from gapindex.native.vectors cimport vector
from gapindex.postings.positions cimport Word
from gapindex.query.searcher cimport Searcher


cdef class RankedWord:
    cdef vector[Word] by_segment  # Each has one term's lists, or none.
    cdef list owned  # These are the bytes of the lists that were merged.
    cdef uint64_t df  # It counts the live documents.


# `terms` are all that stand for the word. `lengths` has each segment's Lengths.
cdef RankedWord find_word(Searcher searcher, tuple terms, list lengths)
