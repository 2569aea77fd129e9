from libc.stdint cimport uint8_t, uint32_t

from gapindex.native.compiled cimport vector
from gapindex.native.terms cimport Text


cdef enum:
    CODE_POINTS = 0x110000
    FOLDED_BYTES = 8


cdef struct Character:
    uint8_t folded[FOLDED_BYTES]
    uint8_t size
    uint8_t needs_context
    uint8_t first_class
    uint8_t last_class
    uint8_t is_mark
    uint8_t is_unspaced
    uint8_t folds_in_place  # It folds to as many bytes, or to a space, and does not depend on its neighbours.
    uint8_t is_known  # The fields above have been filled in.


cdef class CharacterTable:
    cdef object folding
    cdef bint fold_case, underscore, skips_terminal_codes
    cdef Character* characters  # This is indexed by code point. Pages that are never touched take no memory.

    cdef int load(self, uint32_t code) except -1
    cdef const Character* read(self, Text text, size_t* at) except NULL nogil
    cdef int fold_in_place(self, uint8_t* text, size_t size) except -1 nogil
    cdef Py_ssize_t fold(self, Text text, vector[uint8_t]& out) except -1 nogil
    cdef Py_ssize_t fold_in_context(self, Text text, vector[uint8_t]& out) except -1
