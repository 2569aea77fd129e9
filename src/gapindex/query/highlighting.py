"""Finds where in a text a query matches. Each kind of node says how its own matches are made."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from functools import cache, partial
from math import log1p
from typing import NamedTuple

from gapindex.query.compiled import Expansion, LeafNode, Node, Searcher
from gapindex.text.token_spans import TokenSpan, token_spans

Spans = list[tuple[int, int]]


class Match(NamedTuple):
    """A match covers the token positions [first, beyond) and the characters [start, end)."""

    first: int
    beyond: int
    start: int
    end: int


class MatchedText:
    """A text, of which only the tokens that some leaf of the query matches are kept."""

    def __init__(self, highlighter: "Highlighter", text: str, leaves: list[LeafNode]) -> None:
        self._analyzer, self._stems_of, self._leaves = highlighter.analyzer, highlighter.stems_of, leaves
        self._tokens: dict[LeafNode, set[bytes]] = defaultdict(set)
        self._spans: dict[bytes, list[TokenSpan]] = defaultdict(list)
        for span in token_spans(self._analyzer, text, self._choose):
            self._spans[span.token].append(span)

    def _choose(self, distinct: set[bytes]) -> set[bytes]:
        tokens = list(distinct)
        by_term = _by_form(tokens, self._analyzer.stems(tokens))
        by_word = (
            _by_form(tokens, [list(map(self._analyzer.unstemmed, tokens))]) if self._analyzer.options.stemmer else {}
        )
        terms, words, chosen = sorted(by_term), sorted(by_word), set[bytes]()
        for leaf in self._leaves:
            if isinstance(leaf, Expansion) and leaf.matches_words:
                matched = [token for word in leaf.among(words) for token in by_word[word]]
                stems = [*self._stems_of(leaf).intersection(terms), *(() if leaf.skips_stems else leaf.among(terms))]
            else:
                matched, stems = [], leaf.among(terms)
            matched += [token for term in stems for token in by_term.get(term, ())]
            self._tokens[leaf].update(matched)
            chosen.update(matched)
        return chosen

    def matches_of(self, leaf: LeafNode) -> list[Match]:
        spans = (span for token in self._tokens[leaf] for span in self._spans[token])
        return [Match(span.position, span.position + leaf.length, span.start, span.end) for span in spans]


def _by_form(tokens: list[bytes], forms: list[list[bytes]]) -> dict[bytes, list[bytes]]:
    found = defaultdict(list)
    for each in forms:
        for token, form in zip(tokens, each, strict=True):
            found[form].append(token)
    return found


class Highlighter:
    """Finds one query's matches in any number of texts. If `fields` is given, parts in any other field mark nothing."""

    def __init__(self, searcher: Searcher, query: Node, fields: Collection[bytes | None] | None = None) -> None:
        self.analyzer, self._query, self._fields = searcher.analyzer, query, fields
        self.stems_of, self.rarity = cache(searcher.stems_of), cache(partial(_rarity, searcher))

    def spans(self, text: str) -> Spans:
        """Mark every part that is not under a NOT, whether or not the rest of its branch matches."""
        parts = self._query.positive_parts(True)
        return self._spans_in(MatchedText(self, text, [leaf for part in parts for leaf in part.leaves()]), parts)

    def matched_spans(self, texts: list[str], holds_in_field: Callable[[Node], bool | None]) -> list[Spans] | None:
        """Mark only the branches that match a document with these texts, or give None if the query does not match it.

        The texts cannot show whether a part in a field matches, so `holds_in_field` says. None stands for "it may".
        """
        leaves = self._query.leaves()
        matched = [MatchedText(self, text, leaves) for text in texts]

        def holds(part: Node) -> bool | None:
            return any(map(part.matches, matched)) if part.field is None else holds_in_field(part)

        parts = self._query.matched_parts(holds, True)
        return None if parts is None else [self._spans_in(text, parts) for text in matched]

    def _spans_in(self, text: MatchedText, parts: Iterable[Node]) -> Spans:
        """Give ascending spans of characters. Spans that overlap are joined."""
        parts, spans = [part for part in parts if self._fields is None or part.field in self._fields], Spans()
        for start, end in sorted({(each.start, each.end) for part in parts for each in part.matches(text)}):
            if spans and start < spans[-1][1]:
                spans[-1] = spans[-1][0], max(end, spans[-1][1])
            elif start < end:
                spans.append((start, end))
        return spans


def _rarity(searcher: Searcher, matched: str) -> tuple[tuple[bytes, ...], int]:
    """Give the terms of some matched text, and about a thousand times the sum of their idfs."""
    terms = searcher.analyzer.stems(searcher.tokens_of(matched if searcher.analyzer.reads_text else [matched], None))[
        -1
    ]
    df = [sum(segment.finder.term(term).bound for segment in searcher.segments) for term in terms]
    return tuple(terms), 1000 + sum(int(1000 * log1p(len(searcher.snapshot) / (each + 1))) for each in df)
