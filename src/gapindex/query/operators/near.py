"""The NEAR and PRE operators, under which each operand must stand within some number of words of the one before it."""

import operator
from itertools import pairwise
from typing import Any

from gapindex.query.compiled import LeafNode, Node, PhraseNode, Planner, SegmentSearcher, bind_near, bind_nested_near
from gapindex.query.highlighting import Match, MatchedText
from gapindex.query.limits import MAX_TERMS
from gapindex.query.objects import Operator, Query, checked_operand
from gapindex.query.operators.near_matches import Extent, Link, all_ways, keep_near, ways_to
from gapindex.sets.compiled import IdSet

_MAX_DISTANCE = 1 << 32  # No two positions are further apart.
_MAX_DEPTH = 8


class Near(Operator):
    """Matches the documents in which each operand is near the one before it.

    The index needs ``detail="positions"``. With three operands or more, the same occurrence of a middle operand must be
    near both its neighbours. Two occurrences are near only if they are in the same text of the same field, and do not
    overlap.

    Parameters
    ----------
    *operands : Query
        Two or more queries. Each is a `Term`, `Prefix`, `Wildcard`, `Regex`, `Fuzzy`, `Phrase` or `Near`, or several of
        those joined by ``|``. A `Near` inside another reaches from its first word to its last.
    distance : int
        The most tokens that may stand between one operand and the next.
    ordered : bool
        Each operand must come after the one before it. Otherwise it may be on either side.

    Examples
    --------
    >>> from gapindex import Near, Prefix, Term
    >>> index = gapindex.build(["coding of a gap", "gap codes"], "words.idx", detail="positions")
    >>> index.search(Near(Term("gap"), Prefix("cod"), distance=1))
    array([1], dtype=uint32)
    """

    __slots__ = ("_distance", "_operands", "_ordered")

    def __init__(self, *operands: Query, distance: int = 10, ordered: bool = False) -> None:
        if len(operands) < 2:
            raise TypeError(f"Near takes two operands or more, not {len(operands)}")
        if isinstance(distance, bool) or operator.index(distance) < 0:
            raise ValueError(f"distance must be a whole number from 0, not {distance!r}")
        self._operands = tuple(checked_operand(operand, "Near") for operand in operands)
        self._distance, self._ordered = operator.index(distance), bool(ordered)
        self._terms = min(sum(operand._terms for operand in operands), MAX_TERMS + 1)
        self._levels = 1 + max(operand._levels for operand in operands)

    def _arguments(self) -> tuple[Any, ...]:
        return self._operands

    def _options(self) -> tuple[Any, ...]:
        return (self._distance, True) if self._ordered else (self._distance,)

    def _plan(self, planner: Planner, operands: list[Node]) -> Node:
        return from_operands(
            planner, operands, [("PRE" if self._ordered else "NEAR", self._distance)] * (len(operands) - 1)
        )

    @classmethod
    def _make(cls, *arguments: Any) -> Query:
        ordered = arguments[1] is True
        return cls(*arguments[1 + ordered :], distance=arguments[0], ordered=ordered)

    @classmethod
    def _spell(cls, *arguments: Any) -> str:
        ordered = arguments[1] is True
        return f"Near({', '.join(arguments[1 + ordered :])}, distance={arguments[0]}{', ordered=True' * ordered})"


class NearNode(Node):
    def __init__(self, operands: list[Node], links: list[Link], field: bytes | None) -> None:
        self.parts, self.links, self.field = operands, links, field
        inner = (each for part in operands for each in part.alternatives() if isinstance(each, NearNode))
        self.depth: int = 1 + max((each.depth for each in inner), default=0)

    def bind(self, segment: SegmentSearcher) -> IdSet:
        return (bind_near if self.depth == 1 else bind_nested_near)(segment, self.parts, self.links, self.field)

    def label(self) -> str:
        return "PRE" if all(link.is_ordered for link in self.links) else "NEAR"

    def spell(self) -> str:
        text, *others = (
            f"({part.spell()})" if isinstance(part, NearNode) else part.spell_operand() for part in self.parts
        )
        for link, other in zip(self.links, others, strict=True):
            text += f" {'PRE' if link.is_ordered else 'NEAR'}/{link.distance} {other}"
        return text

    def matches(self, text: MatchedText) -> list[Match]:
        """A pass in each direction drops the operands' matches that lead to no match of the whole."""
        reached = [_extents(operand, text) for operand in self.parts]
        for before, after in pairwise(range(len(reached))):
            reached[after] = keep_near(reached[after], reached[before], self.links[before], come_later=True)
        for after, before in pairwise(reversed(range(len(reached)))):
            reached[before] = keep_near(reached[before], reached[after], self.links[before], come_later=False)
        return [each for part, kept in zip(self.parts, reached, strict=True) for each in _matches(part, text, kept)]


def _extents(operand: Node, text: MatchedText) -> set[Extent]:
    found: set[Extent] = set()
    for each in operand.alternatives():
        if isinstance(each, NearNode):
            found.update(way.whole for way in all_ways([_extents(part, text) for part in each.parts], each.links)[-1])
        else:
            found.update((match.first, match.beyond) for match in each.matches(text))
    return found


def _matches(operand: Node, text: MatchedText, wanted: set[Extent]) -> list[Match]:
    """Give the matches of the words and phrases that make up these extents of an operand."""
    found: list[Match] = []
    for each in operand.alternatives():
        if isinstance(each, NearNode):
            used = ways_to(wanted, [_extents(part, text) for part in each.parts], each.links)
            found += [match for part, own in zip(each.parts, used, strict=True) for match in _matches(part, text, own)]
        else:
            found += [match for match in each.matches(text) if (match.first, match.beyond) in wanted]
    return found


def from_operands(planner: Planner, operands: list[Node], operators: list[tuple[str, int]]) -> Node:
    settings, fields, name = planner.settings, set(), operators[0][0]
    if settings.detail != "positions":
        raise planner.error(f'{name} needs an index built with `detail="positions"`')
    if settings.text.rules < 2 and len(settings.reading.get("text_field", ())) > 1:
        raise planner.error(f"this index does not say where its text fields meet: for {name}, build it again")
    for operand in operands:
        for each in operand.alternatives():
            if not isinstance(each, (LeafNode, PhraseNode, NearNode)):
                allowed = f"an operand of {name} is a word, a phrase, a NEAR, or a bracket of those joined by OR"
                raise planner.error(f"{allowed}, and `{each.spell():.60}` is none")
            fields.add(each.field)
    if len(fields) > 1:
        raise planner.error(f"the operands of {name} must be in one field, as in title:(a {name}/3 b)")
    links = [Link(min(distance, _MAX_DISTANCE), name == "PRE") for name, distance in operators]
    if (node := NearNode(operands, links, fields.pop())).depth > _MAX_DEPTH:
        raise planner.error(f"NEAR and PRE may nest at most {_MAX_DEPTH} levels")
    return node
