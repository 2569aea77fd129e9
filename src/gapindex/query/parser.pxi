"""The query language (docs/queries.md).

    either  = both ("OR" both)*
    both    = operand ("AND"? operand)*
    operand = signs primary (operator primary)*
    primary = (field ":" signs)? ("(" either ")" | word | quoted "*"?)
    signs   = ("NOT" | "-" | "+")*

syntax.py lists the operators, such as NEAR/3, and the words that have a special meaning, such as wildcards. In a
field that is not text, value_syntax.py reads a value in place of a word.
"""

from gapindex.errors import QueryError, warn
from gapindex.query import limits, pitfalls

cimport cython
from cpython.unicode cimport Py_UNICODE_ISSPACE, PyUnicode_DATA, PyUnicode_KIND, PyUnicode_READ
from libc.string cimport memcmp
from posix.strings cimport strncasecmp

from gapindex.native.stack cimport stack_below

cdef size_t MAX_LEVELS = limits.MAX_LEVELS


cdef enum:
    PLAIN_BYTES = 64
    # Planning and evaluating a query recurse once for each level. These are the bytes of stack that they may use.
    STACK_BYTES = 16 * 1024
    LEVEL_STACK_BYTES = 1152
    SHALLOW = 8  # This many levels fit in any thread's stack.


cdef enum Symbol:
    END, WORDS, PUNCTUATION, OPEN, CLOSE, PLUS, MINUS, AND_WORD, OR_WORD, OPERATOR, FIELD


cdef inline bint is_quote(Py_UCS4 character) noexcept:
    return character in '"“”„‟'


cdef inline bint is_plain(Py_UCS4 character) noexcept:
    return "a" <= character <= "z" or "A" <= character <= "Z" or "0" <= character <= "9"


cdef inline bint is_sign(Py_UCS4 character, Py_UCS4 following) noexcept:
    return character in "+-" and not (following in "+-)" or Py_UNICODE_ISSPACE(following))


cdef inline bint ends_word(Py_UCS4 character) noexcept:
    return character in "()" or is_quote(character) or Py_UNICODE_ISSPACE(character)


cdef inline bint looks_boolean(const char* word, size_t size, Symbol before) noexcept:
    """Say whether a plain word would be an operator here if it were in capitals."""
    if size == 3 and not strncasecmp(word, b"not", 3):
        return True
    if before != WORDS and before != CLOSE and before != PUNCTUATION:
        return False
    return (size == 2 and not strncasecmp(word, b"or", 2)) or (size == 3 and not strncasecmp(word, b"and", 3))


cdef inline bint looks_like_proximity(const char* word, size_t size) noexcept:
    if size >= 3 and word[1] | 0x20 == c"d" and not strncasecmp(word, b"adj", 3):
        return size == 3 or word[3] <= c"9"
    return (size >= 4 and not memcmp(word, b"NEAR", 4)) or (size >= 3 and not memcmp(word, b"PRE", 3))


cdef int check_stack(size_t levels, const void* outermost, position) except -1:
    """`outermost` is the address of a variable in the call that began the query."""
    if levels > SHALLOW and stack_below(outermost) < STACK_BYTES + levels * LEVEL_STACK_BYTES:
        raise QueryError("the query nests too deeply for this thread's stack: raise threading.stack_size", position)
    return 0


@cython.final
cdef class Syntax:
    cdef list words
    cdef dict operators
    cdef object read_value, plan_value

    def __init__(self, list words not None, dict operators not None, read_value, plan_value):
        self.words, self.operators, self.read_value, self.plan_value = words, operators, read_value, plan_value


