"""Suggests words of the corpus for one that may be misspelt."""

from collections import defaultdict
from collections.abc import Iterator

from gapindex.errors import QueryError
from gapindex.query.compiled import Node, Searcher, term_node, written_words
from gapindex.query.operators.fuzzy import MOST_EDITS
from gapindex.text.compiled import EditMatcher

_CORRECTIONS = 3


def suggest(searcher: Searcher, word: str, most: int, field: str | None) -> list[str]:
    prefix = b"" if field is None else searcher.snapshot.settings.prefix_of(field)
    if field is not None and searcher.snapshot.settings.fields[field].kind == "keyword":
        tokens = [searcher.analyzer.fold_keyword(word).encode("utf-8", "surrogatepass")]
    else:
        tokens = [searcher.analyzer.unstemmed(token) for token in searcher.tokens_of([word], None)]
        searcher.warn_without_words()
    if len(tokens) > 1:
        raise QueryError(f"`suggest` takes one word, and {word!r:.60} has {len(tokens)}")
    return close_words(searcher, prefix, tokens[0], most) if tokens else []


def corrections(searcher: Searcher, query: Node) -> Iterator[tuple[str, list[str]]]:
    """Give each of a query's wanted words that no document has, with the closest that some have."""
    if searcher.lacks_words():
        return
    for field, token, terms in dict.fromkeys(written_words(query)):
        prefix = field or b""
        is_absent = not any(searcher.count(term_node(prefix + term, 0), None) for term in terms)
        if is_absent and (close := close_words(searcher, prefix, searcher.analyzer.unstemmed(token), _CORRECTIONS)):
            yield token.decode("utf-8", "replace"), close


def close_words(searcher: Searcher, prefix: bytes, token: bytes, most: int) -> list[str]:
    """Give the nearest words, and among those the commonest first. A stemmed word is as common as its stem."""
    matcher, terms_by_edits = EditMatcher(token, MOST_EDITS), defaultdict[int, dict[bytes, bytes]](dict)
    is_keyword = any(field.prefix == prefix for field in searcher.snapshot.settings.typed_fields)
    for segment in searcher.segments:
        stems, words = segment.finder.dictionary, None if is_keyword else segment.finder.words
        rows = (words or stems).close_rows(prefix, prefix + segment.beyond_words, matcher)
        terms = stems.terms_in(words.stem_rows(rows) if words else rows)
        for word, term in zip((words or stems).terms_in(rows), terms, strict=True):
            terms_by_edits[matcher.edits(word[len(prefix) :])][word[len(prefix) :]] = term
    found: list[bytes] = []
    for _, term_of in sorted(terms_by_edits.items()):
        if len(found) < most:
            df = {word: searcher.count(term_node(term, 0), None) for word, term in sorted(term_of.items())}
            found += sorted(filter(df.get, df), key=df.__getitem__, reverse=True)
    return [word.decode("utf-8", "replace") for word in found[:most]]
