"""NOT, AND and OR."""

cimport cython

from gapindex.sets.compiled cimport IdSet, all_of, any_of, complement
from gapindex.store.compiled cimport distinct_rows


@cython.final
@cython.no_gc
cdef class NotNode(Node):
    cpdef IdSet bind(self, SegmentSearcher segment):
        return complement((<Node>self.parts[0]).bind(segment))

    cpdef str label(self):
        return "NOT"

    cpdef str spell(self):
        return "NOT " + (<Node>self.parts[0]).spell_operand()

    cpdef list positive_parts(self, bint is_positive):
        return (<Node>self.parts[0]).positive_parts(not is_positive)

    def matched_parts(self, holds, bint is_positive):
        return self.parts[0].matched_parts(holds, not is_positive)


@cython.no_gc
cdef class JunctionNode(Node):
    cdef Node of(self, list parts):
        """Take the parts. A part that is the same operator is replaced by its own parts."""
        self.parts = parts
        for part in parts:
            if type(part) is type(self):
                self.parts = []
                for part in parts:
                    self.parts += (<Node>part).parts if type(part) is type(self) else [part]
                break
        return self

    cpdef str spell(self):
        return f" {self.label()} ".join([(<Node>part).spell_operand() for part in self.parts])

    cpdef str spell_operand(self):
        return f"({self.spell()})"

    cpdef list positive_parts(self, bint is_positive):
        return [each for part in self.parts for each in (<Node>part).positive_parts(is_positive)]

    def matched_parts(self, holds, bint is_positive):
        """Under a NOT, an OR needs all of its parts to fail, and an AND needs only one to."""
        found = [part.matched_parts(holds, is_positive) for part in self.parts]
        needed = len(found) if (type(self) is AndNode) == is_positive else 1
        found = [parts for parts in found if parts is not None]
        return [each for parts in found for each in parts] if len(found) >= needed else None


@cython.final
@cython.no_gc
cdef class AndNode(JunctionNode):
    cpdef IdSet bind(self, SegmentSearcher segment):
        cdef list sets = []
        cdef IdSet found
        for part in self.parts:
            found = (<Node>part).bind(segment)
            if not found.bound:
                return found
            sets.append(found)
        return all_of(sets)

    cpdef str label(self):
        return "AND"


@cython.final
@cython.no_gc
cdef class OrNode(JunctionNode):
    cpdef IdSet bind(self, SegmentSearcher segment):
        return any_of([(<Node>part).bind(segment) for part in self.parts])

    cpdef str label(self):
        return "OR"

    cpdef list alternatives(self):
        return self.parts

    cdef list rows(self, SegmentSearcher segment):
        return distinct_rows([rows for part in self.parts for rows in (<Node>part).rows(segment)])

    def spell_word(self):
        return f"({' OR '.join([part.spell_word() for part in self.parts])})"

    def matches(self, text):
        return [each for part in self.parts for each in part.matches(text)]


cpdef Node negation(Node inner):
    if type(inner) is NotNode:
        return inner.parts[0]
    cdef NotNode outer = NotNode.__new__(NotNode)
    outer.parts = [inner]
    return outer


cpdef Node conjunction(list parts):
    return parts[0] if len(parts) == 1 else (<AndNode>AndNode.__new__(AndNode)).of(parts)


cpdef Node disjunction(list parts):
    return parts[0] if len(parts) == 1 else (<OrNode>OrNode.__new__(OrNode)).of(parts)
