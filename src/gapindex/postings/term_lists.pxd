from libc.stdint cimport uint32_t, uint64_t

from gapindex.native.compiled cimport vector


cdef struct TermLists:
    EncodedList ids
    DetailList frequencies
    DetailList positions


cdef struct Word:
    # A word is what may stand at one place in a phrase. It is one term, or any of several.
    vector[TermLists] terms
    uint64_t postings  # the total over all the terms
    uint32_t offset  # its place in the phrase
