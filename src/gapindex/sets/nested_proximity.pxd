from libc.stdint cimport uint64_t

from gapindex.native.compiled cimport vector
from gapindex.postings.compiled cimport Word


cdef enum StepKind:
    PHRASE  # Push a phrase's matches.
    EITHER  # Join the two topmost sets of matches.
    LINK  # Extend the matches of a NEAR by those of its next operand, which are topmost.
    END_NEAR  # Turn the matches of a finished NEAR into those of an operand.


cdef struct NearStep:
    StepKind kind
    vector[Word] words  # A phrase that no document can have is left empty.
    uint64_t length  # A phrase takes up this many positions.
    uint64_t distance  # The rest describe a link.
    bint is_ordered, is_outermost


# This takes the contents of `steps`, which are in postfix order, and of `boundaries`.
cdef IdSet nested_near_set(vector[NearStep]& steps, Word* boundaries, IdSet holders, owner)
