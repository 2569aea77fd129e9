"""The two ways in which `Index` shows where a query matches a text of the user's."""

from collections.abc import Iterable, Sequence
from html import escape

from gapindex.query.compiled import Node, Searcher
from gapindex.query.highlighting import Highlighter, Spans
from gapindex.query.objects import Query
from gapindex.query.passages import best_passage, marked
from gapindex.text.stop_words import stop_words


def plan_for(
    searcher: Searcher, query: str | Sequence[str] | Query, plain: bool, stopwords: str | Iterable[str] | None
) -> Node:
    if isinstance(query, list | tuple) or (plain and not isinstance(query, Query)):
        return searcher.plan_plain(query, stop_words(searcher.analyzer, stopwords))
    if stopwords is not None:
        raise ValueError("`stopwords` is for plain text, so it needs `plain=True`")
    return searcher.plan(query)  # type: ignore[arg-type]


def _matched_spans(searcher: Searcher, highlighter: Highlighter, text: str) -> Spans:
    if (found := highlighter.matched_spans([text], lambda _: None)) is not None:
        return found[0]
    # If a document has several texts, the rest of the query may have matched in another.
    return highlighter.spans(text) if len(searcher.snapshot.settings.reading.get("text_field", ())) > 1 else []


def highlight(searcher: Searcher, query: Node, text: str, matched_only: bool) -> Spans:
    highlighter = Highlighter(searcher, query)
    return _matched_spans(searcher, highlighter, text) if matched_only else highlighter.spans(text)


def snippet(searcher: Searcher, query: Node, text: str, length: int, marks: tuple[str, str], html: bool) -> str:
    highlighter = Highlighter(searcher, query)
    spans = _matched_spans(searcher, highlighter, text)
    return marked(text, spans, best_passage(highlighter, text, spans, length), marks, escape if html else str)
