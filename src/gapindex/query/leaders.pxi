"""The best documents so far, which all the threads of a ranking share."""

from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcpy
from libcpp.atomic cimport atomic

from gapindex.native.compiled cimport vector

# A hit has the bits of its score in its high half, and its inverted live id in its low half. So the better is greater.
ctypedef uint64_t Hit

# This margin allows for rounding to floats, which makes scores tie and may put a threshold too high.
cdef double ROUNDING_MARGIN = 1 - 1e-6


cdef struct Leaders:
    vector[Hit] heap  # It has room for k. Once it is full, it is a heap with the worst on top.
    size_t k
    atomic[float] threshold  # At least k documents reach this score.
    atomic[int] is_locked


cdef inline Hit hit_of(float score, uint32_t id) noexcept nogil:
    cdef uint32_t bits
    memcpy(&bits, &score, 4)
    return <uint64_t>bits << 32 | <uint32_t>~id


cdef inline uint32_t id_in(Hit hit) noexcept nogil:
    return ~hit


cdef inline float score_in(Hit hit) noexcept nogil:
    cdef uint32_t bits = hit >> 32
    cdef float score
    memcpy(&score, &bits, 4)
    return score


cdef inline double goal_of(Leaders* leaders) noexcept nogil:
    """A document that scores less than this cannot be among the best."""
    return ROUNDING_MARGIN * leaders.threshold.load()


cdef inline void sift_down(Hit* heap, size_t count, size_t place, Hit hit) noexcept nogil:
    cdef size_t child = 2 * place + 1
    while child < count:
        child += heap[min(child + 1, count - 1)] < heap[child]
        if hit < heap[child]:
            break
        heap[place], place, child = heap[child], child, 2 * child + 1
    heap[place] = hit


cdef void offer(
    Leaders* leaders, SegmentSearcher segment, const uint32_t* ids, const double* scores, size_t count
) noexcept nogil:
    """The ids are the segment's local ids."""
    cdef vector[Hit]* heap = &leaders.heap
    cdef Hit hit
    cdef size_t i, place
    while leaders.is_locked.exchange(True):
        sched_yield()
    for i in range(count):
        hit = hit_of(scores[i], segment.live_id(ids[i]))
        if heap.size() < leaders.k:
            heap.push_within_capacity(hit)
            for place in reversed(range(leaders.k // 2 if heap.size() == leaders.k else 0)):
                sift_down(heap.data(), leaders.k, place, heap.data()[place])
        elif hit > heap.data()[0]:
            sift_down(heap.data(), leaders.k, 0, hit)
    if heap.size() == leaders.k and score_in(heap.data()[0]) > leaders.threshold.load():
        leaders.threshold.store(score_in(heap.data()[0]))
    leaders.is_locked.store(False)
