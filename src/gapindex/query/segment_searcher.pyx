"""Binds a plan to one segment, where it becomes a tree of sets, and works that out."""

import re

from gapindex.errors import MalformedListError
from gapindex.text.reserved_terms import BOUNDARY

cimport cython

from gapindex.query.list_cache cimport cached_term
from gapindex.query.plan cimport AND, NEAR, OR, PHRASE, PREFIX, REGEX, TERM, alternatives, branch
from gapindex.sets.algebra cimport all_of, any_of, complement
from gapindex.sets.id_set cimport BRIEF, materialize
from gapindex.sets.phrase cimport phrase_set
from gapindex.sets.proximity cimport Alternative, near_set

# A prefix may have a million terms. A phrase with more than these is worked out at once, so that many fit in a query.
cdef size_t MANY_TERMS = 16
cdef bytes AFTER_ALL = b"\xff"  # a byte that UTF-8 never has


cdef inline bytes qualified(Node node, bytes term):
    return term if node.field is None else node.field + term


cdef size_t spare_terms(vector[Word]& words) noexcept:
    """How many there are beyond one a word."""
    cdef size_t i, count = 0
    for i in range(words.size()):
        count += max(words[i].terms.size(), <size_t>1) - 1
    return count


@cython.final
cdef class SegmentSearcher:
    def __init__(self, segment, uint32_t first_id, ClockCache cache not None, bint has_reserved_terms):
        self.folder, self.finder, self.cache, self.shelf = segment.folder, segment.finder, cache, {}
        self.live, self.first_id = segment.live, first_id
        self.beyond_words = BOUNDARY if has_reserved_terms else AFTER_ALL

    cdef IdSet bind(self, Node node):
        if node.kind == TERM:
            return cached_term(self.cache, self.shelf, self.finder, qualified(node, node.term))
        if node.kind < PHRASE:
            return self.finder.any_term(self.rows_of(node))
        if node.kind == PHRASE:
            return self.bind_phrase(node)
        if node.kind == NEAR:
            return self.bind_near(node)
        cdef list parts = []
        for part in node.parts:
            parts.append(self.bind(part))
            if node.kind == AND and not (<IdSet>parts[len(parts) - 1]).bound:
                return parts.pop()
        return all_of(parts) if node.kind == AND else any_of(parts) if node.kind == OR else complement(parts[0])

    cdef list rows_of(self, Node word):
        """The dictionary's rows for a leaf, or for an OR of leaves."""
        if word.kind == OR:
            return [rows for part in word.parts for rows in self.rows_of(part)]
        if word.kind == TERM:
            return self.finder.rows_of(qualified(word, word.term))
        cdef bytes field = word.field or b"", start = word.term
        if word.kind != PREFIX:
            start = word.regex.start if word.kind == REGEX else re.match(rb"[^*?]*", word.term)[0]
        rows = self.finder.rows_between(field + start, field + start + (AFTER_ALL if start else self.beyond_words))
        if word.kind == REGEX:
            return word.regex.matching_rows(rows, self.finder.texts_of(rows), field)
        return rows if word.kind == PREFIX else self.finder.rows_fitting(rows, word.term, len(field))

    cdef IdSet holders_of(self, list parts, vector[Word]& words):
        """The documents that have all of a phrase's words. Unless there can be none, `words` gets their lists."""
        cdef Node part
        cdef size_t i
        cdef dict distinct = {}
        cdef list rows = [None if part.kind == TERM else self.rows_of(part) for part in parts]
        for i, part in enumerate(parts):
            if part.kind != TERM:
                distinct[i] = self.finder.any_term(rows[i])
            elif part.term not in distinct:
                distinct[part.term] = self.bind(part)
        cdef IdSet holders = all_of(list(distinct.values()))
        words.resize(len(parts) if holders.bound else 0)
        for i in range(words.size()):
            words[i].offset = (<Node>parts[i]).offset if len(parts) > 1 else 0
            self.finder.add_terms(self.rows_of(parts[i]) if rows[i] is None else rows[i], True, &words[i])
        return holders

    cdef IdSet bind_phrase(self, Node phrase):
        cdef vector[Word] words
        cdef IdSet found = self.holders_of(phrase.parts, words)
        if not found.bound:
            return found
        cdef bint is_heavy = spare_terms(words) > MANY_TERMS
        found = phrase_set(words, found, self.finder)
        return materialize(found) if is_heavy else found

    cdef IdSet bind_near(self, Node near):
        cdef vector[Alternative] chain
        cdef vector[Word] words, boundaries = vector[Word](1)
        cdef IdSet found
        cdef size_t operand, spare = 0
        cdef list holders = [], possible
        for operand in range(len(near.parts)):
            possible = []
            for parts, length in phrases_of(near.parts[operand]):
                words.clear()
                found = self.holders_of(parts, words)
                if found.bound:
                    possible.append(found)
                    spare += spare_terms(words)
                    chain.resize(chain.size() + 1)
                    chain.back().words.swap(words)
                    chain.back().length, chain.back().operand = length, operand
                    chain.back().distance = near.distances[operand - 1] if operand else 0
            if not possible:
                return found
            holders.append(any_of(possible))
        self.finder.add_terms(self.finder.rows_of(qualified(near, BOUNDARY)), True, &boundaries[0])
        found = near_set(chain, &boundaries[0], all_of(holders), self.finder)
        return materialize(found) if spare > MANY_TERMS else found

    cdef IdSet hits(self, Node node, within):
        cdef IdSet found = None if node is None else self.bind(node)
        if self.live.ids is None and within is None:
            return found
        return all_of([part for part in (found, self.live.ids, within) if part is not None])

    cdef uint64_t count(self, Node node, within) except? 0:
        cdef IdSet hits
        try:
            hits = self.hits(node, within)
            if hits.exact or not hits.bound:
                return hits.bound
            if hits.cost < BRIEF:
                return hits.size()
            with nogil:
                return hits.size()
        except MalformedListError as error:
            raise self.damaged(error) from None

    cdef int append_hits(self, IdSet hits, Ids& out) except -1 nogil:
        cdef Ids ids
        hits.collect(ids)
        self.live.to_ranks(ids, self.first_id)
        if out.empty():
            out.swap(ids)
        else:
            out.append(ids.begin(), ids.end())
        return 0

    cdef int append(self, Node node, within, Ids& out) except -1:
        cdef IdSet hits
        try:
            hits = self.hits(node, within)
            if not hits.bound:
                return 0
            if hits.cost + hits.bound < BRIEF:
                return self.append_hits(hits, out)
            with nogil:
                return self.append_hits(hits, out)
        except MalformedListError as error:
            raise self.damaged(error) from None

    cdef object damaged(self, error):
        return MalformedListError(f"the lists in {self.folder} are damaged: {error}")


cdef list phrases_of(Node operand):
    """(words, length) for each phrase that an operand of NEAR may be. Its leaves of one position are one word."""
    cdef Node each
    singles = [each for each in alternatives(operand) if each.length == 1]
    phrases = [(each.parts or [each], each.length) for each in alternatives(operand) if each.length > 1]
    return phrases + ([([singles[0] if len(singles) == 1 else branch(OR, singles)], 1)] if singles else [])
