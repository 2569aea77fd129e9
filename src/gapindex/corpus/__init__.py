"""Reading a corpus. This package turns files, tables and iterables into batches of named UTF-8 documents."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from gapindex.corpus.folders.opening import open_path
from gapindex.corpus.problem import READ_FAILURES, Problem
from gapindex.corpus.read_options import ReadOptions
from gapindex.corpus.records.items import ItemSource, pairs_of
from gapindex.corpus.records.table_source import is_table, open_table
from gapindex.corpus.sources import DocumentBatch, File, FileSource, Source, TextColumn
from gapindex.support.urls import is_url

__all__ = [
    "READ_FAILURES",
    "DocumentBatch",
    "File",
    "FileSource",
    "Problem",
    "ReadOptions",
    "Source",
    "TextColumn",
    "open_source",
]


def open_source(
    source: object,
    options: ReadOptions,
    *,
    skip: Path | str | None = None,
    storage_options: Mapping[str, Any] | None = None,
) -> Source:
    """Open a path, a URL, a table, a mapping or an iterable. `skip` is the index's folder or URL, which is not read."""
    if is_url(source):
        from gapindex.corpus.folders.url_source import open_url

        return open_url(source, options, str(skip), storage_options)
    if isinstance(source, str | os.PathLike):
        return open_path(os.fsdecode(source), options, skip if isinstance(skip, Path) else None)
    if is_table(source):
        return open_table(source, options)
    if isinstance(source, Mapping):
        return ItemSource(pairs_of(source, options), options)
    if isinstance(source, Iterable) and not isinstance(source, bytes | bytearray):
        return ItemSource(source, options)
    raise TypeError(f"a corpus is a path, a table or an iterable of documents, not {type(source).__name__}")
