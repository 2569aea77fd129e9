"""Where in a text a query's positive parts match."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from gapindex.query.plan import Node, NodeKind, alternatives
from gapindex.text.analyzer import Analyzer
from gapindex.text.scanner import fits
from gapindex.text.token_spans import TokenSpan, token_spans


class Occurrence(NamedTuple):
    first: int  # position
    beyond: int
    start: int  # character
    end: int


def positive_parts(node: Node, is_positive: bool = True) -> Iterator[Node]:
    """The leaves, phrases and chains under an even number of NOTs."""
    if node.kind in (NodeKind.AND, NodeKind.OR, NodeKind.NOT):
        for part in node.parts:
            yield from positive_parts(part, is_positive != (node.kind == NodeKind.NOT))
    elif is_positive:
        yield node


class _Text:
    def __init__(self, analyzer: Analyzer, text: str) -> None:
        by_token: dict[bytes, list[TokenSpan]] = defaultdict(list)
        for span in token_spans(analyzer, text):
            by_token[span.token].append(span)
        self._by_term: dict[bytes, list[TokenSpan]] = defaultdict(list)
        for spans, *terms in zip(by_token.values(), *analyzer.stems(list(by_token)), strict=True):
            for term in set(terms):
                self._by_term[term] += spans

    def _terms_of(self, leaf: Node) -> Iterable[bytes]:
        if leaf.kind == NodeKind.TERM:
            return [leaf.term] if leaf.term in self._by_term else []
        terms = list(self._by_term)
        if leaf.kind == NodeKind.REGEX:
            from gapindex.support import arrays

            return [terms[place] for place in leaf.regex.matches([arrays.from_bytes(terms)])]
        if leaf.kind == NodeKind.PREFIX:
            return [term for term in terms if term.startswith(leaf.term)]
        return [term for term in terms if fits(leaf.term, term)]

    def occurrences(self, node: Node) -> list[Occurrence]:
        if node.kind == NodeKind.NEAR:
            return self._of_chain(node)
        if node.kind == NodeKind.OR:
            return [each for part in alternatives(node) for each in self.occurrences(part)]
        if node.kind != NodeKind.PHRASE:
            spans = (span for term in self._terms_of(node) for span in self._by_term[term])
            return [Occurrence(span.position, span.position + node.length, span.start, span.end) for span in spans]
        words = [{each.first - word.offset: each for each in self.occurrences(word)} for word in node.parts]
        starts = set(words[0]).intersection(*words[1:])
        return [Occurrence(at, at + node.length, words[0][at].start, words[-1][at].end) for at in starts]

    def _of_chain(self, near: Node) -> list[Occurrence]:
        """Those that are part of a whole chain: a pass each way drops the others."""
        reached = [self.occurrences(operand) for operand in near.parts]
        for places in (range(len(reached)), reversed(range(len(reached)))):
            for known, following in pairwise(places):
                reached[following] = _near(reached[following], reached[known], near.distances[min(known, following)])
        return [each for operand in reached for each in operand]


def _near(occurrences: list[Occurrence], others: list[Occurrence], distance: int) -> list[Occurrence]:
    firsts, beyonds = sorted(each.first for each in others), sorted(each.beyond for each in others)
    return [
        each
        for each in occurrences
        if bisect_left(beyonds, each.first - distance) < bisect_right(beyonds, each.first)
        or bisect_left(firsts, each.beyond) < bisect_right(firsts, each.beyond + distance)
    ]


def highlight(analyzer: Analyzer, parts: Iterable[Node], text: str) -> list[tuple[int, int]]:
    """Ascending spans of characters. Those that overlap are joined."""
    tokens, spans = _Text(analyzer, text), list[tuple[int, int]]()
    for start, end in sorted({(each.start, each.end) for part in parts for each in tokens.occurrences(part)}):
        if spans and start < spans[-1][1]:
            spans[-1] = spans[-1][0], max(end, spans[-1][1])
        elif start < end:
            spans.append((start, end))
    return spans
