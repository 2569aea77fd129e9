from libc.stdint cimport uint8_t, uint32_t, uint64_t

from gapindex.native.compiled cimport vector
from gapindex.native.terms cimport Text


cdef enum:
    MAX_TOKEN_BYTES = 255


cdef struct TokenBuffer:
    # This holds the tokens of a piece of text. The i-th token is text[edges[2 * i] : edges[2 * i + 1]].
    vector[uint8_t] text  # At least 16 readable bytes follow the last token.
    vector[uint32_t] edges
    vector[uint32_t] positions  # If this is empty, the i-th token is at position i.
    uint32_t length  # the number of positions that the piece takes up
    # The rest is scratch space.
    vector[uint64_t] bitmap
    vector[uint8_t] stripped
    vector[uint8_t] folded


cpdef list tokenize(CharacterTable table, str text, bint for_query)
cdef Py_ssize_t drop_long_tokens(TokenBuffer* buffer) except -1 nogil
cdef int scan(CharacterTable table, Text* rest, bint for_query, TokenBuffer* buffer) except -1 nogil


cdef inline Text token_at(TokenBuffer* buffer, size_t i) noexcept nogil:
    return Text(buffer.text.data() + buffer.edges[2 * i], buffer.edges[2 * i + 1] - buffer.edges[2 * i])


cdef inline uint32_t position_at(TokenBuffer* buffer, size_t i) noexcept nogil:
    return i if buffer.positions.empty() else buffer.positions[i]
