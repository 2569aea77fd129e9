"""Counts the edits between a word and a term. An edit adds, removes or replaces a character, or swaps two neighbours.

This is the optimal string alignment distance. It is found by the automaton of Wu and Manber (1992), of which only the
five diagonals that two edits can reach are kept. A character is held as its UTF-8 bytes, so characters sort like terms.
"""

cimport cython
from libc.stdint cimport uint8_t, uint32_t

from gapindex.native.terms cimport Text, text_of


cdef enum:
    DIAGONALS = 2 * MOST_EDITS + 1

cdef uint32_t NO_CHARACTER = 0xFFFFFFFFU


cdef inline uint32_t take_character(Text text, size_t* at) noexcept:
    cdef uint32_t character = <uint32_t>text.data[at[0]] << 24
    cdef size_t size = 1
    while size < 4 and at[0] + size < text.size and text.data[at[0] + size] & 0xC0 == 0x80:
        character |= <uint32_t>text.data[at[0] + size] << 24 - 8 * size
        size += 1
    at[0] += size
    return character


@cython.final
cdef class EditMatcher:
    """It matches the terms within `most` edits of a word. It has state, so threads must not share it."""

    def __cinit__(self, bytes word not None, unsigned most):
        cdef size_t edits, at = 0
        if most > MOST_EDITS:
            raise ValueError(f"at most {MOST_EDITS} edits can be allowed")
        self.most = most
        self.word.assign(MOST_EDITS, NO_CHARACTER)
        while at < len(word):
            self.word.push_back(take_character(text_of(word), &at))
        self.length = self.word.size() - MOST_EDITS
        for _ in range(DIAGONALS):
            self.word.push_back(NO_CHARACTER)
        self.states.resize(self.length + MOST_EDITS + 2)
        for edits in range(MOST_EDITS + 1):
            self.states[0].reached[edits] = (2 << min(edits, self.length)) - 1 << MOST_EDITS

    cdef bint step(self, size_t depth, uint32_t character) noexcept:
        """Work out the state after one more character, and say whether a match is still possible."""
        cdef EditState* old = &self.states[depth]
        cdef EditState* new = old + 1
        cdef unsigned edits, diagonal, reached, equal = 0
        cdef unsigned in_word = (1 << min(self.length + MOST_EDITS - depth, <size_t>DIAGONALS)) - 1
        for diagonal in range(DIAGONALS):
            equal |= (self.word[depth + diagonal] == character) << diagonal
        new.equal, new.character, new.reached[0] = equal, character, old.reached[0] & equal & in_word
        for edits in range(1, MOST_EDITS + 1):
            reached = old.reached[edits] & equal  # The character is right,
            reached |= old.reached[edits - 1] | old.reached[edits - 1] >> 1  # or wrong, or one too many,
            reached |= new.reached[edits - 1] << 1  # or one is missing after it,
            if depth:
                reached |= (old - 1).reached[edits - 1] & old.equal >> 1 & equal << 1  # or it ends a swap.
            new.reached[edits] = reached & in_word
        return new.reached[self.most]

    cdef int leap(self, Text term, size_t depth, uint32_t character) except -1:
        """Find the least bytes that a later match can start with, given that none has `character` at this depth."""
        cdef uint32_t other, best = NO_CHARACTER
        cdef size_t diagonal
        while not (self.most and self.states[depth].reached[self.most - 1]):  # With an edit to spare, any would do.
            for diagonal in range(DIAGONALS):
                other = self.word[depth + diagonal]
                if character < other < best and self.step(depth, other):
                    best = other
            if best != NO_CHARACTER or not depth:
                break
            character, depth = self.states[depth].character, depth - 1
        else:
            depth += 1
        self.least.append(term.data, term.data + self.states[depth].end)
        while best:
            self.least.push_back(best >> 24)
            best <<= 8
        return 0

    cdef int edits_to(self, Text term, size_t skipped) except -1:
        """Count the edits that give the term, without its first `skipped` bytes. Give `most` + 1 if more are needed."""
        cdef size_t diagonal, depth = 0, at = min(skipped, term.size)
        cdef uint32_t character
        cdef unsigned edits = 0
        self.least.clear()
        self.states[0].end = at
        while at < term.size:
            character = take_character(term, &at)
            if not self.step(depth, character):
                self.leap(term, depth, character)
                return self.most + 1
            depth += 1
            self.states[depth].end = at
        diagonal = min(self.length + MOST_EDITS - depth, <size_t>DIAGONALS)
        while edits <= self.most and not self.states[depth].reached[edits] >> diagonal & 1:
            edits += 1
        return edits

    def edits(self, bytes term not None):
        return self.edits_to(text_of(term), 0)
