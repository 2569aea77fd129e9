"""The NEAR operator, under which each operand must stand within some number of words of the one before it."""

import operator
from bisect import bisect_left, bisect_right
from itertools import pairwise
from typing import Any

from gapindex.query.compiled import LeafNode, Node, PhraseNode, Planner, SegmentSearcher, bind_near
from gapindex.query.highlighting import Match, MatchedText
from gapindex.query.limits import MAX_TERMS
from gapindex.query.objects import Operator, Query, checked_operand
from gapindex.sets.compiled import IdSet

_MAX_DISTANCE = 1 << 32  # No two positions are further apart.


class Near(Operator):
    """Matches the documents in which each operand is near the one before it, in either order.

    The index needs ``detail="positions"``. With three operands or more, the same occurrence of a middle operand must be
    near both its neighbours. Two occurrences are near only if they are in the same text of the same field, and do not
    overlap.

    Parameters
    ----------
    *operands : Query
        Two or more queries. Each is a `Term`, `Prefix`, `Wildcard`, `Regex` or `Phrase`, or several of those joined by
        ``|``.
    distance : int
        The most tokens that may stand between one operand and the next.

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
        self._operands = tuple(checked_operand(operand, "Near") for operand in operands)
        self._distance = operator.index(distance)
        self._terms = min(sum(operand._terms for operand in operands), MAX_TERMS + 1)
        self._levels = 1 + max(operand._levels for operand in operands)

    def _arguments(self) -> tuple[Any, ...]:
        return self._operands

    def _options(self) -> tuple[Any, ...]:
        return (self._distance,)

    def _plan(self, planner: Planner, operands: list[Node]) -> Node:
        return from_operands(planner, operands, [self._distance] * (len(operands) - 1))

    @classmethod
    def _make(cls, *arguments: Any) -> Query:
        return cls(*arguments[1:], distance=arguments[0])

    @classmethod
    def _spell(cls, *arguments: Any) -> str:
        return f"Near({', '.join(arguments[1:])}, distance={arguments[0]})"


class NearNode(Node):
    def __init__(self, operands: list[Node], distances: list[int], field: bytes | None) -> None:
        self.parts, self.distances, self.field = operands, distances, field

    def bind(self, segment: SegmentSearcher) -> IdSet:
        return bind_near(segment, self.parts, self.distances, self.field)

    def label(self) -> str:
        return "NEAR"

    def spell(self) -> str:
        first, *others = (part.spell_operand() for part in self.parts)
        return first + "".join(f" NEAR/{most} {text}" for most, text in zip(self.distances, others, strict=True))

    def matches(self, text: MatchedText) -> list[Match]:
        """A pass in each direction drops the operands' matches that lead to no match of the whole."""
        reached = [operand.matches(text) for operand in self.parts]
        for places in (range(len(reached)), reversed(range(len(reached)))):
            for known, following in pairwise(places):
                reached[following] = _near(reached[following], reached[known], self.distances[min(known, following)])
        return [each for operand in reached for each in operand]


def from_operands(planner: Planner, operands: list[Node], distances: list[int]) -> Node:
    settings, fields = planner.settings, set()
    if settings.detail != "positions":
        raise planner.error('NEAR needs an index built with `detail="positions"`')
    if settings.text.rules < 2 and len(settings.reading.get("text_field", ())) > 1:
        raise planner.error("this index does not say where its text fields meet: for NEAR, build it again")
    for operand in operands:
        for each in operand.alternatives():
            if not isinstance(each, (LeafNode, PhraseNode)):
                allowed = "an operand of NEAR is a word, a phrase, or a bracket of those joined by OR"
                raise planner.error(f"{allowed}, and `{each.spell():.60}` is none")
            fields.add(each.field)
    if len(fields) > 1:
        raise planner.error("the operands of NEAR must be in one field, as in title:(a NEAR/3 b)")
    return NearNode(operands, [min(distance, _MAX_DISTANCE) for distance in distances], fields.pop())


def _near(matches: list[Match], others: list[Match], distance: int) -> list[Match]:
    firsts, beyonds = sorted(each.first for each in others), sorted(each.beyond for each in others)
    return [
        each
        for each in matches
        if bisect_left(beyonds, each.first - distance) < bisect_right(beyonds, each.first)
        or bisect_left(firsts, each.beyond) < bisect_right(firsts, each.beyond + distance)
    ]
