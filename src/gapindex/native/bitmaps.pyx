"""Between bitmaps and the places of their ones."""

from gapindex.native.cpu cimport use_avx2
from gapindex.native.interrupts cimport count_work
from gapindex.native.words cimport count_ones, load_word, low_bits, trailing_zeros


cdef extern from "gapindex/native/bitmaps_avx2.h" nogil:
    uint64_t count_bits_avx2(const uint64_t* words, size_t count)
    void list_many_bits_avx2(const uint64_t* words, size_t count, uint32_t* out)
    void list_few_bits_avx2(const uint64_t* words, size_t count, uint32_t* out)


cdef void set_bits(uint64_t* words, const uint32_t* ids, size_t count) noexcept nogil:
    # By the byte: near ids then wait less often for each other's stores.
    cdef uint8_t* octets = <uint8_t*>words
    cdef size_t i
    for i in range(count):
        octets[ids[i] >> 3] |= 1 << (ids[i] & 7)


cdef void copy_bits(uint64_t* words, uint64_t low, uint64_t high, const uint8_t* data) noexcept nogil:
    """OR the first bits of `data` into bits [low, high)."""
    cdef uint64_t word
    while low < high:
        word = load_word(data)
        if high - low < 64:
            word &= low_bits(high - low)
        words[low >> 6] |= word << (low & 63)
        words[(low >> 6) + 1] |= word >> 1 >> (63 - (low & 63))
        data += 8
        low += 64


cdef uint64_t count_bits(const uint64_t* words, size_t count) noexcept nogil:
    if use_avx2:
        return count_bits_avx2(words, count)
    cdef uint64_t total = 0
    cdef size_t i
    for i in range(count):
        total += count_ones(words[i])
    return total


cdef int list_bits(const uint64_t* words, size_t count, vector[uint32_t]& out) except -1 nogil:
    cdef size_t i, total = count_bits(words, count)
    cdef uint64_t word
    out.resize(total + 8)  # the vector kernel writes eight at a time
    cdef uint32_t* ids = out.data()
    if use_avx2 and total > 3 * count:
        list_many_bits_avx2(words, count, ids)
    elif use_avx2:
        list_few_bits_avx2(words, count, ids)
    else:
        for i in range(count):
            word = words[i]
            while word:
                ids[0] = 64 * i + trailing_zeros(word)
                ids += 1
                word &= word - 1
    out.resize(total)
    return count_work(count + total)
