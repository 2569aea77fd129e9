"""Reading an index.

All that a search needs is imported here, before any index is open. An import in the middle of a search could be cut
short by Ctrl-C, or leave its lock held in a forked child.
"""

import difflib  # noqa: F401 (The warning about a misspelt field would import it.)
import json
import os
import sys
import traceback
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
import numpy.ma  # np.unique would import it on its first call.
import pyarrow as pa
from numpy.typing import NDArray

import gapindex.query.operators.regex  # noqa: F401 (The first use of `gapindex.Regex` would import it.)
from gapindex.errors import ClosedIndexError, CorruptIndexError, GapindexError, QueryError
from gapindex.late_imports import import_whole
from gapindex.query.compiled import Searcher
from gapindex.query.counting import count_many
from gapindex.query.highlighting import highlight
from gapindex.query.objects import Field, Query, Term
from gapindex.query.statistics import Statistics
from gapindex.query.syntax import SYNTAX
from gapindex.sets.compiled import IdSet, from_ids
from gapindex.store import manifest as manifests
from gapindex.store.deletions import local_ids
from gapindex.store.document_tables import all_documents
from gapindex.store.locations import storage_at
from gapindex.store.problems import read_problems
from gapindex.store.snapshot import Snapshot
from gapindex.store.storage import Storage
from gapindex.store.stored_lists import live_frequencies, term_table
from gapindex.store.verify import verify
from gapindex.support.arguments import as_bounded, as_unsigned
from gapindex.support.arrays import Ids, Offsets
from gapindex.text.analyzer import Analyzer, Tokenizer

StrPath = str | os.PathLike[str]
DEFAULT_CACHE_MB = 64


