"""The base of query objects, and the objects for words, phrases, fields and the boolean operators."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NoReturn, TypeVar

from gapindex.errors import QueryError
from gapindex.query.compiled import Node, Planner, check_limits, conjunction, disjunction, negation
from gapindex.query.limits import MAX_TERMS

Made = TypeVar("Made")


class Query:
    """The base class of query objects. They are immutable, and combine with ``&``, ``|`` and ``~``.

    Nothing in their text is read as syntax, so they are the safe way to search for a user's input. ``bool(query)``
    raises TypeError, which catches ``and`` written in place of ``&``.

    Examples
    --------
    >>> gapindex.Term("lock") & ~gapindex.Phrase("spin lock")
    (Term('lock') & ~Phrase('spin lock'))
    """

    __slots__ = ()
    _terms, _levels, _has_operands, _names_field = 1, 0, False, False

    def __and__(self, other: "Query") -> "Query":
        return And(self, other) if isinstance(other, Query) else NotImplemented

    def __or__(self, other: "Query") -> "Query":
        return Or(self, other) if isinstance(other, Query) else NotImplemented

    def __invert__(self) -> "Query":
        return Not(self)

    def __bool__(self) -> NoReturn:
        raise TypeError("a query has no truth value: combine queries with &, | and ~, not with `and`, `or` and `not`")

    def _arguments(self) -> tuple[Any, ...]:
        """Give what the query was made from. For an Operator, that is its operands."""
        raise NotImplementedError

    def _plan(self, planner: Planner, operands: list[Node]) -> Node:
        """Turn the query into the terms of the planner's index. Its operands have been turned already."""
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
    """A query made of other queries. `_make` and `_spell` are given its options first, and then its operands."""

    __slots__ = ("_levels", "_terms")
    _has_operands = True

    def _options(self) -> tuple[Any, ...]:
        return ()


# A step is a kind of query with its arguments. An Operator's step has the number of its operands, and its options.
Step = tuple[type[Query], tuple[Any, ...] | int, *tuple[Any, ...]]


def _steps(query: Query) -> tuple[Step, ...]:
    """List the query in postfix order, so that comparing, pickling or printing a deep one needs no recursion."""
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


class Leaf(Query):
    __slots__ = ("_exact", "_text")

    def __init__(self, text: str, exact: bool = False) -> None:
        if not isinstance(text, str):
            raise TypeError(f"a term is a str, not {type(text).__name__}")
        self._text, self._exact = text, bool(exact)

    def _arguments(self) -> tuple[Any, ...]:
        return self._text, self._exact


class Term(Leaf):
    """Matches the documents that contain a word.

    Parameters
    ----------
    text : str
        The word. It is tokenised like a word in a text query.
    exact : bool
        Match the text exactly as `Index.terms` lists it, without tokenising it. An index of your own tokens or of
        imported ones always does this.
    """

    __slots__ = ()

    def _plan(self, planner: Planner, operands: list[Node]) -> Node:
        return planner.words(planner.tokens_of(self, [self._text], self._exact), False, False, self._exact)


class Prefix(Leaf):
    """Matches the documents that contain a term that starts with a prefix.

    Parameters
    ----------
    text : str
        The prefix. It is tokenised like a word in a text query.
    exact : bool
        Match the text exactly as `Index.terms` lists it, without tokenising it. An index of your own tokens or of
        imported ones always does this.
    """

    __slots__ = ()

    def _plan(self, planner: Planner, operands: list[Node]) -> Node:
        return planner.words(planner.tokens_of(self, [self._text], self._exact), True, False, self._exact)


class Phrase(Query):
    """Matches the documents that contain some words side by side. The index needs ``detail="positions"``.

    Parameters
    ----------
    words : str or iterable of str
        The phrase as one text, or its separate words. Each word is read like the text of a `Term`.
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

    def _plan(self, planner: Planner, operands: list[Node]) -> Node:
        return planner.words(planner.tokens_of(self, self._words, False), False, True, False)


class Not(Operator):
    __slots__ = ("_inner",)

    def __init__(self, inner: Query) -> None:
        self._inner, self._terms, self._levels = inner, inner._terms, inner._levels

    def __invert__(self) -> Query:
        return self._inner

    def _arguments(self) -> tuple[Any, ...]:
        return (self._inner,)

    def _plan(self, planner: Planner, operands: list[Node]) -> Node:
        return negation(operands[0])

    @classmethod
    def _spell(cls, *arguments: Any) -> str:
        return f"~{arguments[0]}"


class Junction(Operator):
    """AND or OR. Applying one repeatedly in a loop takes constant time each turn, and counts as one level."""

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

    def _plan(self, planner: Planner, operands: list[Node]) -> Node:
        return conjunction(operands)


class Or(Junction):
    __slots__ = ()
    _symbol = "|"

    def _plan(self, planner: Planner, operands: list[Node]) -> Node:
        return disjunction(operands)


def checked_operand(query: object, kind: str) -> Query:
    if not isinstance(query, Query):
        raise TypeError(f"{kind} takes query objects, such as Term('word'), not {type(query).__name__}")
    return query


class Field(Operator):
    """Applies a query to one of the index's `fields`, instead of to the documents' text.

    Parameters
    ----------
    name : str
        The field's name, as it was given to `build`.
    query : Query
        Any query. A `Field` or a `Range` inside it keeps its own field. In a keyword, number or date field, a `Term` is
        a whole value.

    Examples
    --------
    >>> papers = [{"title": "Rice codes", "text": "golomb"}, {"title": "Golomb codes", "text": "rice"}]
    >>> gapindex.build(papers, "papers.idx", fields="title").search(gapindex.Field("title", gapindex.Term("rice")))
    array([0], dtype=uint32)
    """

    __slots__ = ("_inner", "_name")
    _names_field = True

    def __init__(self, name: str, query: Query) -> None:
        if not isinstance(name, str):
            raise TypeError(f"a field's name is a str, not {type(name).__name__}")
        self._name, self._inner = name, checked_operand(query, "Field")
        self._terms, self._levels = query._terms, query._levels + 1

    def _arguments(self) -> tuple[Any, ...]:
        return (self._inner,)

    def _options(self) -> tuple[Any, ...]:
        return (self._name,)

    def _plan(self, planner: Planner, operands: list[Node]) -> Node:
        return operands[0].in_field(planner.settings.field_named(self._name).prefix)

    @classmethod
    def _spell(cls, *arguments: Any) -> str:
        return "Field({!r}, {})".format(*arguments)
