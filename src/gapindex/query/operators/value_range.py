"""A range of a field's values. One number or date is a range too, and so is "has a value"."""

import datetime
import math
import numbers
import string
import sys
from decimal import Decimal
from typing import Any, NamedTuple

from gapindex.query.compiled import Node, Planner, SegmentSearcher
from gapindex.query.objects import Query
from gapindex.sets.compiled import IdSet
from gapindex.store.manifest import IndexedField
from gapindex.support.escaping import escape
from gapindex.text.date_text import AmbiguousDateError, period_of, read_date, spell_instant
from gapindex.text.number_text import Number, plain_number, read_number

_AFTER_ALL = b"\xff"  # UTF-8 never has this byte.


class Range(Query):
    """Matches the documents that have a value of a number, date or keyword field within some bounds.

    Parameters
    ----------
    field : str
        The field's name. Without any bound, the query matches every document in which the field has a value.
    gt, ge, lt, le : optional
        The value must be greater than, at least, less than or at most this. A bound is a number, a date, a datetime,
        or a str as in a text query. A date, or a str such as "2024-03", is taken in or left out whole.

    Examples
    --------
    >>> items = [{"text": "fig", "price": 4.5}, {"text": "plum", "price": 20}]
    >>> index = gapindex.build(items, "shop.idx", fields={"price": "number"})
    >>> index.search(gapindex.Range("price", ge=2, lt=20))
    array([0], dtype=uint32)
    """

    __slots__ = ("_bounds", "_field")
    _names_field = True

    def __init__(self, field: str, *, gt: Any = None, ge: Any = None, lt: Any = None, le: Any = None) -> None:
        if not isinstance(field, str):
            raise TypeError(f"a field's name is a str, not {type(field).__name__}")
        if (gt is not None and ge is not None) or (lt is not None and le is not None):
            raise ValueError("a Range takes one of gt and ge, and one of lt and le")
        self._field, self._bounds = field, (gt, ge, lt, le)

    def _arguments(self) -> tuple[Any, ...]:
        return self._field, *self._bounds

    @classmethod
    def _make(cls, *arguments: Any) -> Query:
        return cls(arguments[0], gt=arguments[1], ge=arguments[2], lt=arguments[3], le=arguments[4])

    @classmethod
    def _spell(cls, *arguments: Any) -> str:
        pairs = zip(("gt", "ge", "lt", "le"), arguments[1:], strict=True)
        return f"Range({arguments[0]!r}{''.join(f', {name}={bound!r}' for name, bound in pairs if bound is not None)})"

    def _plan(self, planner: Planner, operands: list[Node]) -> Node:
        gt, ge, lt, le = self._bounds
        field = planner.settings.field_named(self._field)
        low, high = Bound(ge if gt is None else gt, gt is None), Bound(le if lt is None else lt, lt is None)
        if field.kind == "text" and (low.value is not None or high.value is not None):
            remedy = f"build with `fields={ {field.name: kind_for(high.value if low.value is None else low.value)} }`"
            raise planner.error(f"{field.name!r} is a text field, which has no ranges: {remedy}")
        return range_node(planner, field, low, high)


class Bound(NamedTuple):
    value: Any = None  # None is an open end.
    is_included: bool = True


OPEN_END = Bound()


class ValueNode(Node):
    """A node that matches a field's whole values. They are in no text, so nothing is highlighted for it."""

    def positive_parts(self, is_positive: bool) -> list[Node]:
        return []


