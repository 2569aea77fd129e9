"""Queries as objects."""

import operator
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NoReturn, TypeVar

from gapindex.errors import QueryError

Made = TypeVar("Made")

MAX_TERMS = 100_000
MAX_LEVELS = 200
MAX_DISTANCE = 1 << 32  # no two positions are further apart
TOO_MANY_TERMS = f"a query may have at most {MAX_TERMS:,} terms"
TOO_MANY_LEVELS = f"a query may nest at most {MAX_LEVELS} levels"


class Query:
    """The base of query objects. They are immutable, and combine with ``&``, ``|`` and ``~``.

    Nothing in their text is syntax, so they are the way to search for a user's input. ``bool(query)`` raises TypeError,
    which catches ``and`` written for ``&``.

    Examples
    --------
    >>> gapindex.Term("lock") & ~gapindex.Phrase("spin lock")
    (Term('lock') & ~Phrase('spin lock'))
    """

    __slots__ = ()
    _terms, _levels = 1, 0

    def __and__(self, other: "Query") -> "Query":
        return And(self, other) if isinstance(other, Query) else NotImplemented

    def __or__(self, other: "Query") -> "Query":
        return Or(self, other) if isinstance(other, Query) else NotImplemented

    def __invert__(self) -> "Query":
        return Not(self)

    def __bool__(self) -> NoReturn:
        raise TypeError("a query has no truth value: combine queries with &, | and ~, not with `and`, `or` and `not`")

    def _arguments(self) -> tuple[Any, ...]:
        """Its operands, if it is an Operator."""
        raise NotImplementedError

    @classmethod
    def _make(cls, *arguments: Any) -> "Query":
        return cls(*arguments)

    def __reduce__(self) -> tuple[Any, ...]:
        return _from_steps, (_steps(self),)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Query) and _steps(self) == _steps(other)

    def __hash__(self) -> int:
        return hash(_steps(self))

    def __repr__(self) -> str:
        try:
            return _replay(_steps(self), lambda kind, arguments: kind._spell(*arguments))
        except QueryError as error:
            return f"<a query past the limits: {error}>"

    @classmethod
    def _spell(cls, *arguments: Any) -> str:
        text, *exact = arguments
        return f"{cls.__name__}({text!r}{', exact=True' if any(exact) else ''})"


class Operator(Query):
    """A query of other queries. Its options come before its operands wherever it is made or spelt from steps."""

    __slots__ = ("_levels", "_terms")

    def _options(self) -> tuple[Any, ...]:
        return ()


# A kind of query, then its arguments; or the number of its operands, and any options.
Step = tuple[type[Query], tuple[Any, ...] | int, *tuple[Any, ...]]


def _steps(query: Query) -> tuple[Step, ...]:
    """The query in postfix order, so that comparing, pickling or printing a deep one needs no recursion."""
    check_limits(query)
    steps: list[Step] = []
    pending = [query]
    while pending:
        arguments = (part := pending.pop())._arguments()
        if isinstance(part, Operator):
            pending += arguments
            steps.append((type(part), len(arguments), *part._options()))
        else:
            steps.append((type(part), arguments))
    return tuple(reversed(steps))


def _replay(steps: tuple[Step, ...], make: Callable[[type[Query], Sequence[Any]], Made]) -> Made:
    stack: list[Made] = []
    for kind, arguments, *options in steps:
        if isinstance(arguments, int):
            stack[-arguments:] = [make(kind, [*options, *stack[-arguments:]])]
        else:
            stack.append(make(kind, arguments))
    return stack[0]


def _from_steps(steps: tuple[Step, ...]) -> Query:
    return _replay(steps, lambda kind, arguments: kind._make(*arguments))


def check_limits(query: Query) -> None:
    if query._terms > MAX_TERMS:
        raise QueryError(TOO_MANY_TERMS)
    if query._levels > MAX_LEVELS:
        raise QueryError(TOO_MANY_LEVELS)


