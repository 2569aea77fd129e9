from libc.stdint cimport uint8_t, uint32_t

from gapindex.native.compiled cimport vector
from gapindex.native.terms cimport Text


cdef enum:
    MOST_EDITS = 2


cdef struct EditState:
    # This is the state after a term's first n characters. In a mask, bit k stands for the word's first n + k - 2.
    uint8_t reached[MOST_EDITS + 1]  # For each number of edits, this masks the starts of the word that they can give.
    uint8_t equal  # This masks the starts of the word that end in `character`.
    uint32_t character  # the term's n-th character
    size_t end  # the byte of the term at which that character ends


cdef class EditMatcher:
    cdef readonly unsigned most
    cdef size_t length  # the number of characters in the word
    cdef vector[uint32_t] word  # It is padded, so that a mask may reach past either end.
    cdef vector[EditState] states
    cdef vector[uint8_t] least  # No term between the last one tested and these bytes can match.

    cdef bint step(self, size_t depth, uint32_t character) noexcept
    cdef int leap(self, Text term, size_t depth, uint32_t character) except -1
    cdef int edits_to(self, Text term, size_t skipped) except -1
