"""Drops a term's repeats within a text, for an index without frequencies. In a long text they are most tokens."""

from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.string cimport memset

from gapindex.native.words cimport load_word, store_word
from gapindex.text.compiled cimport MAX_TOKEN_BYTES, TokenBuffer


cdef enum:
    RECENT_BITS = 11  # The table is small enough to stay in the L1 cache beside the token buffer.


cdef struct Recent:
    # These are the codes of one text's short tokens. A newer one evicts an older one, so some repeats get through.
    uint64_t codes[1 << RECENT_BITS]


# A token's code is its first eight bytes times the factor for its size, which shifts out what lies beyond the token
# and scrambles the rest. The factor is odd before its shift and the scanner's tokens hold no NUL, so no two tokens
# share a code and none has 0. Tokens over eight bytes all get 0.
cdef uint64_t[MAX_TOKEN_BYTES + 1] FACTORS
for _size in range(1, 9):
    FACTORS[_size] = (<object>0x9E3779B97F4A7C15 << (64 - 8 * _size)) % 2**64

# Code 0's place always holds this value, which belongs in another place. So a long token never looks like a repeat.
cdef enum:
    NO_CODE = -1


cdef void forget(Recent* recent) noexcept nogil:
    memset(recent, 0, sizeof(Recent))
    recent.codes[0] = NO_CODE


cdef void drop_repeats(Recent* recent, TokenBuffer* buffer) noexcept nogil:
    """Remove the tokens that were seen recently. No token may be longer than MAX_TOKEN_BYTES."""
    cdef const uint8_t* text = buffer.text.data()
    cdef uint32_t* edges = buffer.edges.data()
    cdef size_t i, kept = 0
    cdef uint64_t code
    cdef uint64_t* place
    for i in range(buffer.edges.size() // 2):
        code = load_word(text + edges[2 * i]) * FACTORS[edges[2 * i + 1] - edges[2 * i]]
        place = &recent.codes[code >> (64 - RECENT_BITS)]
        store_word(<uint8_t*>(edges + 2 * kept), load_word(<uint8_t*>(edges + 2 * i)))
        kept += place[0] != code
        place[0] = code
        recent.codes[0] = NO_CODE
    buffer.edges.resize(2 * kept)
