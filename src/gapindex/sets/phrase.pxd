from gapindex.native.compiled cimport vector
from gapindex.postings.compiled cimport Word


cdef class PositionalSet(IdSet):
    # This set has the documents whose words stand in the right positions. A subclass overrides `confirm`.
    cdef IdSet holders  # These documents include all the matches, and are quicker to find.
    cdef object owner  # This keeps the lists' bytes alive.

    cdef void set_up(self, IdSet holders, owner) noexcept
    cdef void add_words(self, vector[Word]& words) noexcept
    cdef int confirm(self, Ids& documents) except -1 nogil  # Keep the documents that match.
    cdef size_t batch_size(self) noexcept nogil
    cdef int confirm_in_batches(self, Ids& documents) except -1 nogil


# This takes the contents of `words`. `holders` may be None if each word has one term.
cdef IdSet phrase_set(vector[Word]& words, IdSet holders, owner)
