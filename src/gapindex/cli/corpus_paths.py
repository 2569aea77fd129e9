"""Finds an index's corpus on disk, and the files that hits came from."""

import os
from functools import cache
from typing import Any, NamedTuple

from gapindex.errors import GapindexError
from gapindex.store.snapshot import Snapshot
from gapindex.support.escaping import unescape
from gapindex.support.urls import is_url


class HitFile(NamedTuple):
    path: str | None  # This is None if the file is gone, or the document did not come from the corpus.
    is_whole: bool  # The document is the file, and not one of its records or members.


def find_corpus(snapshot: Snapshot, given: str | None, remedy: str = "give its place with --corpus") -> str:
    corpus = os.path.expanduser(given) if given else snapshot.corpus_path
    if corpus is None:
        raise GapindexError(f"this index does not say where its corpus is: {remedy}")
    if not is_url(corpus) and not os.path.exists(corpus):
        raise GapindexError(f"the corpus is not at {corpus}: {remedy}")
    return corpus


def from_here(path: str) -> str:
    """Spell a path for another program: from the current folder if it is inside that, and never like an option."""
    if os.path.isabs(path) and (near := os.path.relpath(path)).partition(os.sep)[0] != os.pardir:
        path = near
    return f"./{path}" if path.startswith("-") else path


def files_of(snapshot: Snapshot, given: str | None, ids: Any) -> list[HitFile]:
    import numpy as np

    from gapindex.store.rows_by_id import origins_of

    corpus = find_corpus(snapshot, given)
    is_one_file = os.path.isfile(corpus)
    rows = origins_of(snapshot, np.asarray(ids, np.uint32)).select(["name", "file", "mtime_ns"])

    @cache  # A file of records can have millions of hits.
    def path_of(origin: str) -> str | None:
        path = corpus if is_one_file else os.path.join(corpus, unescape(origin))
        return from_here(path) if is_url(path) or os.path.exists(path) else None

    return [
        HitFile(None if mtime_ns is None else path_of(file or name), file is None)
        for name, file, mtime_ns in zip(*(column.to_pylist() for column in rows.columns), strict=True)
    ]