class Index:
    """An index as it was when it was opened, whatever is written to it afterwards.

    Get one from `gapindex.open` or `gapindex.build`. Threads may share it, it survives a fork, and it pickles. It is a
    context manager, and ``len(index)`` is the number of its live documents, whose ids run from 0. Every method raises
    `ClosedIndexError` after `close`, and `CorruptIndexError` if bytes that it needs are damaged.

    Examples
    --------
    >>> index = gapindex.build({"a": "fig plum", "b": "fig kiwi"}, "fruit.idx")
    >>> index.names(index.search("fig -plum"))
    ['b']
    """

    def __init__(self, snapshot: Snapshot, tokenizer: Tokenizer | None, cache_mb: float) -> None:
        self._storage, self._cache_mb = snapshot.storage, cache_mb
        analyzer = Analyzer(snapshot.settings.text, tokenizer)
        with suppress(GapindexError, ValueError):  # A query that needs the stemmer will say what is wrong with it.
            analyzer.stemmer()
        # A call takes its own reference, so the files stay mapped until the last one has returned. A query keeps that
        # reference in no variable, since the traceback of a QueryError would then keep them mapped after `close`.
        self._searcher: Searcher | None = Searcher(snapshot, analyzer, SYNTAX, _in_bytes(cache_mb))
        self._why_closed = "is closed"

    def _open(self) -> Searcher:
        if (searcher := self._searcher) is None:
            raise ClosedIndexError(f"the index at {self._storage} {self._why_closed}")
        return searcher

    def _as_sets(self, ids: Iterable[int]) -> list[IdSet]:
        """Check the ids of `within`, and give each segment's share of them."""
        within = _checked_ids(ids, len(self))
        snapshot = self._open().snapshot
        parts = local_ids(snapshot, within if (within[1:] > within[:-1]).all() else np.unique(within))
        return [from_ids(part, segment.entry.documents) for part, segment in zip(parts, snapshot.segments, strict=True)]

    def close(self) -> None:
        """Let go of the files and the caches. A query that another thread has begun still finishes."""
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
        return f"<gapindex.Index {str(self._storage)!r}, {state}>"

    def __reduce__(self) -> tuple[Any, ...]:
        searcher = self._open()
        place = self._storage.folder or self._storage  # A path is all that a later release needs to find a folder.
        return _unpickle, (place, searcher.snapshot.manifest_bytes, searcher.analyzer.tokenizer, self._cache_mb)

    @property
    def path(self) -> Path:
        """The index's folder, as an absolute path."""
        return Path(str(self._storage))

    def search(self, query: str | Query, *, within: Iterable[int] | None = None, limit: int | None = None) -> Ids:
        """Find every document that matches a query.

        Parameters
        ----------
        query : str or Query
            Text in the query language, or objects such as `Term` joined by ``&``, ``|`` and ``~``.
        within : iterable of int, optional
            Search only these ids, given in any order.
        limit : int, optional
            Return only the first so many hits.

        Returns
        -------
        numpy.ndarray of uint32
            The hits' ids, ascending. `names` gives their names.

        Raises
        ------
        QueryError
            If the query is malformed, too large, or needs positions that the index lacks.

        Examples
        --------
        >>> index = gapindex.build(["spin lock", "spinning top", "lock"], "words.idx")
        >>> index.search("spin* AND NOT top")
        array([0], dtype=uint32)
        """
        most = sys.maxsize if limit is None else _checked_count(limit, "limit")
        return (self._searcher or self._open()).search(query, None if within is None else self._as_sets(within), most)

    def count(self, query: str | Query, *, within: Iterable[int] | None = None) -> int:
        """Count the documents that match a query, without listing them.

        Parameters
        ----------
        query : str or Query
            Text in the query language, or objects such as `Term` joined by ``&``, ``|`` and ``~``.
        within : iterable of int, optional
            Search only these ids, given in any order.

        Returns
        -------
        int
            As ``len(index.search(query))``.

        Raises
        ------
        QueryError
            If the query is malformed, too large, or needs positions that the index lacks.
        """
        return (self._searcher or self._open()).count(query, None if within is None else self._as_sets(within))

    def count_many(self, queries: Iterable[str | Query], *, threads: int | None = None) -> Offsets:
        """Count the documents that match each of many queries, on all cores.

        Parameters
        ----------
        queries : iterable of str or Query
            Each as for `count`.
        threads : int, optional
            By default all the cores, or a container's quota.

        Returns
        -------
        numpy.ndarray of int64
            A count for each query, in order.

        Raises
        ------
        QueryError
            For the first query that cannot be answered. The message gives its number, from 0.

        Examples
        --------
        >>> gapindex.build(["fig plum", "fig kiwi"], "fruit.idx").count_many(["fig", "fig plum", "plum kiwi"])
        array([2, 1, 0])
        """
        try:
            return count_many(self._open(), queries, threads)
        except BaseException as error:
            traceback.clear_frames(error.__traceback__)  # Their variables would keep the files mapped after `close`.
            raise

    def rank(
        self,
        text: str,
        k: int = 10,
        where: str | Query | None = None,
        within: Iterable[int] | None = None,
        k1: float = 1.2,
        b: float = 0.75,
    ) -> tuple[Ids, NDArray[np.float32]]:
        """Find the documents that best match a text, by BM25.

        The scores are those of Lucene's formula, with exact lengths and the statistics of the live documents.

        Parameters
        ----------
        text : str
            Plain language, in which nothing is syntax.
        k : int
            The most documents to return. Only those that have one of the text's tokens are.
        where : str or Query, optional
            Rank only the documents that match this. It changes no score.
        within : iterable of int, optional
            Rank only these ids, given in any order.
        k1 : float
            How slowly a term's repeats stop counting, from 0.
        b : float
            How much a long document is marked down, from 0 to 1.

        Returns
        -------
        ids : numpy.ndarray of uint32
            The best first, and of equals the lower id.
        scores : numpy.ndarray of float32
            Their scores.

        Raises
        ------
        QueryError
            If the index was built with ``detail="docs"``, or `where` cannot be answered.

        Examples
        --------
        >>> index = gapindex.build(["gaps are coded", "rice with beans", "mind the gaps"], "texts.idx", detail="freqs")
        >>> ids, scores = index.rank("How are gaps coded?")
        >>> ids.tolist(), scores.round(2)
        ([0, 2], array([1.11, 0.21], dtype=float32))
        """
        if not isinstance(text, str):
            raise TypeError(f"rank takes plain text as a str, not {type(text).__name__}; a query goes in `where`")
        if not (0 <= k1 <= 1e9 and 0 <= b <= 1):
            raise ValueError(f"k1 must be from 0 to 1e9 and b from 0 to 1, not {k1} and {b}")
        allowed = None if within is None else self._as_sets(within)
        return self._open().rank(Statistics, str.__str__(text), _checked_count(k, "k"), where, allowed, k1, b)

    def highlight(self, query: str | Query, text: str) -> list[tuple[int, int]]:
        """Find what a query's positive parts match in a text, which need not be one of the index's.

        Parameters
        ----------
        query : str or Query
            As for `search`. Parts under NOT are passed over, and parts in a field are sought like any other.
        text : str
            It is tokenised, folded and stemmed as the index's documents were.

        Returns
        -------
        list of (int, int)
            Ascending (start, end) in characters of `text`. A phrase is one span, and NEAR gives those of its operands.

        Raises
        ------
        QueryError
            If the query cannot be answered.

        Examples
        --------
        >>> gapindex.build(["x"], "any.idx").highlight("golomb OR ric*", "Rice after GOLOMB")
        [(0, 4), (11, 17)]
        """
        if not isinstance(text, str):
            raise TypeError(f"a text is a str, not {type(text).__name__}")
        return highlight(self._open().analyzer, self._open().parts_of_query(query), text)

    def explain(self, query: str | Query) -> str:
        """Show how a query is understood.

        Parameters
        ----------
        query : str or Query
            Text in the query language, or objects such as `Term` joined by ``&``, ``|`` and ``~``.

        Returns
        -------
        str
            The query in the index's own terms, and under it how many documents each of its parts matches.

        Raises
        ------
        QueryError
            If the query is malformed, too large, or needs positions that the index lacks.
        """
        return self._open().explain(query)

    def names(self, ids: Iterable[int]) -> list[str]:
        """Look up documents' names, which unlike ids stay the same when the index changes.

        Parameters
        ----------
        ids : iterable of int
            In any order, and any of them several times.

        Returns
        -------
        list of str
            Relative paths, record ids or row numbers, in the order asked for.

        Raises
        ------
        ValueError
            If an id is not one of the index's.
        """
        wanted = _checked_ids(ids, len(self))
        snapshot = self._open().snapshot
        if (wanted[1:] >= wanted[:-1]).all():
            return snapshot.names(wanted.data)
        ascending, places = np.unique(wanted, return_inverse=True)
        return list(map(snapshot.names(ascending.data).__getitem__, places.tolist()))

    def postings(self, term: str, *, field: str | None = None) -> Ids:
        """Decode one term's list.

        Parameters
        ----------
        term : str
            Exactly as `terms` has it: it is not tokenised.
        field : str, optional
            One of the index's `fields`, in place of its text.

        Returns
        -------
        numpy.ndarray of uint32
            The ids of the documents that have the term, ascending; none for an unknown term.
        """
        query: Query = Term(term, exact=True)
        if field is not None:
            self._open().snapshot.settings.prefix_of(field)
            query = Field(field, query)
        try:
            return self.search(query)
        except QueryError:  # it is empty, or too long to be a term
            return np.zeros(0, np.uint32)

    def frequencies(self, term: str, *, field: str | None = None) -> Ids:
        """Decode how often a term occurs in each document that has it.

        Parameters
        ----------
        term : str
            Exactly as `terms` has it.
        field : str, optional
            One of the index's `fields`, in place of its text.

        Returns
        -------
        numpy.ndarray of uint32
            A count for each id of ``postings(term)``.

        Raises
        ------
        QueryError
            If the index was built with ``detail="docs"``.
        """
        snapshot = self._open().snapshot
        if snapshot.settings.detail == "docs":
            raise QueryError('this index has no frequencies: build it with `detail="freqs"`')
        if not isinstance(term, str):
            raise TypeError(f"a term is a str, not {type(term).__name__}")
        prefix = b"" if field is None else snapshot.settings.prefix_of(field)
        return live_frequencies(snapshot, prefix + term.encode("utf-8", "surrogatepass"))

    def terms(self, *, field: str | None = None) -> pa.Table:
        """Read the whole dictionary.

        Parameters
        ----------
        field : str, optional
            One of the index's `fields`, in place of its text.

        Returns
        -------
        pyarrow.Table
            A row a term, in the order of their UTF-8 bytes: `term`, `df` (its documents), `m` (its Golomb parameter, or
            0 with the adaptive codec) and `nbytes`. After changes, the last two are what `compact` would store.
        """
        return term_table(self._open().snapshot, field)

    def documents(self) -> pa.Table:
        """Read what is known of each document.

        Returns
        -------
        pyarrow.Table
            Row i for id i: `id`, `name`, `file` (that a record came from), `size` and `mtime_ns` (of the file), and
            `length` (in tokens; null with ``detail="docs"``).
        """
        return all_documents(self._open().snapshot)

    def problems(self) -> pa.Table:
        """List the input that was not indexed just as it stood.

        Returns
        -------
        pyarrow.Table
            A row for each: `name`, `reason`, `action` ("skipped", "guessed" or "repaired") and `detail`.
        """
        return read_problems(self._open().snapshot)

    def info(self) -> dict[str, Any]:
        """Describe the index.

        Returns
        -------
        dict
            Its counts, its `bytes` on disk, its `format`, and the settings that it was built with. `stored_terms` and
            `stored_postings` add up the segments, deleted documents included.
        """
        return self._open().snapshot.describe()

    def compare(self, by: Literal["df", "term"] | None = None) -> pa.Table:
        """Measure what the live documents' lists would take under Golomb, varint and other codes.

        Parameters
        ----------
        by : {None, "df", "term"}
            A row for each code; for each code in each band of list length; or for each list, with a column a code.

        Returns
        -------
        pyarrow.Table
            Payload bits, and overall also the bytes of padding, skips and dictionary, and their total.

        Examples
        --------
        >>> table = gapindex.build(["fig"] * 100, "figs.idx").compare(by="term")
        >>> table.select(["term", "varint", "golomb"]).to_pylist()
        [{'term': 'fig', 'varint': 800, 'golomb': 100}]
        """
        return import_whole("gapindex.report.index_sizes").compare_index(self._open().snapshot, by).table()

    def sizes(self) -> dict[str, int]:
        """Say where the index's bytes go.

        Returns
        -------
        dict
            The bytes of payload, padding, skips, dictionary, documents and so on. They add up to the size on disk.
        """
        return dict(import_whole("gapindex.report.index_sizes").split_bytes(self._open().snapshot))

    def check(self) -> None:
        """Verify every checksum, decode every list, and see that no name occurs twice.

        Raises
        ------
        CorruptIndexError
            Naming the first file that is damaged.
        """
        verify(self._open().snapshot)


