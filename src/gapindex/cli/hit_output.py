"""Prints the hits of `search` and `rank` in the form that their options ask for."""

import sys
from collections.abc import Callable
from typing import Any, NamedTuple

from gapindex.cli.corpus_paths import files_of
from gapindex.cli.output import counted, print_json, print_lines, visible, warn, write_lines
from gapindex.query.compiled import Node, Searcher
from gapindex.store.snapshot import Snapshot

NamesOf = Callable[[Any], list[str]]

_NAMES_AT_A_TIME = 1 << 16


class HitOutput(NamedTuple):
    as_json: bool
    context: int | None  # This is the number of lines around each matching one. With None, no lines are shown.
    paths: bool
    corpus: str | None
    null: bool

    def print(self, searcher: Searcher, query: Node, ids: Any, names_of: NamesOf, scores: list[float] | None) -> None:
        snapshot, end = searcher.snapshot, "\0" if self.null else "\n"
        files = files_of(snapshot, self.corpus, ids) if self.paths else []
        paths = [file.path for file in files] if self.paths else None
        if paths and None in paths:
            missing = counted(paths.count(None), "hit")
            warn(f"there is no path for {missing} whose file is gone, or never was in the corpus")
        found: dict[str, Any] = {}
        if self.as_json:
            found = {"count": len(ids)} if scores is None else {}
            found |= {"ids": ids.tolist(), "names": names_of(ids), "scores": scores, "paths": paths}
            found = {key: value for key, value in found.items() if value is not None} | _rows(snapshot, ids)
        if self.context is not None:
            from gapindex.cli import hit_lines, showing

            highlighter, hits = showing.marked_hits(searcher, self.corpus, ids, query, files)
            if self.as_json:
                print_json(found | hit_lines.lines_as_json(hits, self.context))
            else:
                hit_lines.print_hits(hits, highlighter, scores, self.context)
        elif self.as_json:
            print_json(found)
        elif scores is not None and not self.null:
            rows = (
                (label, score) for label, score in zip(paths or names_of(ids), scores, strict=True) if label is not None
            )
            write_lines(f"{visible(label) if sys.stdout.isatty() else label}\t{score:.4f}" for label, score in rows)
        elif paths is not None:
            print_lines(filter(None, dict.fromkeys(paths)), end)
        else:
            for first in range(0, len(ids), _NAMES_AT_A_TIME):
                print_lines(names_of(ids[first : first + _NAMES_AT_A_TIME]), end)


def _rows(snapshot: Snapshot, ids: Any) -> dict[str, Any]:
    """Give the part of --json that has the hits' stored columns and typed fields, if the index has any."""
    settings = snapshot.settings
    if not (own := [*dict.fromkeys([*(field.name for field in settings.typed_fields), *settings.stored_columns])]):
        return {}
    import numpy as np

    from gapindex.store.rows_by_id import documents_with_ids

    return {"documents": documents_with_ids(snapshot, np.asarray(ids)).select(own).to_pylist()}
