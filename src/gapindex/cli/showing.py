"""Does the work of --show: reads the hits' texts, finds their matches, and prints them."""

from bisect import bisect_left
from functools import cache, partial
from sys import maxsize
from typing import Any

from gapindex.cli.hit_lines import lines_as_json, print_hits
from gapindex.cli.output import print_json
from gapindex.cli.rereading import HitText, read_hits
from gapindex.query.compiled import Node, Searcher
from gapindex.query.highlighting import Highlighter, Spans


def show_hits(
    searcher: Searcher, corpus: str | None, ids: Any, query: Node, found: dict[str, Any], as_json: bool
) -> None:
    """`found` is what --json would print without --show."""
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

    hits = map(with_marks, ids.tolist(), read_hits(searcher.snapshot, corpus, ids) if len(ids) else ())
    if as_json:
        print_json(found | lines_as_json(hits))
    else:
        print_hits(hits, highlighter, found.get("scores"))