class Leaf(Query):
    __slots__ = ("_exact", "_text")

    def __init__(self, text: str, exact: bool = False) -> None:
        if not isinstance(text, str):
            raise TypeError(f"a term is a str, not {type(text).__name__}")
        self._text, self._exact = text, bool(exact)

    def _arguments(self) -> tuple[Any, ...]:
        return self._text, self._exact


class Term(Leaf):
    """The documents that have a word.

    Parameters
    ----------
    text : str
        It is tokenised as a word of a text query is.
    exact : bool
        Take the text as `Index.terms` has it, untokenised. In an index of your own or of imported tokens it always is.
    """

    __slots__ = ()


class Prefix(Leaf):
    """The documents that have any term that starts with a text.

    Parameters
    ----------
    text : str
        It is tokenised as a word of a text query is.
    exact : bool
        Take the text as `Index.terms` has it, untokenised. In an index of your own or of imported tokens it always is.
    """

    __slots__ = ()


class Wildcard(Leaf):
    """The documents that have any term that fits a pattern.

    Parameters
    ----------
    text : str
        A word in which ``*`` stands for any characters, or none, and ``?`` for one. The rest is folded as a `Term`'s
        text is, but not stemmed. The longer its literal start, the less of the dictionary is read.
    exact : bool
        Take the rest as `Index.terms` has it.

    Examples
    --------
    >>> gapindex.build(["woman", "women", "wombat"], "words.idx").search(gapindex.Wildcard("Wom?n"))
    array([0, 1], dtype=uint32)
    """

    __slots__ = ()


class Regex(Query):
    """The documents that have any term that a regular expression matches whole. It takes linear time.

    Parameters
    ----------
    pattern : str
        In the syntax of RE2, which has no backreferences and no lookaround. It meets the terms as `Index.terms` has
        them, and ignores case where the index does.

    Examples
    --------
    >>> gapindex.build(["color", "Colour", "colours"], "words.idx").search(gapindex.Regex("colou?r"))
    array([0, 1], dtype=uint32)
    """

    __slots__ = ("_pattern",)

    def __init__(self, pattern: str) -> None:
        if not isinstance(pattern, str):
            raise TypeError(f"a pattern is a str, not {type(pattern).__name__}")
        self._pattern = pattern

    def _arguments(self) -> tuple[Any, ...]:
        return (self._pattern,)


class Phrase(Query):
    """The documents that have words side by side. It needs an index built with ``detail="positions"``.

    Parameters
    ----------
    words : str or iterable of str
        The phrase as one text, or its words, each as a `Term` has it.
    *more : str
        Further words, as in ``Phrase("spin", "lock")``.
    """

    __slots__ = ("_terms", "_words")

    def __init__(self, words: str | Iterable[str], /, *more: str) -> None:
        self._words = words if isinstance(words, str) and not more else (*((words,) if more else words), *more)
        if not all(isinstance(word, str) for word in self._words):
            raise TypeError("Phrase takes a str, or its words as str")
        self._terms = 1 if isinstance(self._words, str) else len(self._words)

    def _arguments(self) -> tuple[Any, ...]:
        return (self._words,)


class Not(Operator):
    __slots__ = ("_inner",)

    def __init__(self, inner: Query) -> None:
        self._inner, self._terms, self._levels = inner, inner._terms, inner._levels

    def __invert__(self) -> Query:
        return self._inner

    def _arguments(self) -> tuple[Any, ...]:
        return (self._inner,)

    @classmethod
    def _spell(cls, *arguments: Any) -> str:
        return f"~{arguments[0]}"


