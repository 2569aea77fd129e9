"""Reading an index."""

import json
import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Self

import numpy as np
import pyarrow as pa

from gapindex.errors import CorruptIndexError, GapindexError, QueryError
from gapindex.query.searcher import Searcher
from gapindex.query.tree import Query, Term
from gapindex.report.comparison import By
from gapindex.report.index_sizes import compare_index, split_bytes
from gapindex.sets.id_set import IdSet, from_ids
from gapindex.store import manifest as manifests
from gapindex.store.dictionary import terms_file
from gapindex.store.list_streams import all_lists
from gapindex.store.list_writer import encode
from gapindex.store.snapshot import Snapshot
from gapindex.store.verify import verify
from gapindex.support.arguments import as_bounded, as_unsigned
from gapindex.support.arrays import Ids
from gapindex.text.analyzer import Analyzer, Tokenizer

StrPath = str | os.PathLike[str]
DEFAULT_CACHE_MB = 64


class ClosedIndexError(GapindexError, ValueError):
    """An Index was used after `close`."""


class Index:
    """An index as it was when it was opened, whatever is written to it afterwards. Threads may share one.

    Get one from `gapindex.open` or `gapindex.build`.
    """

    def __init__(self, snapshot: Snapshot, tokenizer: Tokenizer | None, cache_mb: float) -> None:
        self._path, self._cache_mb = snapshot.folder, cache_mb
        # A call takes its own reference, so the files stay mapped until the last one has returned.
        self._searcher: Searcher | None = Searcher(
            snapshot, Analyzer(snapshot.settings.text, tokenizer), int(min(cache_mb * 2**20, sys.maxsize))
        )
        self._why_closed = "is closed"

    def _open(self) -> Searcher:
        if (searcher := self._searcher) is None:
            raise ClosedIndexError(f"the index at {self._path} {self._why_closed}")
        return searcher

    def close(self) -> None:
        self._searcher = None

    def __enter__(self) -> Self:
        self._open()
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __len__(self) -> int:
        return len(self._open().snapshot)

    def __repr__(self) -> str:
        state = "closed" if self._searcher is None else f"{len(self):,} documents"
        return f"<gapindex.Index {os.fspath(self._path)!r}, {state}>"

    def __reduce__(self) -> tuple[Any, ...]:
        searcher = self._open()
        return _unpickle, (self._path, searcher.snapshot.manifest_bytes, searcher.analyzer.tokenizer, self._cache_mb)

    @property
    def path(self) -> Path:
        return self._path

    def search(self, query: str | Query, *, within: Iterable[int] | None = None, limit: int | None = None) -> Ids:
        """The ids of the matching documents, ascending: all of them, or the first `limit`."""
        searcher = self._searcher or self._open()  # a call less is a twentieth of a short query
        most = sys.maxsize if limit is None else as_bounded(limit, "limit", 0, sys.maxsize)
        return searcher.search(query, None if within is None else _as_sets(within, searcher.snapshot), most)

    def count(self, query: str | Query, *, within: Iterable[int] | None = None) -> int:
        searcher = self._searcher or self._open()
        return searcher.count(query, None if within is None else _as_sets(within, searcher.snapshot))

    def explain(self, query: str | Query) -> str:
        """The query as it was understood, and under it how many documents each of its parts matches."""
        return self._open().explain(query)

    def names(self, ids: Iterable[int]) -> list[str]:
        """The documents' relative paths or record ids, in the order asked for."""
        snapshot = self._open().snapshot
        wanted = _checked(ids, snapshot)
        if (wanted[1:] >= wanted[:-1]).all():
            return snapshot.names(wanted)
        ascending, places = np.unique(wanted, return_inverse=True)
        return list(map(snapshot.names(ascending).__getitem__, places.tolist()))

    def postings(self, term: str) -> Ids:
        """The ids of one term, exactly as `terms()` has it."""
        try:
            return self.search(Term(term, exact=True))
        except QueryError:  # it is empty, or too long to be a term
            return np.zeros(0, np.uint32)

    def frequencies(self, term: str) -> Ids:
        """How often the term occurs in each document of `postings(term)`."""
        snapshot = self._open().snapshot
        if snapshot.settings.detail == "docs":
            raise QueryError('this index has no frequencies: build it with detail="freqs" or "positions"')
        if not isinstance(term, str):
            raise TypeError(f"a term is a str, not {type(term).__name__}")
        parts = [segment.frequencies(term.encode("utf-8", "surrogatepass")) for segment in snapshot.segments]
        return np.concatenate([np.zeros(0, np.uint32), *parts])

    def terms(self) -> pa.Table:
        """A row a term, in order: term, df, m, nbytes. After changes, the last two are what `compact` would store."""
        snapshot = self._open().snapshot
        settings, schema = snapshot.settings, terms_file.schema(terms_file.LIST_FILES[snapshot.settings.detail])
        if len(snapshot.segments) == 1 and snapshot.segments[0].live is None:
            tables = [rows.cast(schema) for rows in snapshot.segments[0].dictionary.table.groups()]
        else:
            tables = [
                encode(lists, len(snapshot), settings.codec).rows for lists in all_lists(snapshot, settings.detail)
            ]
        table = pa.concat_tables([pa.Table.from_batches([], schema), *tables])
        return table.set_column(0, "term", table["term"].cast(pa.string()))

    def documents(self) -> pa.Table:
        """A row a document, row i for id i: id, name, file, size, mtime_ns, length."""
        return self._open().snapshot.documents()

    def problems(self) -> pa.Table:
        """A row for each input that was skipped, guessed at or repaired: name, reason, action, detail."""
        return self._open().snapshot.problems()

    def info(self) -> dict[str, Any]:
        """Counts, sizes and the settings that the index was built with."""
        return self._open().snapshot.describe()

    def compare(self, by: By = None) -> pa.Table:
        """What the live documents' lists take under each code: overall, or `by` "df" or "term" (docs/sizes.md)."""
        return compare_index(self._open().snapshot, by).table()

    def sizes(self) -> dict[str, int]:
        """The bytes of payload, padding, skips, dictionary, documents and so on. They add up to the size on disk."""
        return split_bytes(self._open().snapshot)

    def check(self) -> None:
        """Verify every checksum, and decode every list. Raises CorruptIndexError."""
        verify(self._open().snapshot)


