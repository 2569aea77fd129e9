from libc.stdint cimport uint32_t, uint64_t, uint8_t

from gapindex.native.compiled cimport vector
from gapindex.native.terms cimport Text


cdef enum:
    MAX_TOKEN_BYTES = 255


cdef struct Window:
    # The tokens of a piece of text: the i-th is text[edges[2 * i] : edges[2 * i + 1]].
    vector[uint8_t] text  # 16 readable bytes follow the last token
    vector[uint32_t] edges
    vector[uint32_t] positions  # empty where the i-th token is at position i
    uint32_t length  # the positions that the window takes up
    # Scratch:
    vector[uint64_t] bitmap
    vector[uint8_t] stripped
    vector[uint8_t] folded


cpdef list tokenize(CharacterTable table, str text, bint for_query)
cdef Py_ssize_t drop_long_tokens(Window* window) except -1 nogil
cdef int scan(CharacterTable table, Text* rest, bint for_query, Window* window) except -1 nogil


cdef inline Text token_at(Window* window, size_t i) noexcept nogil:
    return Text(window.text.data() + window.edges[2 * i], window.edges[2 * i + 1] - window.edges[2 * i])


cdef inline uint32_t position_at(Window* window, size_t i) noexcept nogil:
    return i if window.positions.empty() else window.positions[i]