@cython.final
@cython.no_gc
cdef class Parser(Planner):
    cdef str text
    cdef void* characters
    cdef void* outermost
    cdef int width
    cdef Py_ssize_t length
    cdef size_t levels
    cdef bint may_have_pitfall  # Looking for pitfalls outlasts a short query, so plain queries skip it.
    # These describe the current symbol.
    cdef Symbol symbol
    cdef bint is_boolean_word
    cdef Py_ssize_t start, end
    cdef Node node
    cdef object argument  # This is a FIELD's IndexedField, or an OPERATOR's function, name and number.
    cdef list values  # This has the start and end of each value that was read, which the search for pitfalls must skip.

    cdef inline Py_UCS4 char_at(self, Py_ssize_t at) noexcept:
        return PyUnicode_READ(self.width, self.characters, at) if at < self.length else <Py_UCS4>" "

    cdef int advance(self) except -1:
        cdef Py_ssize_t colon_end = self.end if self.symbol == FIELD else -1
        cdef bint follows_boolean_word = self.is_boolean_word
        self.start, self.is_boolean_word = self.end, False
        while self.start < self.length and Py_UNICODE_ISSPACE(self.char_at(self.start)):
            self.start += 1
        self.end, self.position = self.start + 1, self.start
        cdef Py_UCS4 character = self.char_at(self.start), following = self.char_at(self.end)
        if self.start >= self.length:
            self.symbol, self.end = END, self.start
        elif character in "()":
            self.symbol = OPEN if character == "(" else CLOSE
        elif is_quote(character) and self.start != colon_end and self.read_quoted_field():
            pass
        elif self.scope is not None and self.starts_value(character, following, self.start != colon_end):
            self.read_value()
        elif is_sign(character, following):
            self.symbol = PLUS if character == "+" else MINUS
            self.may_have_pitfall |= following in "0123456789."
        elif is_quote(character):
            self.read_quoted()
        elif self.start == colon_end or not self.read_plain_word():  # In state:OR, the OR is a word.
            self.read_word(self.start != colon_end)
        self.may_have_pitfall |= follows_boolean_word and self.symbol not in (END, CLOSE, AND_WORD, OR_WORD)
        return 0

    cdef int read_quoted_field(self) except -1:
        """Read the name of a field that stands in quotes, as "unit price": does. Give False if there is none."""
        cdef Py_ssize_t end = self.end
        while end < self.length and not is_quote(self.char_at(end)):
            end += 1
        field = self.searcher.fields.get(self.text[self.end : end]) if self.char_at(end + 1) == ":" else None
        if field is None:
            return False
        self.symbol, self.argument, self.end = FIELD, field, end + 2
        return True

    cdef int starts_value(self, Py_UCS4 character, Py_UCS4 following, bint may_be_syntax) except -1:
        if self.scope.kind == "text":
            return character == "*" and (following == ")" or Py_UNICODE_ISSPACE(following))
        if is_sign(character, following):  # The minus of temp:-5 belongs to the number, and so does that of -inf.
            return self.scope.kind == "number" and following in "0123456789.iI"
        cdef Py_ssize_t end = self.start
        while not ends_word(self.char_at(end)):
            end += 1
        word = self.text[self.start : end]
        return not (may_be_syntax and (word in ("AND", "OR", "NOT") or self.read_field_or_operator(word)))

    cdef int read_value(self) except -1:
        self.symbol = WORDS
        self.node, self.end = self.searcher.syntax.read_value(self, self.scope, self.text, self.start)
        if self.text[self.start : self.end].lower() in ("and", "or", "not"):
            self.may_have_pitfall = True
        else:
            self.values = [] if self.values is None else self.values
            self.values.append((self.start, self.end))
        return 0

    cdef int read_quoted(self) except -1:
        while not is_quote(self.char_at(self.end)):
            if self.end == self.length:
                raise QueryError("a quote is never closed", self.start)
            self.end += 1
        cdef str inside = self.text[self.start + 1 : self.end]
        cdef bint starred = self.char_at(self.end + 1) == "*"
        self.end += 1 + starred
        self.may_have_pitfall |= not inside.replace(" ", "").isalnum()
        return self.take_words(inside, starred, True)

    cdef int read_plain_word(self) except -1:
        """Read a word of ASCII letters and digits, which needs no tokeniser. Give False if that takes `read_word`."""
        cdef char[PLAIN_BYTES] word
        cdef Py_ssize_t size = 0
        while size < PLAIN_BYTES and is_plain(self.char_at(self.start + size)):
            word[size] = <char>self.char_at(self.start + size)
            size += 1
        if not ends_word(self.char_at(self.start + size)):
            return False
        self.end = self.start + size
        if size == 2 and not memcmp(word, b"OR", 2):
            self.symbol = OR_WORD
        elif size == 3 and not (memcmp(word, b"AND", 3) and memcmp(word, b"NOT", 3)):
            self.symbol = AND_WORD if word[0] == c"A" else MINUS
        elif c"A" <= word[0] <= c"Z" and self.text[self.start : self.end] in self.searcher.syntax.operators:
            return False
        else:
            self.may_have_pitfall |= self.char_at(self.end) == "(" or looks_like_proximity(word, size)
            self.is_boolean_word = looks_boolean(word, size, self.symbol)
            self.symbol, self.node = WORDS, self.plain_word(word, size)
            return self.node is not None
        return True

    cdef int read_word(self, bint may_be_syntax) except -1:
        self.end = self.start
        while not ends_word(self.char_at(self.end)):
            self.end += 1
        cdef str word = self.text[self.start : self.end]
        if may_be_syntax and self.read_field_or_operator(word):
            return 0
        cdef bint starred = self.text[self.end - 1] == "*"
        cdef str bare = word[: len(word) - starred]
        self.may_have_pitfall |= self.char_at(self.end) == "(" or (not may_be_syntax and word.startswith("ADJ"))
        if not bare.isalnum():
            self.may_have_pitfall |= not bare.replace("*", "").isalnum()
            for pattern, make in self.searcher.syntax.words:
                if (found := pattern.fullmatch(word)) and (node := make(self, found)) is not None:
                    self.symbol, self.node = WORDS, node
                    return 0
        return self.take_words(bare, starred, False)

    cdef int read_field_or_operator(self, str word) except -1:
        name, colon, rest = word.partition(":")
        if colon and name in self.searcher.fields and not rest.startswith(":"):
            self.symbol, self.argument, self.end = FIELD, self.searcher.fields[name], self.start + len(name) + 1
            return True
        name, slash, digits = word.partition("/")
        make = self.searcher.syntax.operators.get(name + slash)
        if make is not None and (not slash or (digits.isascii() and digits.isdigit())):
            self.symbol, self.argument = OPERATOR, (make, (name, int(digits.lstrip("0")[:20] or 0)))
            return True
        return False

    cdef int take_words(self, str text, bint starred, bint quoted) except -1:
        cdef list tokens = self.tokens(text)
        self.symbol = WORDS if tokens else PUNCTUATION
        if tokens:
            if self.searcher.table is None and not starred:
                self.warn_of_spelling(tokens, False)
            self.node = self.words(tokens, starred, quoted, False)
        elif starred:
            raise QueryError("no letter or digit comes before the *", self.end - 1)
        return 0

    cdef Node either(self):
        cdef Node first = self.both()
        if self.symbol != OR_WORD:
            return first
        cdef list parts = [first]
        while self.symbol == OR_WORD:
            self.advance()
            parts.append(self.both())
        return disjunction(parts)

    cdef Node both(self):
        cdef list parts = [self.operand()]
        while self.symbol not in (END, CLOSE, OR_WORD):
            if self.symbol == PUNCTUATION:  # This skips the & in "salt & pepper".
                self.advance()
                continue
            if self.symbol == AND_WORD:
                self.advance()
            parts.append(self.operand())
        return conjunction(parts)

    cdef inline int signs(self) except -1:
        """Read any signs, and say whether they negate."""
        cdef bint negated = False
        while self.symbol in (PLUS, MINUS):
            negated ^= self.symbol == MINUS
            self.advance()
        return negated

    cdef Node operand(self):
        cdef bint negated = self.signs()
        cdef Node node = self.primary()
        while self.symbol == OPERATOR:
            node = self.operation(node)
        return negation(node) if negated else node

    cdef Node operation(self, Node first):
        """Read on for as long as the operators have the same function, and give it all the operands at once."""
        position, make, operands, links = self.start, self.argument[0], [first], []
        while self.symbol == OPERATOR and self.argument[0] is make:
            links.append(self.argument[1])
            self.advance()
            operands.append(self.primary())
        self.position = position
        return make(self, operands, links)

    cdef Node primary(self):
        cdef bytes field = None
        cdef bint negated = False
        cdef Node node
        outer = self.scope
        while self.symbol == FIELD:
            self.scope = self.argument
            field = self.scope.prefix
            self.advance()
            negated ^= self.signs()
        if self.symbol == WORDS:
            node = self.node
        elif self.symbol == OPEN:
            node = self.bracketed()
        else:
            raise self.unexpected()
        self.scope = outer
        self.advance()
        if field is None:
            return node
        return negation(node.in_field(field)) if negated else node.in_field(field)

    cdef Node bracketed(self):
        cdef Py_ssize_t start = self.start
        self.levels += 1
        if self.levels > MAX_LEVELS:
            raise QueryError(f"{limits.TOO_MANY_LEVELS}, and another opens", start)
        check_stack(self.levels, self.outermost, start)
        cdef Node node = self.group()
        if self.symbol != CLOSE:
            raise QueryError("a bracket is never closed", start)
        self.levels -= 1
        return node

    cdef Node group(self):
        """Read the contents of a bracket, or the whole query."""
        self.advance()
        error = self.unexpected() if self.symbol == PUNCTUATION else None
        while self.symbol == PUNCTUATION:
            self.advance()
        if error is not None and self.symbol in (END, CLOSE, AND_WORD, OR_WORD, OPERATOR):
            raise error
        return self.either()

    cdef object unexpected(self):
        found = self.text[self.start : self.end]
        if self.symbol == END and self.text.rstrip().endswith("("):
            return QueryError("a bracket opens at the end of the query; to search for code, leave it out", self.start)
        if self.symbol == PUNCTUATION:
            return QueryError(f"there is no letter or digit to search for in {found[:40]!r}", self.start)
        return QueryError(f"expected a word but found {repr(found) if found else 'the end of the query'}", self.start)