def _in_bytes(megabytes: float) -> int:
    return int(min(megabytes * 2**20, sys.maxsize))


def _checked_count(count: int, name: str) -> int:
    if type(count) is int and 0 <= count <= sys.maxsize:
        return count
    return as_bounded(count, name, 0, sys.maxsize)


def _checked_ids(ids: Iterable[int], documents: int) -> Ids:
    checked = as_unsigned(ids, np.uint32, "id")
    if len(checked) and checked.max() >= documents:
        at = int((checked >= documents).argmax())
        raise ValueError(f"id {checked[at]} at position {at} is beyond the index's {documents:,} documents")
    return checked


def open_manifest(storage: Storage, manifest_bytes: bytes, tokenizer: Tokenizer | None, cache_mb: float) -> Index:
    """The index as this manifest has it, whatever has been committed since."""
    return Index(Snapshot(storage, manifest_bytes, _in_bytes(cache_mb)), tokenizer, cache_mb)


def _unpickle(path: Path | Storage, manifest_bytes: bytes, tokenizer: Tokenizer | None, cache_mb: float) -> Index:
    """Open the very snapshot, since ids mean nothing in another. A failure waits for the first use: an error while
    unpickling would hang a multiprocessing pool."""
    try:
        return open_manifest(storage_at(path), manifest_bytes, tokenizer, cache_mb)
    except CorruptIndexError as error:
        index = open_manifest(storage_at(path), manifests.Manifest(manifests.Settings()).to_bytes(), None, cache_mb)
        index.close()
        index._why_closed = f"is no longer as it was when it was pickled ({error}): open it again"
        return index