class RangeNode(ValueNode):
    def __init__(self, field: IndexedField, low: Bound, high: Bound) -> None:
        """A number's bounds are numbers, a date's are instants, and a keyword's are folded and encoded."""
        self.field, self._indexed, self._low, self._high = field.prefix, field, low, high

    def bind(self, segment: SegmentSearcher) -> IdSet:
        (_, kind, number, prefix), (low, includes_low), (high, includes_high) = self._indexed, self._low, self._high
        if kind in ("number", "date") or (kind == "keyword" and low is None and high is None):
            return segment.column(number).between(low, high, includes_low, includes_high)
        # The next term after any term is that term with a NUL.
        least = b"" if low is None else low + b"\0" * (not includes_low)
        beyond = _AFTER_ALL if high is None else high + b"\0" * includes_high
        rows = segment.finder.dictionary.rows_between(prefix + least, prefix + max(least, beyond))
        return segment.finder.any_term(rows)

    def spell(self) -> str:
        low, high = self._spell_bound(self._low), self._spell_bound(self._high)
        if low == high and self._low.is_included and self._high.is_included:
            return self.with_field(low)
        return self.with_field(f"{'{['[self._low.is_included]}{low} TO {high}{'}]'[self._high.is_included]}")

    def _spell_bound(self, bound: Bound) -> str:
        if bound.value is None:
            return "*"
        if self._indexed.kind == "keyword":
            return f'"{bound.value.decode()}"'
        return spell_instant(bound.value) if self._indexed.kind == "date" else repr(bound.value)


def range_node(planner: Planner, field: IndexedField, low: Bound = OPEN_END, high: Bound = OPEN_END) -> Node:
    """The bounds are as the user gave them. A day or a month stands for its first instant or for its last."""
    planner.count_terms(1)
    if low.value is not None:
        first, last = _ends(planner, field, low.value)
        low = Bound(first if low.is_included else last, low.is_included)
    if high.value is not None:
        first, last = _ends(planner, field, high.value)
        high = Bound(last if high.is_included else first, high.is_included)
    return RangeNode(field, low, high)


def keyword_term(planner: Planner, text: str) -> bytes:
    return planner.analyzer.fold_keyword(escape(text)).strip(string.whitespace).encode()


def kind_for(value: object) -> str:
    """Guess which kind of field a user had in mind for a bound."""
    try:
        return "number" if _as_number(value) is not None else "keyword" if _as_period(value) is None else "date"
    except AmbiguousDateError:
        return "date"


def _ends(planner: Planner, field: IndexedField, value: object) -> tuple[Any, Any]:
    if field.kind == "keyword" and isinstance(value, str):
        return (keyword_term(planner, value),) * 2
    if field.kind == "number" and (number := _as_number(value)) is not None:
        return number, number
    try:
        if field.kind == "date" and (period := _as_period(value)) is not None:
            return period
    except AmbiguousDateError as error:
        raise planner.error(str(error)) from None
    example = {
        "keyword": "a str",
        "number": "19.99, <20 or [5 TO 20]",
        "date": "2024-03, >2024-03-05 or [2023 TO 2024]",
    }
    raise planner.error(
        f"{field.name!r} is a {field.kind} field, and {value!r:.60} is no {field.kind}: write {example[field.kind]}"
    )


def _as_number(value: object) -> Number | None:
    number: Number | None = None
    if isinstance(value, numbers.Integral):
        return None if isinstance(value, bool) else int(value)
    if isinstance(value, str):
        number = read_number(value)
    elif isinstance(value, Decimal) and value.is_finite() and 0 <= value.adjusted() < 100:
        number = plain_number(f"{value:f}")
    elif isinstance(value, numbers.Real | Decimal):
        number = float(str(value)) if hasattr(value, "dtype") else float(value)  # A float32 means what it prints.
    return None if isinstance(number, float) and math.isnan(number) else number


def _as_period(value: object) -> tuple[int, int] | None:
    if value != value:  # pandas's NaT is a datetime.
        return None
    if isinstance(value, datetime.date):
        return period_of(value)
    numpy, pandas = sys.modules.get("numpy"), sys.modules.get("pandas")
    if pandas and isinstance(value, pandas.Period):
        return period_of(value.start_time).first, period_of(value.end_time).first
    return read_date(str(value)) if isinstance(value, (str, numpy.datetime64) if numpy else str) else None
