"""Recursive graph bisection: halve the documents so that each term falls mostly into one half, then halve the halves.

The cheap estimate of a move's gain and the threshold that rises with each round are those of Mackenzie, Petri and
Moffat, "Faster Index Reordering with Bipartite Graph Partitioning" (SIGIR 2021).
"""

cimport cython
from libc.math cimport log2
from libc.stdint cimport int64_t, uint8_t, uint32_t
from libcpp.algorithm cimport sort

from gapindex.native.compiled cimport count_work, take_ids, vector


cdef enum:
    LEAF = 8  # A part with so few documents is not split further.
    ROUNDS = 20
    TABLED = 4096

cdef uint32_t UNSHARED = 0xFFFFFFFFU
cdef float[TABLED] ONE_MORE
for _count in range(TABLED):
    ONE_MORE[_count] = cost_of_one_more(_count)


cdef struct Graph:
    # Each graph numbers its terms afresh and keeps only those that two documents share, so that they stay in cache.
    vector[uint32_t] documents
    vector[size_t] starts
    vector[uint32_t] terms
    size_t term_count


cdef struct Halves:
    vector[uint8_t] side  # each document's side
    vector[uint32_t] degrees[2]  # for each side, how many of its documents have each term


cdef struct Move:
    float gain
    uint32_t document


cdef inline float cost_of_one_more(double count) noexcept nogil:
    """Among n documents, a term's `count` gaps cost count * log2(n / (count + 1)) bits. In a move, n cancels out."""
    return count * log2(count + 1) - (count + 1) * log2(count + 2)


cdef inline float one_more(uint32_t count) noexcept nogil:
    return ONE_MORE[count] if count < TABLED else cost_of_one_more(count)


cdef inline bint gains_more(const Move& one, const Move& other) noexcept nogil:
    return one.gain > other.gain or (one.gain == other.gain and one.document < other.document)


