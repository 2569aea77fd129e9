"""A keyword, which is one term however many words it has."""

import re

from gapindex.query.compiled import Node, Planner, PrefixNode, SegmentSearcher, term_node
from gapindex.query.operators.fuzzy import FuzzyNode
from gapindex.query.operators.value_range import ValueNode, keyword_term
from gapindex.query.operators.wildcard import REAL_QUESTION_MARK, WildcardNode
from gapindex.sets.compiled import IdSet
from gapindex.store.manifest import IndexedField
from gapindex.support.escaping import escape

QUOTES = '"“”„‟'


class KeywordNode(ValueNode):
    """It wraps a leaf, so that it cannot be taken for a word by a phrase or by NEAR."""

    def __init__(self, field: IndexedField, leaf: Node, written: str | None = None) -> None:
        self.field, self._leaf, self._written = field.prefix, leaf.in_field(field.prefix), written

    def bind(self, segment: SegmentSearcher) -> IdSet:
        return self._leaf.bind(segment)

    def inner_nodes(self) -> list[Node]:
        return [self._leaf]

    def spell(self) -> str:
        return self._leaf.spell() if self._written is None else self.with_field(self._written)


def whole_keyword(planner: Planner, field: IndexedField, text: str, exact: bool = False) -> Node:
    planner.count_terms(1)
    term = escape(text).encode() if exact else keyword_term(planner, text)
    return KeywordNode(field, term_node(term, 0), _quoted(term.decode()))


def keyword_prefix(planner: Planner, field: IndexedField, text: str, exact: bool = False) -> Node:
    planner.count_terms(1)
    start = _folded(planner, text, exact)
    return KeywordNode(field, PrefixNode(start.encode()), _quoted(start) + "*")


def keyword_wildcard(planner: Planner, field: IndexedField, text: str, symbols: str, exact: bool = False) -> Node:
    """`symbols` is "*" or "*?"."""
    planner.count_terms(1)
    folded = _folded(planner, text, exact)
    pattern = folded.encode() if "?" in symbols else folded.encode().replace(b"?", REAL_QUESTION_MARK)
    return KeywordNode(field, WildcardNode(pattern), folded)


def fuzzy_keyword(planner: Planner, field: IndexedField, text: str, distance: int | None) -> Node:
    planner.count_terms(1)
    return KeywordNode(field, FuzzyNode(keyword_term(planner, text), 0, distance))


def _quoted(text: str) -> str:
    return '"' + re.sub(f"(?=[{QUOTES}])", '"', text) + '"'


def _folded(planner: Planner, text: str, exact: bool) -> str:
    return escape(text) if exact else planner.analyzer.fold_keyword(escape(text))
