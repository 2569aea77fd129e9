"""Where in a text a query's positive parts match."""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain, pairwise
from typing import NamedTuple

from gapindex.query.plan import Node, NodeKind, alternatives
from gapindex.support import arrays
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


def _leaves(node: Node) -> Iterator[Node]:
    return chain.from_iterable(map(_leaves, node.parts)) if node.parts else iter([node])


def _terms_of(leaf: Node, terms: list[bytes]) -> list[bytes]:
    """Pick from sorted terms those that a leaf matches."""
    if leaf.kind == NodeKind.REGEX:
        return [terms[place] for place in leaf.regex.matches([arrays.from_bytes(terms)])]
    start = re.split(rb"[*?]", leaf.term)[0] if leaf.kind == NodeKind.WILDCARD else leaf.term
    beyond = start + (b"\0" if leaf.kind == NodeKind.TERM else b"\xff")
    found = terms[bisect_left(terms, start) : bisect_left(terms, beyond)]
    return [term for term in found if fits(leaf.term, term)] if leaf.kind == NodeKind.WILDCARD else found


class _Text:
    """Keeps the spans of only those tokens that some leaf of the query matches."""

    def __init__(self, analyzer: Analyzer, text: str, parts: list[Node]) -> None:
        self._analyzer, self._leaves = analyzer, [leaf for part in parts for leaf in _leaves(part)]
        self._tokens: dict[Node, set[bytes]] = defaultdict(set)
        self._spans: dict[bytes, list[TokenSpan]] = defaultdict(list)
        for span in token_spans(analyzer, text, self._choose):
            self._spans[span.token].append(span)

    def _choose(self, distinct: set[bytes]) -> set[bytes]:
        tokens, chosen = list(distinct), set[bytes]()
        by_term: dict[bytes, list[bytes]] = defaultdict(list)
        for stems in self._analyzer.stems(tokens):
            for token, term in zip(tokens, stems, strict=True):
                by_term[term].append(token)
        terms = sorted(by_term)
        for leaf in self._leaves:
            matched = [token for term in _terms_of(leaf, terms) for token in by_term[term]]
            self._tokens[leaf].update(matched)
            chosen.update(matched)
        return chosen

    def occurrences(self, node: Node) -> list[Occurrence]:
        if node.kind == NodeKind.NEAR:
            return self._of_chain(node)
        if node.kind == NodeKind.OR:
            return [each for part in alternatives(node) for each in self.occurrences(part)]
        if node.kind != NodeKind.PHRASE:
            spans = (span for token in self._tokens[node] for span in self._spans[token])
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
    parts = list(parts)
    tokens, spans = _Text(analyzer, text, parts), list[tuple[int, int]]()
    for start, end in sorted({(each.start, each.end) for part in parts for each in tokens.occurrences(part)}):
        if spans and start < spans[-1][1]:
            spans[-1] = spans[-1][0], max(end, spans[-1][1])
        elif start < end:
            spans.append((start, end))
    return spans