def _checked(ids: Iterable[int], snapshot: Snapshot) -> Ids:
    checked = as_unsigned(ids, np.uint32, "id")
    if len(checked) and checked.max() >= len(snapshot):
        at = int((checked >= len(snapshot)).argmax())
        raise ValueError(f"id {checked[at]} at position {at} is beyond the index's {len(snapshot):,} documents")
    return checked


def _as_sets(ids: Iterable[int], snapshot: Snapshot) -> list[IdSet]:
    within = _checked(ids, snapshot)
    parts = snapshot.split(within if (within[1:] > within[:-1]).all() else np.unique(within))
    return [from_ids(part, segment.entry.documents) for part, segment in zip(parts, snapshot.segments, strict=True)]


def _unpickle(path: Path, manifest_bytes: bytes, tokenizer: Tokenizer | None, cache_mb: float) -> Index:
    """Open the very snapshot, since ids mean nothing in another. A failure waits for the first use: an error while
    unpickling would hang a multiprocessing pool."""
    try:
        return Index(Snapshot(path, manifest_bytes), tokenizer, cache_mb)
    except CorruptIndexError as error:
        index = Index(Snapshot(path, manifests.Manifest(manifests.Settings()).to_bytes()), None, cache_mb)
        index.close()
        index._why_closed = f"is no longer as it was when it was pickled ({error}): open it again"
        return index


def _reopen(path: Path, manifest: object, tokenizer: Tokenizer | None, cache_mb: float) -> Index:
    """What the pickles of 0.1.0 call. Their manifest is objects whose attributes are format 1's keys."""
    fields = {"format": "gapindex", "version": 1, **json.loads(json.dumps(manifest, default=vars))}
    return _unpickle(path, manifests.seal(fields), tokenizer, cache_mb)


def open(path: StrPath, *, cache_mb: float = DEFAULT_CACHE_MB, tokenizer: Tokenizer | None = None) -> Index:
    """Open an index for reading.

    `cache_mb` bounds the decoded lists kept for terms that recur; 0 keeps none. `tokenizer` is for the text queries of
    an index that was built with one, or from token lists.
    """
    if not cache_mb >= 0:
        raise ValueError(f"cache_mb must be 0 or more, not {cache_mb}")
    return Index(Snapshot.latest(Path(os.path.expanduser(path)).absolute()), tokenizer, cache_mb)
