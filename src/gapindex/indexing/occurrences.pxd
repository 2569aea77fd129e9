from libc.stdint cimport uint32_t

from gapindex.postings.batch_builder cimport BatchBuilder
from gapindex.native.terms cimport Texts
from gapindex.native.vectors cimport vector


cdef struct Occurrences:
    # A log of terms' numbers in reading order. It may hold a term more than once for a document.
    vector[uint32_t] terms
    vector[uint32_t] positions  # one for each, if they are wanted
    vector[uint32_t] documents
    vector[size_t] document_ends


cdef int add_synonyms(Occurrences* log, const uint32_t* synonyms) except -1 nogil
cdef int sort_by_term(Occurrences* log, const Texts* terms, bint may_repeat, BatchBuilder out) except -1 nogil