def _reopen(path: Path, manifest: object, tokenizer: Tokenizer | None, cache_mb: float) -> Index:
    """What the pickles of 0.1.0 call. Their manifest is objects whose attributes are format 1's keys."""
    fields = {"format": "gapindex", "version": 1, **json.loads(json.dumps(manifest, default=vars))}
    return _unpickle(path, manifests.with_checksum(fields), tokenizer, cache_mb)


def open(path: StrPath, *, cache_mb: float = DEFAULT_CACHE_MB, tokenizer: Tokenizer | None = None) -> Index:
    """Open an index for reading. It takes no lock and writes nothing.

    Parameters
    ----------
    path : str or path
        The index's folder.
    cache_mb : float
        Bounds the decoded lists that are kept for terms that recur; 0 keeps none. As much again, and 32 MB at least,
        bounds the pages of terms and names that are kept.
    tokenizer : callable, optional
        For the text queries of an index that was built with one, or from token lists.

    Returns
    -------
    Index
        A snapshot: open the index again to see later changes.

    Raises
    ------
    IndexNotFoundError
        If there is no index at `path`.
    CorruptIndexError
        If it is damaged, or in a newer format.

    Examples
    --------
    >>> _ = gapindex.build(["fig", "plum"], "fruit.idx")
    >>> with gapindex.open("fruit.idx") as index:
    ...     index.count("fig OR plum")
    2
    """
    if not cache_mb >= 0:
        raise ValueError(f"cache_mb must be 0 or more, not {cache_mb}")
    return Index(Snapshot.latest(storage_at(path), _in_bytes(cache_mb)), tokenizer, cache_mb)
