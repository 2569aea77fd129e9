"""Queries as objects."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NoReturn, TypeVar

from gapindex.errors import QueryError

Made = TypeVar("Made")

MAX_TERMS = 100_000
MAX_LEVELS = 200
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
        raise NotImplementedError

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


# A kind of query, with its arguments or with the number of its operands.
Step = tuple[type[Query], tuple[Any, ...] | int]


def _steps(query: Query) -> tuple[Step, ...]:
    """The query in postfix order, so that comparing, pickling or printing a deep one needs no recursion."""
    check_limits(query)
    steps: list[Step] = []
    pending = [query]
    while pending:
        arguments = (part := pending.pop())._arguments()
        if isinstance(part, Not | Junction):
            pending += arguments
        steps.append((type(part), len(arguments) if isinstance(part, Not | Junction) else arguments))
    return tuple(reversed(steps))


def _replay(steps: tuple[Step, ...], make: Callable[[type[Query], Sequence[Any]], Made]) -> Made:
    stack: list[Made] = []
    for kind, arguments in steps:
        if isinstance(arguments, int):
            stack[-arguments:] = [make(kind, stack[-arguments:])]
        else:
            stack.append(make(kind, arguments))
    return stack[0]


def _from_steps(steps: tuple[Step, ...]) -> Query:
    return _replay(steps, lambda kind, arguments: kind(*arguments))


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


class Not(Query):
    __slots__ = ("_inner", "_levels", "_terms")

    def __init__(self, inner: Query) -> None:
        self._inner, self._terms, self._levels = inner, inner._terms, inner._levels

    def __invert__(self) -> Query:
        return self._inner

    def _arguments(self) -> tuple[Any, ...]:
        return (self._inner,)

    @classmethod
    def _spell(cls, *arguments: Any) -> str:
        return f"~{arguments[0]}"


class Junction(Query):
    """An operator applied in a loop makes a chain, which costs nothing to extend and counts as one level."""

    __slots__ = ("_levels", "_operands", "_terms")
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