class Junction(Operator):
    """An operator applied in a loop makes a chain, which costs nothing to extend and counts as one level."""

    __slots__ = ("_operands",)
    _symbol: str

    def __init__(self, *operands: Query) -> None:
        self._operands = operands
        self._terms = min(sum(operand._terms for operand in operands), MAX_TERMS + 1)
        self._levels = max(operand._levels + (type(operand) is not type(self)) for operand in operands)

    def _arguments(self) -> tuple[Query, ...]:
        parts: list[Query] = []
        pending: list[Query] = [self]
        while pending:
            part = pending.pop()
            if isinstance(part, type(self)):
                pending += reversed(part._operands)
            else:
                parts.append(part)
        return tuple(parts)

    @classmethod
    def _spell(cls, *arguments: Any) -> str:
        return f"({f' {cls._symbol} '.join(arguments)})"


class And(Junction):
    __slots__ = ()
    _symbol = "&"


class Or(Junction):
    __slots__ = ()
    _symbol = "|"


def _checked_operand(query: object, kind: str) -> Query:
    if not isinstance(query, Query):
        raise TypeError(f"{kind} takes query objects, such as Term('word'), not {type(query).__name__}")
    return query


class Field(Operator):
    """A query on one of the index's `fields`, in place of its text.

    Parameters
    ----------
    name : str
        As it was given to `build`. For a folder the one field is "path".
    query : Query
        Any query. A `Field` inside it keeps its own field.

    Examples
    --------
    >>> papers = [{"title": "Rice codes", "text": "golomb"}, {"title": "Golomb codes", "text": "rice"}]
    >>> gapindex.build(papers, "papers.idx", fields="title").search(gapindex.Field("title", gapindex.Term("rice")))
    array([0], dtype=uint32)
    """

    __slots__ = ("_inner", "_name")

    def __init__(self, name: str, query: Query) -> None:
        if not isinstance(name, str):
            raise TypeError(f"a field's name is a str, not {type(name).__name__}")
        self._name, self._inner = name, _checked_operand(query, "Field")
        self._terms, self._levels = query._terms, query._levels + 1

    def _arguments(self) -> tuple[Any, ...]:
        return (self._inner,)

    def _options(self) -> tuple[Any, ...]:
        return (self._name,)

    @classmethod
    def _spell(cls, *arguments: Any) -> str:
        return "Field({!r}, {})".format(*arguments)


class Near(Operator):
    """The documents in which each operand is near the one before it, in either order, and by the same occurrence.

    It needs an index built with ``detail="positions"``. Two occurrences are near only within one text of one field, and
    if they do not overlap.

    Parameters
    ----------
    *operands : Query
        Two or more. Each is a `Term`, `Prefix`, `Wildcard`, `Regex` or `Phrase`, or several of those joined by ``|``.
    distance : int
        The most tokens that may stand between two of them.

    Examples
    --------
    >>> from gapindex import Near, Prefix, Term
    >>> index = gapindex.build(["coding of a gap", "gap codes"], "words.idx", detail="positions")
    >>> index.search(Near(Term("gap"), Prefix("cod"), distance=1))
    array([1], dtype=uint32)
    """

    __slots__ = ("_distance", "_operands")

    def __init__(self, *operands: Query, distance: int = 10) -> None:
        if len(operands) < 2:
            raise TypeError(f"Near takes two operands or more, not {len(operands)}")
        if isinstance(distance, bool) or operator.index(distance) < 0:
            raise ValueError(f"distance must be a whole number from 0, not {distance!r}")
        self._operands = tuple(_checked_operand(operand, "Near") for operand in operands)
        self._distance = operator.index(distance)
        self._terms = min(sum(operand._terms for operand in operands), MAX_TERMS + 1)
        self._levels = 1 + max(operand._levels for operand in operands)

    def _arguments(self) -> tuple[Any, ...]:
        return self._operands

    def _options(self) -> tuple[Any, ...]:
        return (self._distance,)

    @classmethod
    def _make(cls, *arguments: Any) -> Query:
        return cls(*arguments[1:], distance=arguments[0])

    @classmethod
    def _spell(cls, *arguments: Any) -> str:
        return f"Near({', '.join(arguments[1:])}, distance={arguments[0]})"
