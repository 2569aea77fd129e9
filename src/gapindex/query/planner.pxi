"""Turns a query's words into the index's terms. They are tokenised, folded and stemmed as its documents were."""

from gapindex.errors import QueryError, warn
from gapindex.query import limits

cimport cython

from gapindex.text.compiled cimport MAX_TOKEN_BYTES, tokenize

cdef size_t MAX_TERMS = limits.MAX_TERMS


@cython.no_gc
@cython.freelist(4)
cdef class Planner:
    """Each query gets its own planner, which counts the query's terms."""

    cdef Searcher searcher
    cdef size_t terms
    cdef readonly object position  # This is where the current word starts in the query's text, or None for objects.
    cdef object scope  # This is the IndexedField that the current word is in, or None.

    @property
    def settings(self):
        return self.searcher.snapshot.settings

    @property
    def analyzer(self):
        return self.searcher.analyzer

    def has_term(self, bytes term not None):
        return self.searcher.has_term(term)

    def has_token(self, str text not None):
        """Say whether the text is one of the index's terms, as it is written."""
        term = text.encode("utf-8", "surrogatepass")
        return self.searcher.has_term(term if self.scope is None else self.scope.prefix + term)

    @property
    def has_builtin_tokeniser(self):
        """Say whether gapindex made the index's terms, rather than the user or another engine."""
        return self.searcher.table is not None

    cpdef object error(self, str message):
        return QueryError(message, self.position)

    cpdef int count_terms(self, size_t more) except -1:
        self.terms += more
        if self.terms > MAX_TERMS:
            raise self.error(limits.TOO_MANY_TERMS)
        return 0

    cpdef list tokens(self, str text):
        """Give a text's (token, position) pairs."""
        if self.searcher.table is not None:
            return tokenize(self.searcher.table, text, True)
        if not self.searcher.analyzer.reads_text:
            raise QueryError(
                "this index has its user's own tokens, so a text query needs their tokeniser: "
                "open it with `tokenizer=`, or query with Term objects"
            )
        return as_tokens(self.searcher.analyzer.tokenize(text))

    def tokens_of(self, query, words, bint exact):
        """Give the tokens of a query object's text, or of its words. Only our own tokeniser may split a word."""
        if isinstance(words, str):
            found = self.tokens(words)
        else:
            found = as_tokens(words) if exact or self.searcher.table is None else self.tokens(" ".join(words))
        if not found:
            raise QueryError(f"{query!r} has no letter or digit to search for")
        return found

    cdef int warn_of_spelling(self, list tokens, bint always) except -1:
        """Imported terms are matched exactly, so warn of a word that its capitals or punctuation keep from matching.

        Unless `always` is set, it warns only if the index has the word without them.
        """
        analyzer, searcher = self.searcher.analyzer, self.searcher
        if analyzer.options.kind != "verbatim" or analyzer.tokenizer is not None:
            return 0
        for token, _ in tokens:
            word = token.decode("utf-8", "replace")
            plain = [term for term, _ in tokenize(analyzer.table, word, True)]
            if plain and plain != [token] and not searcher.has_term(token) and (always or searcher.has_term(plain[0])):
                warn(
                    f"{word[:40]!r} finds nothing, because imported terms are matched exactly; write "
                    f"{b' '.join(plain).decode()[:40]!r} as the other engine would, or open it with that tokenizer"
                )
                break
        return 0

    cdef Node plan_object(self, query):
        """The recursion is here, where it takes none of Python's frames."""
        if not query._has_operands:
            if self.scope is None or self.scope.kind == "text" or query._names_field:
                return query._plan(self, [])
            return self.searcher.syntax.plan_value(self, self.scope, query)
        outer = self.scope
        if query._names_field:
            self.scope = self.settings.field_named(query._name)
        operands = [self.plan_object(part) for part in query._arguments()]
        self.scope = outer
        return query._plan(self, operands)

    cdef Node plain_word(self, char* word, size_t size):
        """Fold ASCII letters and digits in place and give their term, or give None if the index needs `words`."""
        cdef size_t i
        if self.searcher.table is None or self.searcher.stems:
            return None
        self.count_terms(1)
        if self.searcher.table.fold_case:
            for i in range(size):
                word[i] |= 0x20  # Digits have this bit already.
        return term_node(word[:size], 0)

    cpdef Node words(self, list tokens, bint as_prefix, bint as_phrase, bint exact):
        cdef list leaves = [term_node(term, offset) for term, offset in tokens]
        if as_prefix:
            leaves[len(leaves) - 1] = PrefixNode(*tokens[len(tokens) - 1])
        return self.joined(leaves, as_phrase, exact)

    cpdef Node stemmed(self, LeafNode leaf):
        """Give what a leaf becomes in this index. Keywords are never stemmed."""
        if not self.searcher.stems or (self.scope is not None and self.scope.kind != "text"):
            return leaf
        if isinstance(leaf, Expansion):
            self.searcher.warn_without_words()
        return leaf.stemmed(self.searcher.analyzer)

    cpdef Node joined(self, list leaves, bint as_phrase, bint exact):
        """Join one or more adjacent tokens. They make a phrase if the index has positions, and otherwise an AND."""
        cdef Searcher searcher = self.searcher
        cdef LeafNode leaf, last = leaves[len(leaves) - 1]
        self.count_terms(len(leaves))
        if as_phrase and len(leaves) > 1 and not searcher.has_positions:
            raise self.error('an index built without `detail="positions"` can match the words, but not the phrase')
        for leaf in leaves:
            if len(leaf.term) > MAX_TOKEN_BYTES and searcher.analyzer.options.kind != "verbatim":
                raise self.error(f"a word is longer than the {MAX_TOKEN_BYTES} bytes that are indexed")
        if searcher.has_positions and searcher.table is not None and len(last.term) >= 6 and not last.term.isascii():
            # A pair of unspaced characters takes two positions, and is indexed as three tokens.
            last.length += len(tokenize(searcher.table, last.term.decode("utf-8", "replace"), False)) == 3
        if searcher.stems and not exact:
            leaves = [self.stemmed(leaf) for leaf in leaves]
        if len(leaves) > 1 and not searcher.has_positions and searcher.split_words is not None:
            searcher.split_words.append(conjunction(leaves).spell())
        if len(leaves) == 1 or not searcher.has_positions:
            return conjunction(leaves)
        cdef PhraseNode phrase = PhraseNode.__new__(PhraseNode)
        phrase.parts, phrase.length = leaves, last.offset + last.length
        return phrase


cdef Planner planner_for(Searcher searcher):
    cdef Planner planner = Planner.__new__(Planner)
    planner.searcher = searcher
    return planner


cdef list as_tokens(words):
    return [(word.encode("utf-8", "surrogatepass"), position) for position, word in enumerate(filter(None, words))]


cpdef check_limits(query):
    if query._terms > MAX_TERMS:
        raise QueryError(limits.TOO_MANY_TERMS)
    if query._levels > limits.MAX_LEVELS:
        raise QueryError(limits.TOO_MANY_LEVELS)
