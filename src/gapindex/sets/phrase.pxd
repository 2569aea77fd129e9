from libc.stdint cimport int64_t, uint32_t

from gapindex.native.compiled cimport vector
from gapindex.postings.compiled cimport Word, WordReader


cdef struct PhraseReader:
    vector[WordReader] words
    vector[int64_t] starts  # Only the first few are valid: `find_starts` returns how many.


cdef class PositionalSet(IdSet):
    # This set has the documents whose words stand in the right positions. A subclass overrides `confirm`.
    cdef IdSet holders  # the documents that have the words in any position
    cdef object owner  # This keeps the lists' bytes alive.

    cdef void set_up(self, IdSet holders, owner) noexcept
    cdef int confirm(self, Ids& holders) except -1 nogil  # Keep the holders that match. There is at least one holder.


# Put the rarest word first, as `open_phrase` expects. A phrase has at least one word.
cdef void order_words(vector[Word]& words) noexcept
cdef int open_phrase(PhraseReader* reader, vector[Word]& words, Ids& documents) except -1 nogil

# Put the phrase's ascending start positions in `reader.starts`, and return how many there are. `place` is the index of
# `document` among those given to `open_phrase`.
cdef Py_ssize_t find_starts(PhraseReader* reader, vector[Word]& words, size_t place, uint32_t document) except -1 nogil

cdef IdSet phrase_set(vector[Word]& words, IdSet holders, owner)
