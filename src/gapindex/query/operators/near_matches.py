"""Works out which occurrences in one text take part in a NEAR, for highlighting."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from gapindex.errors import QueryError
from gapindex.sets.compiled import MOST_NEAR_MATCHES, TOO_MANY_NEAR_MATCHES

Extent = tuple[int, int]  # These are the token positions [first, beyond).


class Link(NamedTuple):
    distance: int
    is_ordered: bool


class Way(NamedTuple):
    """One way in which the first so many operands of a NEAR match."""

    whole: Extent
    last: Extent  # that of the last of them


class _Neighbours:
    def __init__(self, extents: set[Extent], distance: int) -> None:
        self._by_first, self._by_beyond = sorted(extents), sorted(extents, key=lambda extent: extent[1])
        self._firsts, self._beyonds = [first for first, _ in self._by_first], [beyond for _, beyond in self._by_beyond]
        self._distance = distance

    def of(self, extent: Extent, before: bool, after: bool) -> Iterator[Extent]:
        if before:
            places = bisect_left(self._beyonds, extent[0] - self._distance), bisect_right(self._beyonds, extent[0])
            yield from map(self._by_beyond.__getitem__, range(*places))
        if after:
            places = bisect_left(self._firsts, extent[1]), bisect_right(self._firsts, extent[1] + self._distance)
            yield from map(self._by_first.__getitem__, range(*places))


def keep_near(extents: set[Extent], others: set[Extent], link: Link, come_later: bool) -> set[Extent]:
    """Keep the extents that are near one of the others. `come_later` says on which side of the link they stand."""
    neighbours = _Neighbours(others, link.distance)
    sides = come_later or not link.is_ordered, not (come_later and link.is_ordered)
    return {extent for extent in extents if any(neighbours.of(extent, *sides))}


def _extensions(ways: set[Way], operand: set[Extent], link: Link) -> Iterator[tuple[Way, Way]]:
    neighbours = _Neighbours(operand, link.distance)
    pairs = ((way, extent) for way in ways for extent in neighbours.of(way.last, not link.is_ordered, True))
    for way, extent in islice(pairs, MOST_NEAR_MATCHES):
        yield way, Way((min(way.whole[0], extent[0]), max(way.whole[1], extent[1])), extent)
    if any(pairs):
        raise QueryError(TOO_MANY_NEAR_MATCHES)


def all_ways(operands: list[set[Extent]], links: list[Link]) -> list[set[Way]]:
    """Give the ways in which the first operand matches, then those of the first two, and so on."""
    ways = [{Way(extent, extent) for extent in operands[0]}]
    for operand, link in zip(operands[1:], links, strict=True):
        ways.append({longer for _, longer in _extensions(ways[-1], operand, link)})
    return ways


def ways_to(wanted: set[Extent], operands: list[set[Extent]], links: list[Link]) -> list[set[Extent]]:
    """Give each operand's extents that take part in a match whose whole extent is wanted."""
    ways = all_ways(operands, links)
    ways[-1] = {way for way in ways[-1] if way.whole in wanted}
    for i in reversed(range(len(links))):
        ways[i] = {way for way, longer in _extensions(ways[i], operands[i + 1], links[i]) if longer in ways[i + 1]}
    return [{way.last for way in kept} for kept in ways]
