"""These loops convert between bitmaps and arrays of the indices of their set bits."""

from gapindex.native.words cimport count_ones, load_word, low_bits, trailing_zeros


cdef extern from "gapindex/native/bitmaps_avx2.h" nogil:
    uint64_t count_bits_avx2(const uint64_t* words, size_t count)
    void list_bits_avx2(const uint64_t* words, size_t count, size_t ones, uint32_t low, uint32_t* out)

cdef void (*write_places)(const uint64_t* words, size_t count, size_t ones, uint32_t low, uint32_t* out) noexcept nogil


cdef void set_bits(uint64_t* words, uint32_t low, const uint32_t* ids, size_t count) noexcept nogil:
    # Close ids share a byte, so their stores would wait for each other. Eight parts of the array take turns instead.
    cdef uint8_t* octets = <uint8_t*>words
    cdef size_t i, turn, length = count // 8
    cdef uint32_t id
    for i in range(length):
        for turn in range(8):
            id = ids[turn * length + i] - low
            octets[id >> 3] |= 1 << (id & 7)
    for i in range(8 * length, count):
        id = ids[i] - low
        octets[id >> 3] |= 1 << (id & 7)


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


cdef uint64_t count_bits_portable(const uint64_t* words, size_t count) noexcept nogil:
    cdef uint64_t total = 0
    cdef size_t i
    for i in range(count):
        total += count_ones(words[i])
    return total


cdef void list_bits_portable(
    const uint64_t* words, size_t count, size_t ones, uint32_t low, uint32_t* out
) noexcept nogil:
    cdef uint64_t word
    cdef size_t i
    for i in range(count):
        word = words[i]
        while word:
            out[0] = low + 64 * i + trailing_zeros(word)
            out += 1
            word &= word - 1


cdef int list_bits(const uint64_t* words, size_t count, uint32_t low, vector[uint32_t]& out) except -1 nogil:
    """Replace the contents of `out` with the ids of the set bits."""
    cdef size_t ones = count_bits(words, count)
    out.resize_uninitialized(ones + 8)  # The vector kernel writes eight indices at a time.
    write_places(words, count, ones, low, out.data())
    out.truncate(ones)
    return count_work(count + ones)


cdef void choose_kernels(unsigned capabilities) noexcept:
    global count_bits, write_places
    count_bits, write_places = count_bits_portable, list_bits_portable
    if capabilities & HAS_AVX2:
        count_bits, write_places = count_bits_avx2, list_bits_avx2


register_kernels(choose_kernels)
