"""Finds where in a text a query's positive parts match. Each kind of node says how its own matches are made."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from gapindex.query.compiled import LeafNode, Node
from gapindex.text.analyzer import Analyzer
from gapindex.text.token_spans import TokenSpan, token_spans


class Match(NamedTuple):
    """A match covers the token positions [first, beyond) and the characters [start, end)."""

    first: int
    beyond: int
    start: int
    end: int


def _leaves(node: Node) -> Iterator[LeafNode]:
    return iter([node]) if isinstance(node, LeafNode) else chain.from_iterable(map(_leaves, node.parts))


class MatchedText:
    """A text, of which only the tokens that some leaf of the query matches are kept."""

    def __init__(self, analyzer: Analyzer, text: str, parts: list[Node]) -> None:
        self._analyzer, self._leaves = analyzer, [leaf for part in parts for leaf in _leaves(part)]
        self._tokens: dict[LeafNode, set[bytes]] = defaultdict(set)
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
            matched = [token for term in leaf.among(terms) for token in by_term.get(term, ())]
            self._tokens[leaf].update(matched)
            chosen.update(matched)
        return chosen

    def matches_of(self, leaf: LeafNode) -> list[Match]:
        spans = (span for token in self._tokens[leaf] for span in self._spans[token])
        return [Match(span.position, span.position + leaf.length, span.start, span.end) for span in spans]


def highlight(analyzer: Analyzer, parts: Iterable[Node], text: str) -> list[tuple[int, int]]:
    """Give ascending spans of characters. Spans that overlap are joined."""
    parts = list(parts)
    matched, spans = MatchedText(analyzer, text, parts), list[tuple[int, int]]()
    for start, end in sorted({(each.start, each.end) for part in parts for each in part.matches(matched)}):
        if spans and start < spans[-1][1]:
            spans[-1] = spans[-1][0], max(end, spans[-1][1])
        elif start < end:
            spans.append((start, end))
    return spans
