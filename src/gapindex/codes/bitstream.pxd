# These bit streams put the most significant bit first. Neither reader nor writer touches a byte outside its buffer.

from libc.stdint cimport UINT64_MAX, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

from gapindex.native.compiled cimport count_work
from gapindex.native.words cimport leading_zeros, load_word, swap_bytes


cdef extern from *:
    ctypedef unsigned long long uint128_t "unsigned __int128"

cdef enum:
    STRIDE = 1 << 16  # Work is reported after this many steps.
    LOAD_BITS = 56  # One load gives at least this many bits, wherever in a byte it starts.

cdef struct Writer:
    uint8_t* data
    uint64_t capacity  # Words beyond this many are counted but not stored, so with 0 a writer only measures.
    uint128_t words
    uint64_t pending  # The top `held` bits are the unfinished word.
    int held
    uint64_t work

cdef struct Reader:
    const uint8_t* data
    uint64_t size  # This is in bytes. Reading past the end gives zeros, and `end_value` then raises.
    uint64_t position  # in bits
    uint64_t index  # the index of the value being read
    uint64_t start  # the position at which that value began
    uint64_t work


cdef inline int count_steps(uint64_t* work, uint64_t steps) except -1 nogil:
    """Report work in bulk, because a call for every codeword would cost as much as the codeword."""
    work[0] += steps
    if work[0] >= STRIDE:
        work[0] = 0
        count_work(10 * STRIDE)
    return 0


cdef inline void put_bits(Writer* out, uint64_t bits, int count) noexcept nogil:
    """Append the low `count` bits of `bits`, from 0 to 64 of them."""
    if count == 0:
        return
    bits <<= 64 - count
    out.pending |= bits >> out.held
    if out.held + count >= 64:
        if out.words < out.capacity:
            out.pending = swap_bytes(out.pending)
            memcpy(out.data + 8 * out.words, &out.pending, 8)
        out.words += 1
        out.pending = bits << 1 << (63 - out.held)
    out.held = (out.held + count) & 63


cdef inline int put_unary(Writer* out, uint64_t run, uint64_t fill) except -1 nogil:
    """Append `run` bits of `fill`, which is all ones or all zeros, then the opposite bit."""
    if run >= 64 and out.words + run // 64 > out.capacity:
        out.words += run // 64
        run %= 64
    while run >= 64:
        put_bits(out, fill, 64)
        run -= 64
        count_steps(&out.work, 1)
    put_bits(out, fill ^ 1, run + 1)
    return 0


cdef inline uint64_t load_bits(const uint8_t* data) noexcept nogil:
    """Load eight bytes as a big-endian word."""
    return swap_bytes(load_word(data))


cdef inline uint64_t peek(const Reader* source) noexcept nogil:
    """Return a word whose top LOAD_BITS bits are the next bits of the stream."""
    cdef uint64_t offset = source.position // 8
    cdef uint64_t last_bytes = 0
    if offset + 8 <= source.size:
        return load_bits(source.data + offset) << (source.position % 8)
    if offset < source.size:
        memcpy(&last_bytes, source.data + offset, source.size - offset)
    return swap_bytes(last_bytes) << (source.position % 8)


cdef inline uint64_t get_bits(Reader* source, int count) noexcept nogil:
    """Read the next `count` bits, from 0 to 64 of them."""
    cdef uint64_t high = 0
    if count > LOAD_BITS:
        count -= 32
        high = peek(source) >> 32 << count
        source.position += 32
    cdef uint64_t low = peek(source) >> 1 >> (63 - count)
    source.position += count
    return high | low


cdef inline int64_t get_unary(Reader* source, uint64_t fill) except -1 nogil:
    """Read a run that `put_unary` wrote, and return its length."""
    cdef uint64_t first = source.position
    cdef int run = leading_zeros((peek(source) ^ fill) | 1)
    while run >= LOAD_BITS:
        source.position += LOAD_BITS
        require_data(source)
        count_steps(&source.work, 1)
        run = leading_zeros((peek(source) ^ fill) | 1)
    source.position += run + 1
    return source.position - first - 1


cdef inline int end_value(Reader* source) except -1 nogil:
    """Move on to the next value, or raise if the one just read ran past the end of the data."""
    require_data(source)
    source.index += 1
    source.start = source.position
    return count_steps(&source.work, 1)


cdef inline int require_data(const Reader* source) except -1 nogil:
    if source.position > 8 * source.size:
        refuse(source, "is cut short by the end of the data")
    return 0


cdef inline int require_64_bits(const Reader* source, uint128_t value) except -1 nogil:
    if value > UINT64_MAX:
        refuse_overflow(source)
    return 0


cdef inline int refuse_overflow(const Reader* source) except -1 nogil:
    require_data(source)
    return refuse(source, "does not fit in 64 bits")


cdef inline int refuse(const Reader* source, const char* fault) except -1 with gil:
    raise ValueError(f"value at position {source.index}, from bit {source.start}, {fault.decode('ascii')}")
