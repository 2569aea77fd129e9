# Terms are ordered by their UTF-8 bytes, as Parquet orders strings.

from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memcmp, memcpy

from gapindex.native.words cimport load_word, swap_bytes


cdef struct Text:
    const uint8_t* data
    size_t size


cdef struct Texts:
    const int64_t* starts
    const uint8_t* data
    size_t count


cdef inline Texts texts_of(const int64_t[::1] starts, const uint8_t[::1] data):
    """View the two arrays that `arrays.to_text` returned. The caller must keep them alive."""
    cdef Texts texts = Texts(&starts[0], b"", starts.shape[0] - 1)
    if data.shape[0]:
        texts.data = &data[0]
    return texts


cdef inline Text text_at(const Texts* texts, size_t i) noexcept nogil:
    return Text(texts.data + texts.starts[i], texts.starts[i + 1] - texts.starts[i])


cdef inline Text text_of(bytes text):
    return Text(<const uint8_t*><const char*>text, len(text))


cdef inline int compare(Text one, Text other) noexcept nogil:
    cdef int order = memcmp(one.data, other.data, min(one.size, other.size))
    return order if order else (one.size > other.size) - (one.size < other.size)


cdef inline uint64_t sort_key(Text text) noexcept nogil:
    """Return the first eight bytes as a number. Two keys that differ are in the same order as their texts."""
    cdef uint64_t word = 0
    cdef size_t i
    if text.size >= 8:
        return swap_bytes(load_word(text.data))
    for i in range(text.size):  # A memcpy would be slower, as its small stores would stall the load that follows.
        word |= <uint64_t>text.data[i] << 56 - 8 * i
    return word


cdef inline size_t count_below(const Texts* texts, Text text, size_t low, size_t high) noexcept nogil:
    """Return how many of the sorted texts come before `text`. The answer must be in [low, high]."""
    cdef size_t middle
    while low < high:
        middle = (low + high) // 2
        if compare(text_at(texts, middle), text) < 0:
            low = middle + 1
        else:
            high = middle
    return low


cdef inline uint64_t hash_text(Text text) noexcept nogil:
    cdef uint64_t last = 0, state = text.size * <uint64_t>0x9E3779B97F4A7C15ULL
    cdef size_t at = 0
    while at + 8 < text.size:
        state = mix(state ^ load_word(text.data + at))
        at += 8
    if text.size >= 8:
        last = load_word(text.data + text.size - 8)
    else:
        memcpy(&last, text.data, text.size)
    return mix(state ^ last)


cdef inline uint64_t mix(uint64_t word) noexcept nogil:
    word *= <uint64_t>0xD6E8FEB86659FD93ULL
    return word ^ word >> 32
