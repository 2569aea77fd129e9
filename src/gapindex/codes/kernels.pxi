"""This has the base class of the native kernels, and the kernels of the prefix codes.

The caller has checked the parameters. Encoded data is not checked beforehand, and may be any bytes.
"""

from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.stdint cimport UINT64_MAX, uint8_t, uint64_t
from libc.string cimport memcpy

from gapindex.codes.bitstream cimport (
    STRIDE,
    LOAD_BITS,
    Reader,
    Writer,
    count_steps,
    end_value,
    load_bits,
    put_bits,
    refuse_overflow,
    require_64_bits,
    uint128_t,
)
from gapindex.codes.codewords cimport (
    Bucket,
    bucket_of,
    get_delta,
    get_doubling,
    get_golomb,
    put_delta,
    put_doubling,
    put_golomb,
)
from gapindex.native.varint cimport VARINT_OVERFLOWS, read_varint
from gapindex.native.words cimport leading_zeros, swap_bytes

import numpy as np


cdef class Kernel:
    """A code overrides `put` and `get`, which handle one value, or else `write` and `read`, which handle them all."""

    cdef int shortest  # No value takes fewer bits than this.

    def __cinit__(self):
        self.shortest = 1

    def bits(self, const uint64_t[::1] values):
        """Return the length of the stream in bits, without storing the stream."""
        cdef Writer out = Writer(NULL, 0, 0, 0, 0, 0)
        if values.shape[0]:
            with nogil:
                self.write(&out, &values[0], values.shape[0])
        return (int(<uint64_t>(out.words >> 64)) << 64 | <uint64_t>out.words) * 64 + out.held

    def encode(self, const uint64_t[::1] values, uint64_t bits):
        """Return the stream. `bits` must be the length that the method `bits` measured."""
        data = PyBytes_FromStringAndSize(NULL, (bits + 7) // 8)
        cdef Writer out = Writer(<uint8_t*>PyBytes_AS_STRING(data), bits // 64, 0, 0, 0, 0)
        if values.shape[0]:
            with nogil:
                self.write(&out, &values[0], values.shape[0])
        if out.words * 64 + out.held != bits:
            raise ValueError("the values changed while they were being encoded")
        cdef uint64_t last = swap_bytes(out.pending)
        memcpy(out.data + 8 * out.capacity, &last, (out.held + 7) // 8)
        return data

    def decode(self, const uint8_t[::1] data, uint64_t count):
        cdef Reader source = reader_of(data)
        values = self.allocate(source, count)
        cdef uint64_t[::1] view = values
        if count:
            with nogil:
                self.read(&source, &view[0], count)
        return values

    cdef object allocate(self, Reader source, uint64_t count):
        """Return an array to decode into, or raise if the data is too short to fill it."""
        cdef uint64_t most = 8 * source.size // self.shortest
        if count > most:
            raise ValueError(f"the data ends at byte {source.size}, so it holds at most {most} values, not {count}")
        return np.empty(count, np.uint64)

    cdef int write(self, Writer* out, const uint64_t* values, uint64_t count) except -1 nogil:
        cdef uint64_t i
        for i in range(count):
            self.put(out, values[i])
            count_steps(&out.work, 1)
        return 0

    cdef int read(self, Reader* source, uint64_t* values, uint64_t count) except -1 nogil:
        while source.index < count:
            self.get(source, values + source.index)
            end_value(source)
        return 0

    cdef int put(self, Writer* out, uint64_t value) except -1 nogil:
        raise NotImplementedError

    cdef int get(self, Reader* source, uint64_t* value) except -1 nogil:
        raise NotImplementedError


cdef class GolombKernel(Kernel):
    cdef Bucket bucket
    cdef uint64_t fill

    def __init__(self, uint64_t m, bint ones):
        self.bucket = bucket_of(m)
        self.fill = UINT64_MAX if ones else 0
        self.shortest = 1 + self.bucket.width - (self.bucket.cutoff > 0)

    def count_runs(self, const uint8_t[::1] data, uint64_t span):
        """Return how many values it takes to cover `span` flags, when a value v covers v + 1 of them."""
        cdef Reader source = reader_of(data)
        cdef uint64_t run = 0
        with nogil:
            while span:
                self.get(&source, &run)
                end_value(&source)
                span -= min(run, span - 1) + 1
        return source.index

    cdef int put(self, Writer* out, uint64_t value) except -1 nogil:
        return put_golomb(out, value, self.bucket, self.fill)

    cdef int get(self, Reader* source, uint64_t* value) except -1 nogil:
        return get_golomb(source, value, self.bucket, self.fill)

    cdef int read(self, Reader* source, uint64_t* values, uint64_t count) except -1 nogil:
        cdef uint64_t first
        while source.index < count:
            first = source.index
            read_short_golombs(source, values, min(count - 1, first + STRIDE), self.bucket, self.fill)
            count_steps(&source.work, source.index - first)
            self.get(source, values + source.index)
            end_value(source)
        return 0


cdef void read_short_golombs(
    Reader* source, uint64_t* values, uint64_t stop, Bucket bucket, uint64_t fill
) noexcept nogil:
    """Decode until index `stop`, a codeword too long for the buffer, or the last bytes of the data.

    The buffer stays in a register. It is refilled without a branch, from an address that was known one codeword
    earlier, so no codeword waits for a load.
    """
    if source.position // 8 + 16 > source.size:
        return
    cdef const uint8_t* ahead = source.data + source.position // 8
    cdef const uint8_t* last = source.data + source.size - 8
    cdef uint64_t buffer = load_bits(ahead) << (source.position % 8)
    cdef uint64_t held = LOAD_BITS - source.position % 8  # This many top bits of `buffer` come before `ahead`.
    ahead += LOAD_BITS // 8

    cdef uint64_t width = bucket.width
    cdef uint64_t index = source.index
    # A remainder is long if the buffer, from the last unary bit on, is at least this. That saves extracting it first.
    cdef uint64_t least_long = (~fill << 63) | (2 * bucket.cutoff) << (63 - width)
    cdef uint64_t quotient, rest, is_long, remainder, length
    while index < stop and ahead <= last:
        buffer |= load_bits(ahead) >> held
        ahead += (63 - held) // 8
        held |= LOAD_BITS
        quotient = leading_zeros((buffer ^ fill) | 1)
        if quotient + width >= LOAD_BITS:
            break
        rest = buffer << quotient
        is_long = rest >= least_long
        remainder = (rest ^ (~fill << 63)) >> (64 - width - is_long)
        values[index] = quotient * bucket.size + remainder - (bucket.cutoff & -is_long)
        index += 1
        length = quotient + width + is_long
        buffer <<= length
        held -= length
    source.index = index
    source.position = source.start = 8 * (ahead - source.data) - held


cdef class DoublingKernel(Kernel):
    """The Exp-Golomb codes and Elias gamma have buckets of b, 2b, 4b... values, starting at the value `least`."""

    cdef Bucket first
    cdef uint64_t fill
    cdef uint64_t least

    def __init__(self, uint64_t b, bint ones, uint64_t least=0):
        self.first = bucket_of(b)
        self.fill = UINT64_MAX if ones else 0
        self.least = least
        self.shortest = 1 + self.first.width - (self.first.cutoff > 0)

    cdef int put(self, Writer* out, uint64_t value) except -1 nogil:
        return put_doubling(out, value - self.least, self.first, self.fill)

    cdef int get(self, Reader* source, uint64_t* value) except -1 nogil:
        get_doubling(source, value, self.first, self.fill)
        require_64_bits(source, <uint128_t>value[0] + self.least)
        value[0] += self.least
        return 0


cdef class DeltaKernel(Kernel):
    cdef uint64_t fill

    def __init__(self, bint ones):
        self.fill = UINT64_MAX if ones else 0

    cdef int put(self, Writer* out, uint64_t value) except -1 nogil:
        return put_delta(out, value, self.fill)

    cdef int get(self, Reader* source, uint64_t* value) except -1 nogil:
        return get_delta(source, value, self.fill)


cdef class VarintKernel(Kernel):
    def __init__(self):
        self.shortest = 8

    cdef int put(self, Writer* out, uint64_t value) except -1 nogil:
        while value >= 0x80:
            put_bits(out, value | 0x80, 8)
            value >>= 7
        put_bits(out, value, 8)
        return 0

    cdef int get(self, Reader* source, uint64_t* value) except -1 nogil:
        cdef size_t at = source.position // 8
        cdef int size = read_varint(source.data + at, source.size - at, value)
        if size == VARINT_OVERFLOWS:
            refuse_overflow(source)
        source.position = 8 * (at + size if size else source.size + 1)  # `end_value` refuses a truncated varint.
        return 0


cdef Reader reader_of(const uint8_t[::1] data) noexcept:
    cdef const uint8_t* first = &data[0] if data.shape[0] else NULL
    return Reader(first, data.shape[0], 0, 0, 0, 0)
