from libc.stdint cimport uint8_t, uint64_t
from libc.string cimport memcpy


cdef extern from * nogil:
    """
    #if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
    #error "gapindex needs a little-endian processor"
    #endif
    #define is_published(flag) __atomic_load_n(flag, __ATOMIC_ACQUIRE)
    #define publish(flag) __atomic_store_n(flag, 1, __ATOMIC_RELEASE)
    """
    # The two counts of zeros are undefined for 0.
    unsigned trailing_zeros "__builtin_ctzll"(uint64_t word)
    unsigned leading_zeros "__builtin_clzll"(uint64_t word)
    uint64_t swap_bytes "__builtin_bswap64"(uint64_t word)
    void prefetch "__builtin_prefetch"(const void* address)
    # These guard a table that is filled under the GIL and read without it. A thread that sees the flag also sees all
    # that was written before the flag was published.
    bint is_published(const uint8_t* flag)
    void publish(uint8_t* flag)


cdef inline uint64_t load_word(const uint8_t* address) noexcept nogil:
    cdef uint64_t word
    memcpy(&word, address, 8)
    return word


cdef inline void store_word(uint8_t* address, uint64_t word) noexcept nogil:
    memcpy(address, &word, 8)


cdef inline uint64_t low_bits(unsigned count) noexcept nogil:
    """Return a mask of the low `count` bits. `count` is at most 63."""
    return (<uint64_t>1 << count) - 1


cdef inline unsigned bit_length(uint64_t word) noexcept nogil:
    return 64 - leading_zeros(word) if word else 0


cdef inline unsigned count_ones(uint64_t word) noexcept nogil:
    # Baseline x86-64 has no popcount instruction, so the builtin would be a function call there.
    word -= (word >> 1) & 0x5555555555555555ULL
    word = (word & 0x3333333333333333ULL) + ((word >> 2) & 0x3333333333333333ULL)
    return (((word + (word >> 4)) & 0x0F0F0F0F0F0F0F0FULL) * 0x0101010101010101ULL) >> 56
