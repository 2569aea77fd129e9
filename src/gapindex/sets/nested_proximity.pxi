"""A NEAR that is an operand of another stands for all the positions from its first word to its last.

So where a plain NEAR needs only each word's nearest neighbours, this lists every way in which the inner one matches. It
takes one document at a time.
"""

from gapindex.errors import QueryError

from libcpp.algorithm cimport sort

from gapindex.native.compiled cimport count_work

MOST_NEAR_MATCHES = 2_000_000
TOO_MANY_NEAR_MATCHES = f"a NEAR in brackets matches a document in over {MOST_NEAR_MATCHES:,} ways: lower its distance"
cdef size_t MOST_MATCHES = MOST_NEAR_MATCHES


cdef struct NearMatch:
    uint64_t start, end  # the places of the operand that was linked last
    uint64_t first, beyond  # the places of all the operands so far

ctypedef vector[NearMatch] NearMatches


cdef inline bint starts_sooner(const NearMatch& one, const NearMatch& other) noexcept nogil:
    if one.start != other.start:
        return one.start < other.start
    if one.end != other.end:
        return one.end < other.end
    return one.first < other.first or (one.first == other.first and one.beyond < other.beyond)


cdef inline bint ends_later(const NearMatch& one, const NearMatch& other) noexcept nogil:
    return one.end > other.end


cdef int sort_distinct(NearMatches& matches) except -1 nogil:
    cdef size_t i, kept = 0
    sort(matches.begin(), matches.end(), starts_sooner)
    for i in range(matches.size()):
        if not kept or starts_sooner(matches[kept - 1], matches[i]):
            matches[kept] = matches[i]
            kept += 1
    count_work(100 + 30 * matches.size())
    matches.truncate(kept)
    return 0


cdef int add_link(const NearMatch* known, NearMatch added, bint is_outermost, NearMatches& out) except -1 nogil:
    """Record a longer match, and say whether to look for more. One is enough unless another NEAR encloses this one."""
    if not is_outermost:
        added.first, added.beyond = min(known.first, added.first), max(known.beyond, added.beyond)
        if out.size() >= MOST_MATCHES:
            with gil:
                raise QueryError(TOO_MANY_NEAR_MATCHES)
    out.push_back(added)
    return not is_outermost


cdef int link(
    NearMatches& known, NearMatches& added, const NearStep* step, vector[uint64_t]& boundaries
) except -1 nogil:
    """Extend the matches in `known` by one more operand. Each of its matches tries its nearest neighbours first."""
    cdef NearMatches out
    cdef size_t i, other, nearest = 0
    sort_distinct(added)
    sort(known.begin(), known.end(), ends_later)
    for i in reversed(range(added.size())):
        while nearest < known.size() and known[nearest].end > added[i].start:
            nearest += 1
        for other in range(nearest, known.size()):
            if not is_bridged(known[other].end, added[i].start, step.distance, boundaries):
                break
            if not add_link(&known[other], added[i], step.is_outermost, out):
                break
    sort_distinct(known)
    sort(added.begin(), added.end(), ends_later)
    nearest = 0
    for i in reversed(range(0 if step.is_ordered else added.size())):
        while nearest < known.size() and known[nearest].start < added[i].end:
            nearest += 1
        for other in range(nearest, known.size()):
            if not is_bridged(added[i].end, known[other].start, step.distance, boundaries):
                break
            if not add_link(&known[other], added[i], step.is_outermost, out):
                break
    known.swap(out)
    return sort_distinct(known)


cdef class NestedNearSet(PositionalSet):
    cdef vector[NearStep] steps
    cdef Word boundaries

    cdef int matches(
        self, uint32_t document, Candidates* starts, size_t* passed, NearMatches* stack, vector[uint64_t]& boundaries
    ) except -1 nogil:
        """For each step, `starts` has its phrase's starts, and `passed` counts those in the documents so far."""
        cdef NearMatches* top = stack
        cdef NearStep* step
        cdef NearMatch* each
        cdef uint64_t start
        cdef size_t i, j
        for i in range(self.steps.size()):
            step = &self.steps[i]
            if step.kind == PHRASE:
                top += 1
                top.clear()
                while passed[i] < starts[i].documents.size() and starts[i].documents[passed[i]] == document:
                    start = place_key(document, starts[i].positions[passed[i]])
                    top.push_back(NearMatch(start, start + step.length, start, start + step.length))
                    passed[i] += 1
            elif step.kind == EITHER:
                top -= 1
                top.append(top[1].begin(), top[1].end())
            elif step.kind == LINK:
                top -= 1
                link(top[0], top[1], step, boundaries)
            else:
                for j in range(top.size()):
                    each = top.data() + j
                    each.start, each.end = each.first, each.beyond
        return not top.empty()

    cdef int confirm(self, Ids& documents) except -1 nogil:
        cdef vector[uint64_t] boundaries
        cdef vector[Candidates] starts
        cdef vector[size_t] passed
        cdef vector[NearMatches] stack
        cdef size_t i, kept = 0
        gather_starts(&self.boundaries, 0, documents, boundaries)
        starts.resize(self.steps.size())
        passed.resize(self.steps.size())
        stack.resize(self.steps.size() + 1)
        for i in range(self.steps.size()):
            if self.steps[i].words.size():
                starts[i].documents.copy_from(documents)
                find_starts(&starts[i], self.steps[i].words)
        for i in range(documents.size()):
            documents[kept] = documents[i]
            kept += self.matches(documents[i], starts.data(), passed.data(), stack.data(), boundaries)
        documents.truncate(kept)
        return 0


cdef IdSet nested_near_set(vector[NearStep]& steps, Word* boundaries, IdSet holders, owner):
    cdef NestedNearSet found = NestedNearSet.__new__(NestedNearSet)
    cdef size_t number
    found.set_up(holders, owner)
    for number in range(steps.size()):
        order_words(steps[number].words)
        found.add_words(steps[number].words)
    found.steps.swap(steps)
    found.boundaries.terms.swap(boundaries.terms)
    return found
