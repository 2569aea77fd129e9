"""These inner loops take some of a phrase's candidates through the decoded positions of one block.

A candidate's position is where the phrase's last word would stand, so it is never negative. `shift` is how far before
that the block's term stands.
"""

from libc.stdint cimport uint32_t

from gapindex.native.compiled cimport HAS_AVX2, register_kernels
from gapindex.postings.bits cimport BLOCK
from gapindex.postings.compiled cimport BlockPositions, Positions, positions_of


cdef extern from "gapindex/sets/phrase_avx2.h" nogil:
    struct CandidateArrays:
        uint32_t* documents
        uint32_t* positions
        uint32_t* postings

    size_t list_positions_avx2(BlockPositions, CandidateArrays, size_t, uint32_t, CandidateArrays)
    size_t match_positions_avx2(BlockPositions, CandidateArrays, size_t, uint32_t, CandidateArrays)

# Write a candidate for each of the term's positions in each document, and up to seven more. Return their number. The
# term's own postings are given in place of the positions, and `postings` is only passed on.
cdef size_t (*list_positions)(BlockPositions, CandidateArrays, size_t, uint32_t, CandidateArrays) noexcept nogil
# Write the candidates that have the term in its place, without their postings. `out` may overlap earlier candidates.
cdef size_t (*match_positions)(BlockPositions, CandidateArrays, size_t, uint32_t, CandidateArrays) noexcept nogil


cdef size_t list_positions_portable(
    BlockPositions block, CandidateArrays given, size_t count, uint32_t shift, CandidateArrays out
) noexcept nogil:
    cdef Positions own
    cdef size_t i, j, kept = 0
    for i in range(count):
        own = positions_of(block, given.positions[i] % BLOCK, block.firsts != NULL)
        for j in range(own.count):
            out.documents[kept], out.postings[kept] = given.documents[i], given.postings[i]
            out.positions[kept] = own.sums[j] - own.base + shift
            kept += 1
    return kept


cdef size_t match_positions_portable(
    BlockPositions block, CandidateArrays given, size_t count, uint32_t shift, CandidateArrays out
) noexcept nogil:
    cdef Positions own
    cdef size_t i, passed = 0, kept = 0
    for i in range(count):
        own = positions_of(block, given.postings[i] % BLOCK, block.firsts != NULL)
        passed *= given.postings[i] == given.postings[i - (i > 0)]
        while passed + 1 < own.count and <uint32_t>(own.sums[passed] - own.base + shift) < given.positions[i]:
            passed += 1
        out.documents[kept], out.positions[kept] = given.documents[i], given.positions[i]
        kept += <uint32_t>(own.sums[passed] - own.base + shift) == out.positions[kept]
    return kept


cdef void choose_phrase_kernels(unsigned capabilities) noexcept:
    global list_positions, match_positions
    list_positions, match_positions = list_positions_portable, match_positions_portable
    if capabilities & HAS_AVX2:
        list_positions, match_positions = list_positions_avx2, match_positions_avx2


register_kernels(choose_phrase_kernels)
