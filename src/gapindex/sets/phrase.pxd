from libc.stdint cimport int64_t, uint32_t

from gapindex.native.compiled cimport vector
from gapindex.postings.compiled cimport Word, WordReader


cdef struct PhraseReader:
    vector[WordReader] words
    vector[int64_t] starts  # longer than those that were last found


cdef class PositionalSet(IdSet):
    # Those of some documents whose words stand in the right places. A kind of it overrides `confirm`.
    cdef IdSet holders  # the documents that have the words, anywhere
    cdef object owner  # of the lists' bytes

    cdef void settle(self, IdSet holders, owner) noexcept
    cdef int confirm(self, Ids& holders) except -1 nogil  # keeps those that match, of one or more


# Puts the rarest word first, which `open_phrase` expects. A phrase has one word at least.
cdef void order_words(vector[Word]& words) noexcept
cdef int open_phrase(PhraseReader* reader, vector[Word]& words, Ids& documents) except -1 nogil

# Leaves in `reader.starts` where the phrase starts in the place-th document, ascending, and returns how many those are.
cdef Py_ssize_t find_starts(PhraseReader* reader, vector[Word]& words, size_t place, uint32_t document) except -1 nogil

cdef IdSet phrase_set(vector[Word]& words, IdSet holders, owner)
