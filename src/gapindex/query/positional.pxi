"""Hands the lists of a phrase's words, or of NEAR's operands, to the sets that compare positions."""

from gapindex.text.reserved_terms import BOUNDARY

from gapindex.native.compiled cimport vector
from gapindex.postings.compiled cimport Word
from gapindex.sets.compiled cimport (
    Alternative,
    IdSet,
    NearStep,
    StepKind,
    all_of,
    any_of,
    empty_set,
    materialize,
    near_set,
    nested_near_set,
    phrase_set,
)

# A prefix may have a million terms. A phrase with more extra terms than this is worked out at once, to save memory.
cdef size_t MANY_TERMS = 16


cdef size_t spare_terms(vector[Word]& words) noexcept:
    """Count the terms beyond one for each word."""
    cdef size_t i, count = 0
    for i in range(words.size()):
        count += max(words[i].terms.size(), <size_t>1) - 1
    return count


cdef IdSet holders_of(SegmentSearcher segment, list parts, vector[Word]& words):
    """Give the documents that have all of a phrase's words. Unless there can be none, `words` gets their lists."""
    cdef Node part
    cdef size_t i
    cdef dict distinct = {}
    cdef list rows = [None if type(part) is TermNode else part.rows(segment) for part in parts]
    for i, part in enumerate(parts):
        if rows[i] is not None:
            distinct[i] = segment.finder.any_term(rows[i])
        elif part.term not in distinct:
            distinct[part.term] = part.bind(segment)
    cdef IdSet holders = all_of(list(distinct.values()))
    words.resize(len(parts) if holders.bound else 0)
    for i in range(words.size()):
        part = parts[i]
        words[i].offset = part.offset if len(parts) > 1 else 0
        segment.finder.add_terms(part.rows(segment) if rows[i] is None else rows[i], True, &words[i])
    return holders


cdef IdSet bind_phrase(SegmentSearcher segment, list parts):
    cdef vector[Word] words
    cdef Node part
    cdef size_t i
    if all([type(part) is TermNode for part in parts]):
        words.resize(len(parts))
        for i, part in enumerate(parts):
            words[i].offset = part.offset if len(parts) > 1 else 0
            segment.finder.add_terms(part.rows(segment), True, &words[i])
            if words[i].terms.empty():
                return empty_set(segment.segment.entry.documents)
        return phrase_set(words, None, segment.finder)
    cdef IdSet found = holders_of(segment, parts, words)
    if not found.bound:
        return found
    cdef bint is_heavy = spare_terms(words) > MANY_TERMS
    found = phrase_set(words, found, segment.finder)
    return materialize(found) if is_heavy else found


cdef list phrases_of(Node operand):
    """Give (words, length) for each phrase that an operand may be. Its leaves of length 1 are joined as one word."""
    cdef Node each
    singles = [each for each in operand.alternatives() if each.length == 1]
    phrases = [(each.parts or [each], each.length) for each in operand.alternatives() if each.length > 1]
    return phrases + [([disjunction(singles)], 1)] if singles else phrases


def bind_near(SegmentSearcher segment not None, list operands not None, list links not None, bytes field):
    """Each link between two operands is a distance, and whether they are ordered."""
    cdef vector[Alternative] alternatives
    cdef vector[Word] words, boundaries = vector[Word](1)
    cdef IdSet found
    cdef size_t operand, spare = 0
    cdef list holders = [], possible
    for operand in range(len(operands)):
        possible = []
        for parts, length in phrases_of(operands[operand]):
            words.clear()
            found = holders_of(segment, parts, words)
            if found.bound:
                possible.append(found)
                spare += spare_terms(words)
                alternatives.resize(alternatives.size() + 1)
                alternatives.back().words.swap(words)
                alternatives.back().length, alternatives.back().operand = length, operand
                if operand:
                    alternatives.back().distance, alternatives.back().is_ordered = links[operand - 1]
        if not possible:
            return found
        holders.append(any_of(possible))
    segment.finder.add_terms(segment.finder.rows_of(qualified(field, BOUNDARY)), True, &boundaries[0])
    found = near_set(alternatives, &boundaries[0], all_of(holders), segment.finder)
    return materialize(found) if spare > MANY_TERMS else found


cdef NearStep* add_step(vector[NearStep]& steps, StepKind kind) except NULL:
    steps.resize(steps.size() + 1)
    steps.back().kind = kind
    return &steps.back()


cdef IdSet add_operand(SegmentSearcher segment, Node operand, vector[NearStep]& steps):
    """Add the steps that find an operand's matches, and give the documents that may have one."""
    cdef list possible = []
    cdef NearStep* step
    for parts, length in phrases_of(operand):
        step = add_step(steps, StepKind.PHRASE)
        step.length = length
        possible.append(holders_of(segment, parts, step.words))
    for each in operand.alternatives():
        if not each.length:  # Only a NEAR has no fixed length.
            possible.append(add_near(segment, each.parts, each.links, False, steps))
    for _ in possible[1:]:
        add_step(steps, StepKind.EITHER)
    return any_of(possible)


cdef IdSet add_near(SegmentSearcher segment, list operands, list links, bint is_outermost, vector[NearStep]& steps):
    cdef NearStep* step
    holders = [add_operand(segment, operands[0], steps)]
    for operand, link in zip(operands[1:], links):
        holders.append(add_operand(segment, operand, steps))
        step = add_step(steps, StepKind.LINK)
        (step.distance, step.is_ordered), step.is_outermost = link, is_outermost
    add_step(steps, StepKind.END_NEAR)
    return all_of(holders)


def bind_nested_near(SegmentSearcher segment not None, list operands not None, list links not None, bytes field):
    cdef vector[NearStep] steps
    cdef vector[Word] boundaries = vector[Word](1)
    cdef IdSet found = add_near(segment, operands, links, True, steps)
    cdef size_t i, spare = sum([spare_terms(steps[i].words) for i in range(steps.size())])
    if not found.bound:
        return found
    segment.finder.add_terms(segment.finder.rows_of(qualified(field, BOUNDARY)), True, &boundaries[0])
    found = nested_near_set(steps, &boundaries[0], found, segment.finder)
    return materialize(found) if spare > MANY_TERMS else found
