"""These are the native loops of the Rice codes that choose k from the data."""

from libc.stdint cimport UINT64_MAX, uint64_t

from gapindex.codes.bitstream cimport (
    Reader,
    Writer,
    count_steps,
    end_value,
    get_bits,
    get_unary,
    put_bits,
    put_unary,
    refuse,
    require_64_bits,
    require_data,
    uint128_t,
)
from gapindex.codes.codewords cimport Bucket, bucket_of, get_delta, get_golomb, put_delta, put_golomb
from gapindex.native.words cimport bit_length

import numpy as np

cdef uint64_t ONES = UINT64_MAX

cdef enum:
    K_BITS = 6  # A block starts with its k, in this many bits.
    ESCAPE = 16  # A value whose quotient is this or more is written in the Elias delta code.

# This is a moving average in units of 1/256. Each new value has a weight of 1/16.
ctypedef uint128_t Mean


def shortest_k(const uint64_t[::1] values):
    """Return the smallest k for which the Rice code of `values` is shortest."""
    cdef int k = 0
    if values.shape[0]:
        with nogil:
            k = search_k(&values[0], values.shape[0])
    return k


cdef int search_k(const uint64_t* values, uint64_t count) except -1 nogil:
    # Each increase of k saves no more bits than the one before, so a binary search finds the best k.
    cdef int low = 0, high = 63, k
    while low < high:
        k = (low + high) // 2
        if step_up_pays(values, count, k):
            low = k + 1
        else:
            high = k
    return low


cdef int step_up_pays(const uint64_t* values, uint64_t count, int k) except -1 nogil:
    """Say whether k + 1 saves more unary bits than the one bit per value that it costs."""
    cdef uint64_t i, quotient, saved = 0, work = 0
    for i in range(count):
        quotient = values[i] >> k
        saved += quotient - quotient // 2
        if saved > count:
            return True
        count_steps(&work, 1)
    return False


cdef class PartitionedKernel(Kernel):
    cdef uint64_t block_size

    def __init__(self, uint64_t block_size):
        self.block_size = block_size

    cdef int write(self, Writer* out, const uint64_t* values, uint64_t count) except -1 nogil:
        cdef uint64_t i, size
        cdef Bucket bucket
        while count:
            size = min(count, self.block_size)
            bucket = bucket_of(<uint64_t>1 << search_k(values, size))
            put_bits(out, bucket.width, K_BITS)
            for i in range(size):
                put_golomb(out, values[i], bucket, ONES)
                count_steps(&out.work, 1)
            values += size
            count -= size
        return 0

    cdef int read(self, Reader* source, uint64_t* values, uint64_t count) except -1 nogil:
        cdef Bucket bucket
        while source.index < count:
            bucket = bucket_of(<uint64_t>1 << get_bits(source, K_BITS))
            for _ in range(min(count - source.index, self.block_size)):
                get_golomb(source, values + source.index, bucket, ONES)
                end_value(source)
        return 0


cdef class AdaptiveKernel(Kernel):
    """Writer and reader keep two means: `sizes` of the values, and `runs` of the lengths of the runs of zeros."""

    cdef int write(self, Writer* out, const uint64_t* values, uint64_t count) except -1 nogil:
        cdef Mean sizes = 0, runs = 0
        cdef uint64_t first, i = 0
        while i < count:
            if k_of(runs) == 0:
                put_adaptive(out, values[i], &sizes)
                follow_run(&runs, values[i])
            else:
                first = i
                while i < count and values[i] == 0:
                    i += 1
                    count_steps(&out.work, 1)
                put_adaptive(out, i - first, &runs)
                if i < count:
                    put_adaptive(out, values[i] - 1, &sizes)
            i += 1
            count_steps(&out.work, 1)
        return 0

    cdef int read(self, Reader* source, uint64_t* values, uint64_t count) except -1 nogil:
        """`values` must start as zeros, because runs of zeros are skipped. If it is NULL, only check the stream."""
        cdef Mean sizes = 0, runs = 0
        cdef uint64_t run = 0, value = 0
        while source.index < count:
            if k_of(runs) == 0:
                get_adaptive(source, &value, &sizes)
                follow_run(&runs, value)
            else:
                get_adaptive(source, &run, &runs)
                require_data(source)
                if run >= count - source.index:
                    break
                source.index += run
                source.start = source.position
                get_adaptive(source, &value, &sizes)
                require_64_bits(source, <uint128_t>value + 1)
                value += 1
                if values:
                    count_steps(&source.work, run)  # The system takes time to clear the skipped pages.
            if values:
                values[source.index] = value
            end_value(source)
        return 0

    cdef object allocate(self, Reader source, uint64_t count):
        # A few bits can hold any number of zeros. If `count` exceeds the bits, check the stream before allocating.
        if count > 8 * source.size:
            with nogil:
                self.read(&source, NULL, count)
        return np.zeros(count, np.uint64)


cdef inline int k_of(Mean mean) noexcept nogil:
    """Return k for a mean. It rises at 1.625, 3.625, 7.625..., close to the optimum for a geometric source."""
    return min(63, <int>bit_length(<uint64_t>((mean + 96) >> 9)))


cdef inline void follow(Mean* mean, uint64_t value, int k) noexcept nogil:
    # The value is capped, so that one outlier does not lengthen hundreds of codewords after it.
    cdef uint128_t counted = value
    if value >> k >= ESCAPE:
        counted = <uint128_t>ESCAPE << k
    mean[0] = mean[0] - (mean[0] >> 4) + (counted << 4)


cdef inline void follow_run(Mean* runs, uint64_t value) noexcept nogil:
    """Update the mean run length while values are coded singly. A zero lengthens the run; any other value ends it."""
    if value == 0:
        runs[0] += 16
    else:
        runs[0] -= runs[0] >> 4


cdef inline int put_adaptive(Writer* out, uint64_t value, Mean* mean) except -1 nogil:
    cdef int k = k_of(mean[0])
    if value >> k < ESCAPE:
        put_unary(out, value >> k, ONES)
        put_bits(out, value, k)
    else:
        put_unary(out, ESCAPE, ONES)
        put_delta(out, value, ONES)
    follow(mean, value, k)
    return 0


cdef inline int get_adaptive(Reader* source, uint64_t* value, Mean* mean) except -1 nogil:
    cdef int k = k_of(mean[0])
    cdef uint64_t quotient = get_unary(source, ONES)
    if quotient < ESCAPE:
        require_64_bits(source, <uint128_t>quotient << k)
        value[0] = quotient << k | get_bits(source, k)
    elif quotient == ESCAPE:
        get_delta(source, value, ONES)
    else:
        refuse(source, "has a longer unary run than this code writes")
    follow(mean, value[0], k)
    return 0