cdef inline float sum_gains(const float* gains, const uint32_t* terms, size_t count) noexcept nogil:
    cdef float a = 0, b = 0, c = 0, d = 0  # With four sums, no addition waits for the one before it.
    cdef size_t i
    for i in range(count // 4):
        a += gains[terms[4 * i]]
        b += gains[terms[4 * i + 1]]
        c += gains[terms[4 * i + 2]]
        d += gains[terms[4 * i + 3]]
    for i in range(count // 4 * 4, count):
        a += gains[terms[i]]
    return (a + b) + (c + d)


cdef int order_moves(
    Graph* graph, Halves* halves, unsigned side, vector[float]& gains, vector[Move]& moves
) except -1 nogil:
    """List what each document on one side would save by changing sides, the largest saving first."""
    cdef const uint32_t* here = halves.degrees[side].data()
    cdef const uint32_t* there = halves.degrees[1 - side].data()
    cdef size_t term, document, start
    for term in range(graph.term_count):
        gains[term] = one_more(here[term] - (here[term] > 0)) - one_more(there[term])
    moves.clear()
    for document in range(graph.documents.size()):
        if halves.side[document] == side:
            start = graph.starts[document]
            moves.push_back(
                Move(sum_gains(gains.data(), graph.terms.data() + start, graph.starts[document + 1] - start), document)
            )
    sort(moves.begin(), moves.end(), gains_more)
    return count_work(graph.terms.size() + 50 * moves.size())


cdef inline void count_in(Graph* graph, Halves* halves, size_t document, int change) noexcept nogil:
    cdef uint32_t* degrees = halves.degrees[halves.side[document]].data()
    cdef size_t i
    for i in range(graph.starts[document], graph.starts[document + 1]):
        degrees[graph.terms[i]] += change


cdef int partition(Graph* graph, Halves* halves) except -1 nogil:
    cdef vector[float] gains
    cdef vector[Move] moves[2]
    cdef size_t document, swaps, count = graph.documents.size()
    cdef unsigned side, threshold
    gains.resize(graph.term_count)
    for side in range(2):
        halves.degrees[side].resize(graph.term_count)
    for document in range(count):
        halves.side.push_back(document >= count // 2)
        count_in(graph, halves, document, 1)
    for threshold in range(ROUNDS):
        for side in range(2):
            order_moves(graph, halves, side, gains, moves[side])
        swaps = 0
        while swaps < count // 2 and moves[0][swaps].gain + moves[1][swaps].gain > threshold:
            for side in range(2):
                document = moves[side][swaps].document
                count_in(graph, halves, document, -1)
                halves.side[document] = 1 - side
                count_in(graph, halves, document, 1)
            swaps += 1
        if not swaps:
            break
    return 0


cdef int take_half(Graph* graph, Halves* halves, unsigned side, Graph* half) except -1 nogil:
    cdef uint32_t* numbers = halves.degrees[side].data()  # Each degree is overwritten with the term's new number.
    cdef size_t term, document, i, total = 0, kept = 0
    half.term_count = 0
    for term in range(graph.term_count):
        if numbers[term] < 2:
            numbers[term] = UNSHARED
        else:
            total += numbers[term]
            numbers[term] = half.term_count
            half.term_count += 1
    half.terms.resize(total + 1)
    half.starts.push_back(0)
    for document in range(graph.documents.size()):
        if halves.side[document] == side:
            for i in range(graph.starts[document], graph.starts[document + 1]):
                half.terms[kept] = numbers[graph.terms[i]]
                kept += half.terms[kept] != UNSHARED
            half.documents.push_back(graph.documents[document])
            half.starts.push_back(kept)
    return count_work(graph.terms.size())


cdef int bisect(Graph* graph, Graph* first, Graph* second) except -1 nogil:
    """Split the graph into two halves, and free its terms."""
    cdef Halves halves
    cdef vector[uint32_t] used
    partition(graph, &halves)
    take_half(graph, &halves, 0, first)
    take_half(graph, &halves, 1, second)
    used.swap(graph.terms)
    return 0


cdef int append_order(Graph* graph, vector[uint32_t]& order) except -1 nogil:
    cdef Graph first, second
    if graph.documents.size() <= LEAF:
        order.append(graph.documents.begin(), graph.documents.end())
        return 0
    bisect(graph, &first, &second)
    append_order(&first, order)
    return append_order(&second, order)


@cython.final
cdef class Part:
    """A part of the documents. After either method has been called, it cannot be used again."""

    cdef Graph graph

    def split(self):
        if self.graph.documents.size() <= LEAF:
            return [self]
        cdef Part first = Part(), second = Part()
        with nogil:
            bisect(&self.graph, &first.graph, &second.graph)
        return [first, second]

    def order(self):
        cdef vector[uint32_t] order
        with nogil:
            append_order(&self.graph, order)
        return take_ids(order)


def whole(list batches, size_t count):
    """Make the Part of all `count` documents, by transposing batches of lists that are given as (starts, ids)."""
    cdef Part part = Part()
    cdef Graph* graph = &part.graph
    cdef const int64_t[::1] starts
    cdef const uint32_t[::1] ids
    cdef Py_ssize_t term, i
    graph.starts.resize(count + 2)
    for _, ids in batches:
        for i in range(ids.shape[0]):
            graph.starts[<size_t>ids[i] + 2] += 1
        count_work(2 * ids.shape[0])
    for i in range(count):
        graph.documents.push_back(i)
        graph.starts[i + 2] += graph.starts[i + 1]
    graph.terms.resize(graph.starts.back())
    for starts, ids in batches:
        for term in range(starts.shape[0] - 1):
            for i in range(starts[term], starts[term + 1]):
                graph.terms[graph.starts[ids[i] + 1]] = graph.term_count
                graph.starts[ids[i] + 1] += 1
            graph.term_count += 1
        count_work(10 * ids.shape[0])
    return part
