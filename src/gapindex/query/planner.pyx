"""From a query's words to the index's terms: tokenised, folded and stemmed as its documents were."""

import re

from gapindex.errors import QueryError, warn
from gapindex.query import tree

cimport cython

from gapindex.query.plan cimport (
    AND,
    OR,
    PHRASE,
    PREFIX,
    REGEX,
    TERM,
    WILDCARD,
    alternatives,
    branch,
    in_field,
    junction,
    leaf,
    negation,
    proximity,
)
from gapindex.text.scanner cimport MAX_TOKEN_BYTES, tokenize

cdef size_t MAX_TERMS = tree.MAX_TERMS
# Letters that no rule changes, to stand for * and ? while a pattern is tokenised: cuneiform.
cdef object STAND_INS = range(0x12000, 0x12300)


cdef inline int count_terms(size_t* count, size_t more, position) except -1:
    count[0] += more
    if count[0] > MAX_TERMS:
        raise QueryError(tree.TOO_MANY_TERMS, position)
    return 0


@cython.final
cdef class Planner:
    def __init__(self, analyzer, settings, list finders):
        self.finders = finders
        self.analyzer, self.settings, self.has_positions = analyzer, settings, settings.detail == "positions"
        self.fields = {name: settings.prefix_of(name) for name in settings.fields}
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

    cdef bint has_term(self, bytes term) except -1:
        return any([finder.rows_of(term) for finder in self.finders])

    cdef int warn_of_spelling(self, list tokens, bint always) except -1:
        """Imported terms are matched exactly, so warn of a word that misses for its capitals or its punctuation.

        Unless `always` is set, it warns only if the index has the word without them.
        """
        if self.analyzer.options.kind != "verbatim" or self.analyzer.tokenizer is not None:
            return 0
        for token, _ in tokens:
            word = token.decode("utf-8", "replace")
            plain = [term for term, _ in tokenize(self.analyzer.table, word, True)]
            if plain and plain != [token] and not self.has_term(token) and (always or self.has_term(plain[0])):
                warn(
                    f"{word[:40]!r} finds nothing, because imported terms are matched exactly; write "
                    f"{b' '.join(plain).decode()[:40]!r} as the other engine would, or open it with that tokenizer"
                )
                break
        return 0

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
        cdef list parts = [leaf(TERM, term, offset) for term, offset in tokens]
        if as_prefix:
            (<Node>parts[len(parts) - 1]).kind = PREFIX
        return self.joined(parts, as_phrase, exact, position, count)

    cdef Node joined(self, list parts, bint as_phrase, bint exact, position, size_t* count):
        """Adjacent tokens, one at least: a phrase where the index has positions, and else an AND."""
        cdef Node part, phrase, last = parts[len(parts) - 1]
        count_terms(count, len(parts), position)
        if as_phrase and len(parts) > 1 and not self.has_positions:
            raise QueryError(
                'an index built without `detail="positions"` can match the words, but not the phrase', position
            )
        for part in parts:
            if len(part.term) > MAX_TOKEN_BYTES and self.analyzer.options.kind != "verbatim":
                raise QueryError(f"a word is longer than the {MAX_TOKEN_BYTES} bytes that are indexed", position)
        if self.has_positions and self.table is not None and len(last.term) >= 6 and not last.term.isascii():
            last.length += len(tokenize(self.table, last.term.decode("utf-8", "replace"), False)) == 3  # it is a pair
        if self.stems and not exact:
            parts = [self.stemmed(part) for part in parts]
        if len(parts) == 1 or not self.has_positions:
            return junction(AND, parts)
        phrase = branch(PHRASE, parts)
        phrase.length = last.offset + last.length
        return phrase

    cdef Node stemmed(self, Node token):
        """A prefix is matched against the stems as it stands, and also finds the word that it spells."""
        if token.kind == WILDCARD:
            pieces = re.split(rb"([*?])", token.term)
            token.term = b"".join([self.analyzer.unstemmed(piece) for piece in pieces])
            return token
        self.analyzer.stemmer(QueryError)
        stems, parts = dict.fromkeys([terms[0] for terms in self.analyzer.stems([token.term])]), []
        if token.kind == PREFIX:
            prefix = self.analyzer.unstemmed(token.term)
            stems, parts = [stem for stem in stems if not stem.startswith(prefix)], [leaf(PREFIX, prefix, 0)]
        cdef Node word = junction(OR, parts + [leaf(TERM, stem, 0) for stem in stems])
        for part in alternatives(word):
            (<Node>part).length = token.length
        word.offset = token.offset
        return word

    cdef Node wildcard(self, str text, str symbols, position, size_t* count):
        """A word in which `symbols`, * or both * and ?, stand for characters. It may split, as any word may."""
        cdef Node part
        if self.table is None:
            pieces = [self.tokens(piece) if piece else [(b"", 0)] for piece in text.split("*")]
            if any([len(tokens) != 1 or b"?" in tokens[0][0] for tokens in pieces]):
                raise QueryError("the tokenizer splits or drops part of this wildcard: use a Wildcard", position)
            pattern = b"*".join([tokens[0][0] for tokens in pieces])
            return self.joined([leaf(WILDCARD, pattern, 0)], False, True, position, count)
        present = set(text)
        stand_ins = [chr(code) for code in STAND_INS[: len(present) + 2] if chr(code) not in present][: len(symbols)]
        if len(stand_ins) < len(symbols):
            raise QueryError("a wildcard is too long", position)
        parts = []
        for token, offset in self.tokens(text.translate(str.maketrans(symbols, "".join(stand_ins)))):
            pattern = re.sub(r"\*+", "*", token.decode().translate(str.maketrans("".join(stand_ins), symbols))).encode()
            parts.append(leaf(TERM if pattern == token else WILDCARD, pattern, offset))
        # Scripts without spaces are indexed by character, so a * at their edge adds nothing.
        for edge, inwards in ((len(parts) - 1, text[::-1]), (0, text)):
            if len(parts) > 1 and (<Node>parts[edge]).term == b"*" and inwards.lstrip("*")[:1].isalnum():
                del parts[edge]
        first_offset = (<Node>parts[0]).offset if parts else 0
        for part in parts:
            part.offset -= first_offset
            if part.term == b"*" and (position is not None or len(parts) > 1):
                raise QueryError("a * needs a letter or digit of a word beside it; between words, use NEAR", position)
        if not parts:
            raise QueryError(f"Wildcard({text!r}) has no letter or digit to search for")
        return self.joined(parts, False, False, position, count)

    cdef Node near(self, list operands, list distances, position):
        if not self.has_positions:
            raise QueryError('NEAR needs an index built with `detail="positions"`', position)
        if self.settings.text.rules < 2 and len(self.settings.reading.get("text_field", ())) > 1:
            raise QueryError("this index does not say where its text fields meet: for NEAR, build it again", position)
        return proximity(operands, [min(distance, tree.MAX_DISTANCE) for distance in distances], position)

    cdef Node from_object(self, query, size_t* count):
        if isinstance(query, tree.Junction):
            parts = [self.from_object(part, count) for part in query._arguments()]
            return junction(AND if isinstance(query, tree.And) else OR, parts)
        if isinstance(query, tree.Not):
            return negation(self.from_object(query._inner, count))
        if isinstance(query, tree.Field):
            return in_field(self.from_object(query._inner, count), self.settings.prefix_of(query._name))
        if isinstance(query, tree.Near):
            parts = [self.from_object(part, count) for part in query._operands]
            return self.near(parts, [query._distance] * (len(parts) - 1), None)
        if isinstance(query, tree.Regex):
            count_terms(count, 1, None)
            return regex_leaf(query._pattern, self.table is not None and self.table.fold_case)
        if isinstance(query, tree.Wildcard) and self.table is not None and not query._exact:
            return self.wildcard(query._text, "*?", None, count)
        if isinstance(query, tree.Wildcard):
            pattern = re.sub(r"\*+", "*", query._text).encode("utf-8", "surrogatepass")
            return self.joined([leaf(WILDCARD, pattern, 0)], False, True, None, count)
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


cdef Node regex_leaf(str pattern, bint ignores_case):
    from gapindex.query.term_regex import TermRegex

    cdef Node node = leaf(REGEX, pattern.encode("utf-8", "surrogatepass"), 0)
    node.regex = TermRegex(pattern, ignores_case)
    return node


cdef list as_tokens(words):
    return [(word.encode("utf-8", "surrogatepass"), position) for position, word in enumerate(filter(None, words))]