cdef Node parse(Searcher searcher, query):
    """Plan a text or a query object. A plan is given back as it is."""
    cdef char outermost = 0
    if not isinstance(query, str):
        if isinstance(query, Node):
            return query
        if not hasattr(type(query), "_plan"):
            raise TypeError(f"a query is a str or is made of Term objects; this is a {type(query).__name__}")
        check_limits(query)
        check_stack(query._levels, &outermost, None)
        return planner_for(searcher).plan_object(query)
    cdef Parser parser = Parser.__new__(Parser)
    parser.searcher, parser.text = searcher, query if type(query) is str else str.__str__(query)
    parser.characters, parser.width = PyUnicode_DATA(parser.text), PyUnicode_KIND(parser.text)
    parser.length, parser.outermost = len(parser.text), &outermost
    cdef Node node
    try:
        node = parser.group()
    except QueryError as error:
        if pitfall := pitfalls.mistaken_field(parser.text, searcher.snapshot.settings):
            raise QueryError(f"{pitfall.cause} ({pitfall.remedy}), and {error.args[0]}", error.position) from None
        raise
    if parser.symbol != END:
        raise QueryError("a bracket closes that was never opened", parser.start)
    if parser.may_have_pitfall:
        if pitfall := pitfalls.find_pitfall(parser.text, parser.values or (), searcher.snapshot.settings):
            warn(f"{pitfall.cause}, so the query was read as `{node.spell():.200}`; {pitfall.remedy}")
    return node
