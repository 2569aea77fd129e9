# These functions write and read one codeword. `fill` is all ones or all zeros, and gives the bit of a unary run.

from libc.stdint cimport UINT32_MAX, UINT64_MAX, uint32_t, uint64_t

from gapindex.codes.bitstream cimport (
    Reader,
    Writer,
    get_bits,
    get_unary,
    put_bits,
    put_unary,
    refuse_overflow,
    require_64_bits,
    uint128_t,
)
from gapindex.native.words cimport bit_length

# This is the truncated binary code for `size` offsets. Those below `cutoff` take width - 1 bits, and the rest `width`.
cdef struct Bucket:
    uint64_t size
    uint64_t cutoff
    int width


cdef inline Bucket bucket_of(uint64_t size) noexcept nogil:
    """`size` must be from 1 to 2**63."""
    cdef int width = bit_length(size - 1)
    return Bucket(size, (<uint64_t>1 << width) - size, width)


cdef inline void put_truncated(Writer* out, uint64_t offset, int width, uint64_t cutoff) noexcept nogil:
    """`width` may be 65, because the last bucket of a doubling code can reach beyond 2**64."""
    cdef bint is_long = offset >= cutoff
    cdef uint128_t word = <uint128_t>offset + cutoff * is_long
    cdef int count = width - 1 + is_long
    if count > 64:
        put_bits(out, <uint64_t>(word >> 64), 1)
        count = 64
    put_bits(out, <uint64_t>word, count)


cdef inline uint128_t get_truncated(Reader* source, int width, uint64_t cutoff) noexcept nogil:
    if cutoff == 0 and width <= 64:
        return get_bits(source, width)
    cdef uint128_t head = get_bits(source, width - 1)
    if head < cutoff:
        return head
    return 2 * head + get_bits(source, 1) - cutoff


cdef inline int put_golomb(Writer* out, uint64_t value, Bucket bucket, uint64_t fill) except -1 nogil:
    cdef uint64_t quotient
    if bucket.cutoff == 0:
        quotient = value >> bucket.width
    elif (value | bucket.size) <= UINT32_MAX:
        quotient = <uint32_t>value // <uint32_t>bucket.size  # A 32-bit division is faster on many processors.
    else:
        quotient = value // bucket.size
    put_unary(out, quotient, fill)
    put_truncated(out, value - quotient * bucket.size, bucket.width, bucket.cutoff)
    return 0


cdef inline int get_golomb(Reader* source, uint64_t* value, Bucket bucket, uint64_t fill) except -1 nogil:
    cdef uint128_t quotient = get_unary(source, fill)
    cdef uint128_t whole = quotient * bucket.size + get_truncated(source, bucket.width, bucket.cutoff)
    value[0] = <uint64_t>whole
    return require_64_bits(source, whole)


cdef inline int put_doubling(Writer* out, uint64_t value, Bucket first, uint64_t fill) except -1 nogil:
    """Bucket j holds `first.size << j` values. The codeword is j in unary, then the offset in that bucket."""
    # Once first.size is added to the values, each bucket starts at its own size.
    cdef uint128_t lifted = <uint128_t>value + first.size
    cdef int j = (65 if lifted > UINT64_MAX else bit_length(<uint64_t>lifted)) - bit_length(first.size)
    j -= lifted < (<uint128_t>first.size << j)
    put_unary(out, j, fill)
    put_truncated(
        out, <uint64_t>(lifted - (<uint128_t>first.size << j)), first.width + j, <uint128_t>first.cutoff << j
    )
    return 0


cdef inline int get_doubling(Reader* source, uint64_t* value, Bucket first, uint64_t fill) except -1 nogil:
    cdef uint64_t j = get_unary(source, fill)
    if j > 64:
        refuse_overflow(source)
    cdef uint128_t whole = (<uint128_t>first.size << j) - first.size
    require_64_bits(source, whole)
    whole += get_truncated(source, first.width + j, <uint128_t>first.cutoff << j)
    value[0] = <uint64_t>whole
    return require_64_bits(source, whole)


cdef inline int put_delta(Writer* out, uint64_t value, uint64_t fill) except -1 nogil:
    """Write a positive value in Elias delta: its length in the gamma code, then the bits after its leading one."""
    cdef int tail = bit_length(value >> 1)
    put_doubling(out, tail, bucket_of(1), fill)
    put_bits(out, value, tail)
    return 0


cdef inline int get_delta(Reader* source, uint64_t* value, uint64_t fill) except -1 nogil:
    cdef uint64_t tail = 0
    get_doubling(source, &tail, bucket_of(1), fill)
    if tail > 63:
        refuse_overflow(source)
    value[0] = <uint64_t>1 << tail | get_bits(source, tail)
    return 0
