"""A query in the index's own terms. The parser and query objects both end here."""

from gapindex.errors import QueryError
from gapindex.query import tree

cimport cython

from gapindex.text.scanner cimport MAX_TOKEN_BYTES, tokenize

cdef size_t MAX_TERMS = tree.MAX_TERMS


@cython.final
@cython.no_gc
@cython.freelist(16)
cdef class Node:
    pass


cdef Node leaf(NodeKind kind, bytes term, size_t offset):
    cdef Node node = Node.__new__(Node)
    node.kind, node.term, node.offset = kind, term, offset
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


cdef inline int count_terms(size_t* count, size_t more, position) except -1:
    count[0] += more
    if count[0] > MAX_TERMS:
        raise QueryError(tree.TOO_MANY_TERMS, position)
    return 0


@cython.final
cdef class Planner:
    def __init__(self, analyzer, bint has_positions):
        self.analyzer, self.has_positions = analyzer, has_positions
        self.table = analyzer.table if analyzer.options.kind == "builtin" else None
        self.stems = analyzer.options.stemmer is not None

    cdef list tokens(self, str text):
        """A text's (token, position) pairs."""
        if self.table is not None:
            return tokenize(self.table, text, True)
        if not self.analyzer.reads_text:
            raise QueryError(
                "this index has its user's own tokens, so a text query needs their tokeniser: "
                "open it with `tokenizer=`, or query with Term objects"
            )
        return as_tokens(self.analyzer.tokenize(text))

    cdef Node plain_word(self, char* word, size_t size, position, size_t* count):
        """The term for ASCII letters and digits, folded in place; None where that takes `tokens` and `words`."""
        cdef size_t i
        if self.table is None or self.stems:
            return None
        count_terms(count, 1, position)
        if self.table.fold_case:
            for i in range(size):
                word[i] |= 0x20  # which digits have already
        return leaf(TERM, word[:size], 0)

    cdef Node words(self, list tokens, bint as_prefix, bint as_phrase, bint exact, position, size_t* count):
        """Adjacent tokens, one at least: a phrase where the index has positions, and else an AND."""
        cdef list parts = [leaf(TERM, term, offset) for term, offset in tokens]
        cdef Node part, last = parts[len(parts) - 1]
        count_terms(count, len(parts), position)
        if as_phrase and len(parts) > 1 and not self.has_positions:
            raise QueryError(
                'the index was built without detail="positions", so it can match the words but not the phrase', position
            )
        for part in parts:
            if len(part.term) > MAX_TOKEN_BYTES and self.analyzer.options.kind != "verbatim":
                raise QueryError(f"a word is longer than the {MAX_TOKEN_BYTES} bytes that are indexed", position)
        if as_prefix:
            last.kind = PREFIX
        if self.stems and not exact:
            parts = [self.stemmed(part) for part in parts]
        if len(parts) > 1 and self.has_positions:
            return branch(PHRASE, parts)
        return junction(AND, parts)

    cdef Node stemmed(self, Node token):
        """A prefix is matched against the stems as it stands, and also finds the word that it spells."""
        self.analyzer.stemmer(QueryError)
        stems, parts = dict.fromkeys([terms[0] for terms in self.analyzer.stems([token.term])]), []
        if token.kind == PREFIX:
            prefix = self.analyzer.unstemmed(token.term)
            stems, parts = [stem for stem in stems if not stem.startswith(prefix)], [leaf(PREFIX, prefix, 0)]
        cdef Node word = junction(OR, parts + [leaf(TERM, stem, 0) for stem in stems])
        word.offset = token.offset
        return word

    cdef Node from_object(self, query, size_t* count):
        if isinstance(query, tree.Junction):
            parts = [self.from_object(part, count) for part in query._arguments()]
            return junction(AND if isinstance(query, tree.And) else OR, parts)
        if isinstance(query, tree.Not):
            return negation(self.from_object(query._inner, count))
        cdef bint is_phrase = isinstance(query, tree.Phrase), exact = not is_phrase and query._exact
        text = query._words if is_phrase else query._text
        if is_phrase and isinstance(text, str):
            found = self.tokens(text)
        elif self.table is not None and not exact:
            found = self.tokens(" ".join(text) if is_phrase else text)
        else:
            found = as_tokens(text if is_phrase else [text])
        if not found:
            raise QueryError(f"{query!r} has no letter or digit to search for")
        return self.words(found, isinstance(query, tree.Prefix), is_phrase, exact, None, count)


cdef list as_tokens(words):
    return [(word.encode("utf-8", "surrogatepass"), position) for position, word in enumerate(filter(None, words))]


cdef str spell(Node node):
    """The parsed form, with every bracket and operator written out."""
    if node.kind in (TERM, PREFIX):
        return node.term.decode("utf-8", "replace") + ("*" if node.kind == PREFIX else "")
    cdef Node part
    parts = [f"({spell(part)})" if part.kind in (AND, OR) else spell(part) for part in node.parts]
    if node.kind == PHRASE:
        return '"' + " ".join(parts) + '"'
    return f"NOT {parts[0]}" if node.kind == NOT else (" AND " if node.kind == AND else " OR ").join(parts)
