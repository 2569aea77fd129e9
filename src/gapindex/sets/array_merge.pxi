"""These functions merge ascending arrays of ids."""

from libc.string cimport memmove

from gapindex.native.compiled cimport count_work


cdef enum:
    STRIDE = 8


cdef inline uint32_t* pass_over(const uint32_t** ids, size_t count, bint keeps, uint32_t* out) noexcept nogil:
    if keeps and count and out != ids[0]:
        memmove(out, ids[0], 4 * count)
    ids[0] += count
    return out + count * keeps


cdef size_t merge_arrays(
    const uint32_t* left, size_t left_count, const uint32_t* right, size_t right_count, unsigned keep, uint32_t* out
) noexcept nogil:
    """Where the arrays interleave, step without branching. Where one has a long run of its own, gallop over it."""
    cdef const uint32_t* left_end = left + left_count
    cdef const uint32_t* right_end = right + right_count
    cdef uint32_t* start = out
    cdef uint32_t a, b
    cdef size_t _
    while left < left_end and right < right_end:
        if left[min(<Py_ssize_t>STRIDE, left_end - left) - 1] < right[0]:
            out = pass_over(&left, gallop_ids(left, left_end - left, right[0]), keep & LEFT_ONLY != 0, out)
        elif right[min(<Py_ssize_t>STRIDE, right_end - right) - 1] < left[0]:
            out = pass_over(&right, gallop_ids(right, right_end - right, left[0]), keep & RIGHT_ONLY != 0, out)
        else:
            for _ in range(min(<Py_ssize_t>(2 * STRIDE), left_end - left, right_end - right)):
                a, b = left[0], right[0]
                out[0] = min(a, b)
                out += keep >> ((a >= b) + (a == b)) & 1
                left += a <= b
                right += b <= a
    out = pass_over(&left, left_end - left, keep & LEFT_ONLY != 0, out)
    return pass_over(&right, right_end - right, keep & RIGHT_ONLY != 0, out) - start


cdef int merge_runs(Ids& ids, vector[size_t]& ends) except -1 nogil:
    cdef Ids merged
    cdef size_t pair, start, middle, end, count
    while ends.size() > 1:
        merged.resize_uninitialized(ids.size())
        start = count = 0
        for pair in range((ends.size() + 1) // 2):
            middle, end = ends[2 * pair], ends[min(2 * pair + 1, ends.size() - 1)]
            count += merge_arrays(
                ids.data() + start,
                middle - start,
                ids.data() + middle,
                end - middle,
                LEFT_ONLY | RIGHT_ONLY | BOTH,
                merged.data() + count,
            )
            start, ends[pair] = end, count
        ends.resize((ends.size() + 1) // 2)
        merged.truncate(count)
        ids.swap(merged)
        count_work(3 * count)
    return 0
