"""A query in the index's own terms. The parser and query objects both end here."""

from gapindex.errors import QueryError
from gapindex.text.reserved_terms import field_name

cimport cython


@cython.final
@cython.no_gc
@cython.freelist(16)
cdef class Node:
    pass


cdef Node leaf(NodeKind kind, bytes term, size_t offset):
    cdef Node node = Node.__new__(Node)
    node.kind, node.term, node.offset, node.length = kind, term, offset, 1
    return node


cdef Node branch(NodeKind kind, list parts):
    cdef Node node = Node.__new__(Node)
    node.kind, node.parts = kind, parts
    return node


cdef Node negation(Node inner):
    return inner.parts[0] if inner.kind == NOT else branch(NOT, [inner])


cdef Node junction(NodeKind kind, list parts):
    cdef Node part
    if len(parts) == 1:
        return parts[0]
    for part in parts:
        if part.kind == kind:
            return branch(kind, [each for part in parts for each in (part.parts if part.kind == kind else [part])])
    return branch(kind, parts)


cdef Node in_field(Node node, bytes field):
    """Give the field to all of the node that has none yet."""
    if node.field is None:
        node.field = field
        for part in node.parts or ():
            in_field(part, field)
    return node


cpdef list alternatives(Node operand):
    return operand.parts if operand.kind == OR else [operand]


cdef Node proximity(list operands, list distances, position):
    cdef Node each, near = branch(NEAR, operands)
    fields = set()
    for operand in operands:
        for each in alternatives(operand):
            if each.kind > PHRASE:
                raise QueryError(
                    f"an operand of NEAR is a word, a phrase, or a bracket of those joined by OR, and "
                    f"`{spell(each):.60}` is none",
                    position,
                )
            fields.add(each.field)
    if len(fields) > 1:
        raise QueryError("the operands of NEAR must be in one field, as in title:(a NEAR/3 b)", position)
    near.distances, near.field = distances, fields.pop()
    return near


cdef str spell_leaf(Node node):
    text = node.term.decode("utf-8", "replace")
    return f"/{text}/" if node.kind == REGEX else text + "*" * (node.kind == PREFIX)


cdef str spell_word(Node word):
    return f"({' OR '.join([spell_leaf(part) for part in word.parts])})" if word.kind == OR else spell_leaf(word)


cdef str spell(Node node):
    """The parsed form, with every bracket and operator written out."""
    cdef Node part
    if node.kind <= PHRASE:
        text = '"' + " ".join([spell_word(part) for part in node.parts]) + '"' if node.parts else spell_leaf(node)
        return text if node.field is None else f"{field_name(node.field)}:{text}"
    parts = [f"({spell(part)})" if part.kind in (AND, OR) else spell(part) for part in node.parts]
    if node.kind == NEAR:
        return parts[0] + "".join([f" NEAR/{most} {text}" for most, text in zip(node.distances, parts[1:])])
    return f"NOT {parts[0]}" if node.kind == NOT else (" AND " if node.kind == AND else " OR ").join(parts)
