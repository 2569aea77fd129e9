"""Reads the hits' texts for --show, and finds their matches."""

from bisect import bisect_left
from functools import cache, partial
from sys import maxsize
from typing import Any

from gapindex.cli.corpus_paths import HitFile
from gapindex.cli.hit_lines import MarkedHits
from gapindex.cli.rereading import HitText, read_hits
from gapindex.query.compiled import Node, Searcher
from gapindex.query.highlighting import Highlighter, Spans


def marked_hits(
    searcher: Searcher, corpus: str | None, ids: Any, query: Node, files: list[HitFile]
) -> tuple[Highlighter, MarkedHits]:
    """With `files`, a hit that is a whole file is called by its path. A record's lines are not those of its file."""
    settings = searcher.snapshot.settings
    texts = settings.reading.get("text_field", ())
    in_text = {None, *(field.prefix for field in settings.fields.values() if field.name in texts)}
    highlighter, hits_of = (
        Highlighter(searcher, query, in_text),
        cache(lambda part: searcher.search(part, None, maxsize, True)),
    )

    def is_hit(id: int, part: Node) -> bool:
        return bisect_left(hits_of(part), id) < bisect_left(hits_of(part), id + 1)

    def with_marks(id: int, hit: HitText) -> tuple[HitText, list[Spans]]:
        """If the texts have changed or are not all stored, no branch may match. Then any word that does is marked."""
        marks = highlighter.matched_spans(hit.texts, partial(is_hit, id))
        return hit, list(map(highlighter.spans, hit.texts)) if marks is None else marks

    hits = read_hits(searcher.snapshot, corpus, ids) if len(ids) else iter(())
    if files:
        hits = (
            hit._replace(name=path) if path and whole else hit for hit, (path, whole) in zip(hits, files, strict=True)
        )
    return highlighter, map(with_marks, ids.tolist(), hits)
