"""The `Index` class, and `open`.

All that a search needs is imported here, before any index is open. An import in the middle of a search could be cut
short by Ctrl-C, or leave its lock held in a forked child.
"""

import difflib  # noqa: F401 (The warning about a misspelt field would import it.)
import json
import os
import sys
import traceback
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self, TypeVar

import numpy as np
import numpy.ma  # np.unique would import it on its first call.
import pyarrow as pa
from numpy.typing import NDArray

import gapindex.query.operators.regex  # noqa: F401 (The first use of `gapindex.Regex` would import it.)
from gapindex.errors import ClosedIndexError, CorruptIndexError, GapindexError, QueryError, StoreError
from gapindex.late_imports import import_whole
from gapindex.query.compiled import Searcher
from gapindex.query.distributing import in_parts
from gapindex.query.facets import count_values
from gapindex.query.objects import Field, Query, Term
from gapindex.query.rank_batch import Ranked, as_table, keyed_queries, rank_all
from gapindex.query.rank_options import RankOptions, rank_options
from gapindex.query.renewing import RenewedSearcher
from gapindex.query.snippets import highlight, plan_for, snippet
from gapindex.query.sorting import sorted_hits
from gapindex.query.statistics import Statistics
from gapindex.query.suggestions import suggest
from gapindex.query.syntax import SYNTAX
from gapindex.sets.compiled import IdSet, from_ids
from gapindex.store import manifest as manifests
from gapindex.store.copying import copy_snapshot
from gapindex.store.deletions import local_ids
from gapindex.store.locations import StorageOptions, new_storage_at, storage_at
from gapindex.store.memory_storage import MemoryStorage
from gapindex.store.name_search import ids_named
from gapindex.store.problems import read_problems
from gapindex.store.rows_by_id import documents_with_ids, names_of
from gapindex.store.snapshot import Snapshot
from gapindex.store.storage import Storage
from gapindex.store.stored_lists import live_frequencies, term_table
from gapindex.store.verify import verify
from gapindex.support.arguments import as_bounded, as_column, as_names, as_unsigned
from gapindex.support.arrays import Ids, Offsets
from gapindex.support.cores import core_count
from gapindex.text.analyzer import Analyzer, Tokenizer

if TYPE_CHECKING:
    from gapindex.report.own_codes import OwnCode

Result = TypeVar("Result")
StrPath = str | os.PathLike[str]
Within = Iterable[int] | Iterable[bool] | None
DEFAULT_CACHE_MB = 64


class Index:
    """An open index. It shows the index as it was when it was opened, whatever is written afterwards.

    Get one from `gapindex.open` or `gapindex.build`. Threads may share it, it can be pickled, and it survives a fork
    unless it is at a URL. It is a context manager. ``len(index)`` is the number of documents, not counting deleted
    ones, and their ids run from 0. Every method raises `ClosedIndexError` after `close`, and `CorruptIndexError` if
    bytes that it needs are damaged.

    Examples
    --------
    >>> index = gapindex.build({"a": "fig plum", "b": "fig kiwi"}, "fruit.idx")
    >>> index.names(index.search("fig -plum"))
    ['b']
    """

    def __init__(self, snapshot: Snapshot, tokenizer: Tokenizer | None, cache_mb: float, threads: int = 1) -> None:
        self._storage, self._cache_mb = snapshot.storage, cache_mb
        analyzer = Analyzer(snapshot.settings.text, tokenizer)
        with suppress(GapindexError, ValueError):  # A query that needs the stemmer will say what is wrong with it.
            analyzer.stemmer()
        # Each call takes its own reference to the searcher, so the files stay mapped until the last call returns. A
        # query keeps it in no variable, since the traceback of a QueryError would keep the files mapped after `close`.
        self._searcher: Searcher | None = Searcher(snapshot, analyzer, SYNTAX, _in_bytes(cache_mb), threads)
        self._renewed: RenewedSearcher | None = None
        if snapshot.storage.is_remote and self._searcher is not None:
            self._renewed, self._searcher = RenewedSearcher(self._searcher, _in_bytes(cache_mb)), None
            self._storage = snapshot.storage.for_reading()
        self._why_closed = "is closed"

    def _open(self) -> Searcher:
        if (searcher := self._searcher) is not None:
            return searcher
        if (renewed := self._renewed) is None:
            raise ClosedIndexError(f"the index at {self._storage} {self._why_closed}")
        return renewed.current()

    def _ids_in(self, within: Iterable[int] | Iterable[bool]) -> Ids:
        return _checked_ids(_unmasked(within, len(self)), len(self))

    def _as_sets(self, ids: Within) -> list[IdSet] | None:
        """Check `within`, and give each segment's share of it."""
        if ids is None:
            return None
        within, snapshot = self._ids_in(ids), self._open().snapshot
        parts = local_ids(snapshot, within if (within[1:] > within[:-1]).all() else np.unique(within))
        return [from_ids(part, segment.entry.documents) for part, segment in zip(parts, snapshot.segments, strict=True)]

    def close(self) -> None:
        """Release the files and the caches. A query that another thread has begun still finishes."""
        self._searcher = self._renewed = None
        if isinstance(self._storage, MemoryStorage):
            self._storage = MemoryStorage()

    def __enter__(self) -> Self:
        self._open()
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __len__(self) -> int:
        return len(self._open().snapshot)

    def __repr__(self) -> str:
        state = "closed" if self._searcher is None and self._renewed is None else f"{len(self):,} documents"
        return f"<gapindex.Index {str(self._storage)!r}, {state}>"

    def __reduce__(self) -> tuple[Any, ...]:
        searcher = self._open()
        place = self._storage.folder or self._storage  # A path is all that a later release needs to find a folder.
        options = searcher.analyzer.tokenizer, self._cache_mb, searcher.threads
        return _unpickle, (place, searcher.snapshot.manifest_bytes, *options)

    @property
    def path(self) -> Path:
        """The index's folder, as an absolute path. An index in memory or at a URL has none, and raises an error."""
        if self._storage.folder is None:
            raise GapindexError(f"the index at {self._storage} is not in a folder")
        return self._storage.folder

    def save(self, path: StrPath, *, overwrite: bool = False, storage_options: StorageOptions = None) -> None:
        """Write a copy of the index to a folder or a URL. The copy appears whole or not at all.

        Parameters
        ----------
        path : str or path
            The folder or URL to write to.
        overwrite : bool
            Replace an index that is already there. A place that holds anything else is never touched.
        storage_options : dict, optional
            The options of obstore's ``from_url`` for a URL, such as ``endpoint`` or ``region``.

        Raises
        ------
        IndexExistsError
            If `path` holds an index and `overwrite` is false, or holds other files.
        IndexLockedError
            If another writer holds the index at `path`.

        Examples
        --------
        >>> gapindex.build(["fig", "plum"]).save("fruit.idx")
        >>> gapindex.open("fruit.idx").count("fig")
        1
        """
        _releasing(copy_snapshot, self._open().snapshot, new_storage_at(path, storage_options), overwrite)

    def search(
        self, query: str | Query, *, within: Within = None, limit: int | None = None, sort: str | None = None
    ) -> Ids:
        """Find every document that matches a query.

        Parameters
        ----------
        query : str or Query
            Text in the query language, or objects such as `Term` joined by ``&``, ``|`` and ``~``.
        within : iterable of int, or a mask, optional
            Search only these ids, given in any order. A mask has a boolean for each of the index's documents.
        limit : int, optional
            Return only the first so many hits.
        sort : str, optional
            Order the hits by this keyword, number or date field. A minus before its name reverses the order. Hits that
            have no value come last either way, and ties go by id.

        Returns
        -------
        numpy.ndarray of uint32
            The ids of the hits, in ascending order unless they are sorted. `names` turns them into names.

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
        if sort is not None:
            return _releasing(sorted_hits, self._open(), query, self._as_sets(within), sort, most)
        return (self._searcher or self._open()).search(query, self._as_sets(within), most)

    def count(self, query: str | Query, *, within: Within = None) -> int:
        """Count the documents that match a query, without listing them.

        Parameters
        ----------
        query : str or Query
            Text in the query language, or objects such as `Term` joined by ``&``, ``|`` and ``~``.
        within : iterable of int, or a mask, optional
            Search only these ids, given in any order. A mask has a boolean for each of the index's documents.

        Returns
        -------
        int
            The same number as ``len(index.search(query))``.

        Raises
        ------
        QueryError
            If the query is malformed, too large, or needs positions that the index lacks.
        """
        return (self._searcher or self._open()).count(query, self._as_sets(within))

    def count_many(
        self, queries: Iterable[str | Query], *, threads: int | None = None, executor: Executor | None = None
    ) -> Offsets:
        """Count the documents that match each of many queries, on all cores.

        Parameters
        ----------
        queries : iterable of str or Query
            The queries, each in a form that `count` takes.
        threads : int, optional
            How many threads to use. The default is all the cores, or a container's quota, or one in an executor's task.
        executor : concurrent.futures.Executor, optional
            Divide the queries among this executor's workers, each of which gets a pickle of the index.

        Returns
        -------
        numpy.ndarray of int64
            A count for each query, in order.

        Raises
        ------
        QueryError
            If a query cannot be answered. The message gives the number of the first such query, counted from 0.

        Examples
        --------
        >>> gapindex.build(["fig plum", "fig kiwi"], "fruit.idx").count_many(["fig", "fig plum", "plum kiwi"])
        array([2, 1, 0])
        """
        if isinstance(queries, str | Query):
            raise TypeError("count_many takes an iterable of queries; for one, use count")
        allowed = _batch_threads(threads, executor)
        if executor is None:
            return self._open().count_many(list(queries), allowed)
        return np.concatenate([np.zeros(0, np.int64), *in_parts(executor, _count_part, list(queries), self, allowed)])

    def facets(
        self, field: str, query: str | Query | None = None, *, top: int | None = 10, within: Within = None
    ) -> pa.Table:
        """Count how many of a query's hits have each value of a field.

        Parameters
        ----------
        field : str
            The name of a keyword, number or date field.
        query : str or Query, optional
            Count among the documents that match this query. Without it, all documents count.
        top : int or None
            The most values to return. None returns them all.
        within : iterable of int, or a mask, optional
            Count only among these ids, given in any order. A mask has a boolean for each of the index's documents.

        Returns
        -------
        pyarrow.Table
            A row for each `value`, with its `count` of documents. The commonest come first, and ties go by value.
            Keywords that differ only in case are one row, which has their commonest spelling.

        Raises
        ------
        QueryError
            If the index has no such field, if it is a text field, or if the query cannot be answered.

        Examples
        --------
        >>> posts = [{"text": "gaps", "tags": ["C++", "Rust"]}, {"text": "gaps and bits", "tags": ["C++"]}]
        >>> gapindex.build(posts, "posts.idx", fields={"tags": "keyword"}).facets("tags", "gaps").to_pylist()
        [{'value': 'C++', 'count': 2}, {'value': 'Rust', 'count': 1}]
        """
        most = sys.maxsize if top is None else _checked_count(top, "top")
        return _releasing(count_values, self._open(), field, query, self._as_sets(within), most)

    def rank(
        self,
        text: str | Sequence[str] | Query,
        k: int = 10,
        where: str | Query | None = None,
        within: Within = None,
        k1: float = 1.2,
        b: float = 0.75,
        *,
        stopwords: str | Iterable[str] | None = None,
        weights: Mapping[str, float] | None = None,
    ) -> tuple[Ids, NDArray[np.float32]]:
        """Find the documents that best match a text, by BM25.

        The scores follow Lucene's formula. They use exact document lengths, and deleted documents do not affect them.

        Parameters
        ----------
        text : str, list of str, or Query
            A text in plain language, in which nothing is read as query syntax, or a list of its tokens. A document is
            returned only if it has at least one of the words. With a `Query`, its hits are returned, scored by its
            words that are not under a NOT. A prefix, wildcard or fuzzy word then scores as one term.
        k : int
            The most documents to return.
        where : str or Query, optional
            Rank only the documents that match this query. It does not change their scores.
        within : iterable of int, or a mask, optional
            Rank only these ids, given in any order. A mask has a boolean for each of the index's documents.
        k1 : float
            How much the repeats of a term add to the score. At 0 they add nothing.
        b : float
            How much a long document is penalised, from 0 (not at all) to 1 (fully).
        stopwords : str or iterable of str, optional
            A language such as "english", or a list of words. They are not scored, unless the text has nothing else.
        weights : dict, optional
            A number for some of the index's text fields. That multiple of the field's own BM25 is added to the score.

        Returns
        -------
        ids : numpy.ndarray of uint32
            The ids, best first. Of two documents with the same score, the lower id comes first.
        scores : numpy.ndarray of float32
            Their scores.

        Raises
        ------
        QueryError
            If the index was built with ``detail="docs"``, if a query cannot be answered, or if `weights` names
            something that is not a text field.

        Examples
        --------
        >>> index = gapindex.build(["gaps are coded", "rice with beans", "mind the gaps"], "texts.idx", detail="freqs")
        >>> ids, scores = index.rank("How are gaps coded?")
        >>> ids.tolist(), scores.round(2)
        ([0, 2], array([1.11, 0.21], dtype=float32))
        """
        options, allowed = self._rank_options(k, k1, b, stopwords, weights), self._as_sets(within)
        return self._open().rank(Statistics, text, where, allowed, options, self._open().threads)

    def _rank_options(self, k: int, *others: Any) -> RankOptions:
        return rank_options(self._open().snapshot.settings, self._open().analyzer, _checked_count(k, "k"), *others)

    def rank_many(
        self,
        queries: Iterable[str | Sequence[str] | Query] | Mapping[Any, str | Sequence[str] | Query],
        k: int = 10,
        where: str | Query | None = None,
        within: Within = None,
        k1: float = 1.2,
        b: float = 0.75,
        *,
        stopwords: str | Iterable[str] | None = None,
        weights: Mapping[str, float] | None = None,
        threads: int | None = None,
        executor: Executor | None = None,
    ) -> pa.Table:
        """Rank the documents for each of many queries, on all cores.

        Parameters
        ----------
        queries : dict, pandas.Series or iterable
            The queries, each in a form that `rank` takes. A dict or a Series names them by its keys, and so do
            (key, query) tuples. Otherwise they are numbered from 0.
        k, where, within, k1, b, stopwords, weights : optional
            As for `rank`. They apply to every query.
        threads : int, optional
            How many threads to use. The default is all the cores, or a container's quota, or one in an executor's task.
        executor : concurrent.futures.Executor, optional
            Divide the queries among this executor's workers, each of which gets a pickle of the index.

        Returns
        -------
        pyarrow.Table
            A row for each hit of each `query`, with its `rank` from 1, and the document's `id`, `name` and `score`.

        Raises
        ------
        QueryError
            As for `rank`. The message names the first query that cannot be answered.

        Examples
        --------
        >>> index = gapindex.build({"a": "fig plum", "b": "kiwi"}, "fruit.idx", detail="freqs")
        >>> index.rank_many({"q1": "kiwi", "q2": "plum"}).select(["query", "rank", "name"]).to_pylist()
        [{'query': 'q1', 'rank': 1, 'name': 'b'}, {'query': 'q2', 'rank': 1, 'name': 'a'}]
        """
        keyed, options = keyed_queries(queries), self._rank_options(k, k1, b, stopwords, weights)
        shared = (
            self,
            where,
            None if within is None else self._ids_in(within),
            options,
            _batch_threads(threads, executor),
        )
        parts = [_rank_part(keyed, 0, *shared)] if executor is None else in_parts(executor, _rank_part, keyed, *shared)
        results = [ranked for part in parts for ranked in part]
        return as_table(self._open(), [key for key, _ in keyed], results)

    def suggest(self, word: str, *, top: int | None = 5, field: str | None = None) -> list[str]:
        """List the words of the corpus that are within two edits of a word, as `Fuzzy` counts them.

        Parameters
        ----------
        word : str
            One word, which may be misspelt.
        top : int or None
            The most words to return. None returns them all.
        field : str, optional
            Look in this one of the index's `fields`, instead of in the documents' text.

        Returns
        -------
        list of str
            The nearest words come first, and among those the commonest. So if the corpus has the word itself, that is
            the first. Case and accents are folded as in the index, but the words are never stemmed.

        Raises
        ------
        QueryError
            If `word` is several words, or if the index has no such field.

        Examples
        --------
        >>> gapindex.build(["Golomb codes", "a column"], "words.idx").suggest("golumb")
        ['golomb', 'column']
        """
        most = sys.maxsize if top is None else _checked_count(top, "top")
        return _releasing(suggest, self._open(), _checked_text(word), most, field)

    def highlight(
        self,
        query: str | Sequence[str] | Query,
        text: str,
        *,
        plain: bool = False,
        stopwords: str | Iterable[str] | None = None,
        matched_only: bool = False,
    ) -> list[tuple[int, int]]:
        """Find where a query matches in a text. The text need not be one of the index's documents.

        Parameters
        ----------
        query : str, list of str, or Query
            A query, as for `search`, or a list of tokens. Parts under NOT are ignored, and parts in a field are treated
            like any other.
        text : str
            The text to search. It is tokenised, folded and stemmed as the index's documents were.
        plain : bool
            Read `query` as plain language, as `rank` does.
        stopwords : str or iterable of str, optional
            As for `rank`. These words of a plain text are not marked.
        matched_only : bool
            Mark only the branches of the query that match. For ``(fig plum) OR kiwi``, "fig" then needs a "plum".

        Returns
        -------
        list of (int, int)
            The (start, end) of each match, in characters of `text` and in ascending order. A phrase is one span, and
            NEAR gives a span for each of its words and phrases.

        Raises
        ------
        QueryError
            If the query cannot be answered.

        Examples
        --------
        >>> gapindex.build(["x"], "any.idx").highlight("golomb OR ric*", "Rice after GOLOMB")
        [(0, 4), (11, 17)]
        """
        plan = _releasing(plan_for, self._open(), query, plain, stopwords)
        return _releasing(highlight, self._open(), plan, _checked_text(text), matched_only)

    def snippet(
        self,
        query: str | Sequence[str] | Query,
        text: str,
        length: int = 160,
        *,
        marks: tuple[str, str] | None = None,
        plain: bool = False,
        stopwords: str | Iterable[str] | None = None,
        html: bool = False,
    ) -> str:
        """Give the passage of a text that best matches a query, which is the one with the most of its rare words.

        Parameters
        ----------
        query : str, list of str, or Query
            A query, as for `highlight`. Only the branches that match the text are marked.
        text : str
            The text to take the passage from.
        length : int
            The most characters of the text to give. The marks and the escapes of HTML come on top.
        marks : (str, str), optional
            What to put before and after each match. By default that is nothing, or ``<b>`` and ``</b>`` in HTML.
        plain : bool
            Read `query` as plain language, as `rank` does.
        stopwords : str or iterable of str, optional
            As for `rank`. These words of a plain text are not marked.
        html : bool
            Escape the text for HTML. The marks are not escaped.

        Returns
        -------
        str
            The passage, cut between words. If nothing matches, it is the start of the text.

        Raises
        ------
        QueryError
            If the query cannot be answered.

        Examples
        --------
        >>> index = gapindex.build(["x"], "any.idx")
        >>> index.snippet("golomb", "Gaps are small. A Golomb code suits them well.", length=25, marks=("[", "]"))
        'A [Golomb] code suits them'
        """
        marks = (("<b>", "</b>") if html else ("", "")) if marks is None else marks
        if not isinstance(marks, tuple | list) or len(marks) != 2 or not all(isinstance(mark, str) for mark in marks):
            raise TypeError(f"marks must be a pair of str, such as ('<b>', '</b>'), not {marks!r:.60}")
        plan, most = (
            _releasing(plan_for, self._open(), query, plain, stopwords),
            as_bounded(length, "length", 1, sys.maxsize),
        )
        return _releasing(snippet, self._open(), plan, _checked_text(text), most, marks, html)

    def explain(self, query: str | Query) -> str:
        """Show how a query is understood.

        Parameters
        ----------
        query : str or Query
            Text in the query language, or objects such as `Term` joined by ``&``, ``|`` and ``~``.

        Returns
        -------
        str
            The query as it was parsed, tokenised and stemmed, followed by how many documents each part matches.

        Raises
        ------
        QueryError
            If the query is malformed, too large, or needs positions that the index lacks.
        """
        return self._open().explain(query)

    def names(self, ids: Iterable[int]) -> list[str]:
        """Look up the names of documents. Unlike ids, names stay the same when the index changes.

        Parameters
        ----------
        ids : iterable of int
            The ids, in any order. They may repeat.

        Returns
        -------
        list of str
            The names, in the order of `ids`. A name is a relative path, a record's id or a row number.

        Raises
        ------
        ValueError
            If an id is not one of the index's.
        """
        wanted = _checked_ids(ids, len(self))
        return names_of(self._open().snapshot, wanted)

    def ids(self, names: str | Iterable[str]) -> Ids:
        """Look up the ids of documents by their names. This is the inverse of `names`.

        Parameters
        ----------
        names : str or iterable of str
            The names, in any order. They may repeat.

        Returns
        -------
        numpy.ndarray of uint32
            The ids, in the order of `names`.

        Raises
        ------
        KeyError
            If no document has one of the names.

        Examples
        --------
        >>> gapindex.build({"a": "fig", "b": "plum"}, "fruit.idx").ids(["b", "a"])
        array([1, 0], dtype=uint32)
        """
        wanted = as_names(names, "ids")
        return _releasing(ids_named, self._open().snapshot, wanted)

    def postings(self, term: str, *, field: str | None = None) -> Ids:
        """List the documents that contain one term.

        Parameters
        ----------
        term : str
            The term, exactly as `terms` lists it. It is not tokenised.
        field : str, optional
            Look in this one of the index's `fields`, instead of in the documents' text.

        Returns
        -------
        numpy.ndarray of uint32
            The ids of the documents, in ascending order. The array is empty for an unknown term.
        """
        query: Query = Term(term, exact=True)
        if field is not None:
            self._open().snapshot.settings.prefix_of(field)
            query = Field(field, query)
        try:
            return self.search(query)
        except QueryError:  # The term is empty, or too long to be in the index.
            return np.zeros(0, np.uint32)

    def frequencies(self, term: str, *, field: str | None = None) -> Ids:
        """Say how often a term occurs in each document that contains it.

        Parameters
        ----------
        term : str
            The term, exactly as `terms` lists it.
        field : str, optional
            Look in this one of the index's `fields`, instead of in the documents' text.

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
        """List all the terms in the index.

        Parameters
        ----------
        field : str, optional
            List the terms of this one of the index's `fields`, instead of those of the documents' text.

        Returns
        -------
        pyarrow.Table
            A row for each term, in the order of their UTF-8 bytes. Beside `term`, `df` is the number of documents that
            contain it, `m` is its Golomb parameter (0 with the adaptive codec), and `nbytes` is the size of its list.
            If the index has been changed, `m` and `nbytes` are what `compact` would store.
        """
        return term_table(self._open().snapshot, field)

    def documents(self, ids: Iterable[int] | None = None) -> pa.Table:
        """Get the rows of documents, with their stored columns and their keyword, number and date fields.

        Parameters
        ----------
        ids : iterable of int, optional
            The ids, in any order. They may repeat. By default all the documents are listed, in the order of their ids.

        Returns
        -------
        pyarrow.Table
            A row for each id. Beside `id` and `name`, `file` is the file that a record came from, `size` and `mtime_ns`
            describe the file, and `length` is the number of tokens, or null with ``detail="docs"``. Your own columns
            follow. If one of them has the name of one of these six, it takes that column's place.

        Raises
        ------
        ValueError
            If an id is not one of the index's.

        Examples
        --------
        >>> fruit = [{"text": "fig", "grams": 50}, {"text": "plum"}]
        >>> index = gapindex.build(fruit, "fruit.idx", store=["text", "grams"])
        >>> index.documents([0]).select(["name", "text", "grams"]).to_pylist()
        [{'name': '0', 'text': 'fig', 'grams': 50}]
        """
        wanted = None if ids is None else _checked_ids(ids, len(self))
        return documents_with_ids(self._open().snapshot, wanted)

    def problems(self) -> pa.Table:
        """List the input that was skipped, guessed at or repaired when it was indexed.

        Returns
        -------
        pyarrow.Table
            A row for each problem, with its `name`, `reason`, `action` and `detail`. The action is "skipped", "guessed"
            or "repaired".
        """
        return read_problems(self._open().snapshot)

    def info(self) -> dict[str, Any]:
        """Describe the index.

        Returns
        -------
        dict
            The index's counts, its `bytes` on disk, its `format`, and the settings that it was built with.
            `stored_terms` and `stored_postings` are sums over the segments, and include deleted documents.
        """
        return self._open().snapshot.describe()

    def compare(
        self,
        by: Literal["df", "term"] | None = None,
        *,
        codes: "Mapping[str, OwnCode] | None" = None,
        of: Literal["ids", "frequencies", "positions"] = "ids",
    ) -> pa.Table:
        """Measure how large the lists would be under Golomb, varint and other codes, leaving out deleted documents.

        Parameters
        ----------
        by : {None, "df", "term"}
            None gives a row for each code. "df" gives a row for each code in each band of list length. "term" gives a
            row for each list, with a column for each code.
        codes : dict, optional
            Your own codes by name, to be measured beside ours. Each is a `codes.Code`, whose `bits` is given a list's
            values, or a function that is given a list's ids and the universe, and returns a number of bits.
        of : {"ids", "frequencies", "positions"}
            Which part of the index's lists to measure.

        Returns
        -------
        pyarrow.Table
            The bits of payload under each code. With ``by=None`` it also has the bytes of padding, skip tables and
            dictionary, and the total.

        Raises
        ------
        QueryError
            If the index was built without the frequencies or positions that `of` asks for.
        ValueError
            If one of your codes raises an error, or returns something that is not a number of bits.

        Examples
        --------
        >>> table = gapindex.build(["fig"] * 100, "figs.idx").compare(by="term")
        >>> table.select(["term", "varint", "golomb"]).to_pylist()
        [{'term': 'fig', 'varint': 800, 'golomb': 100}]
        """
        request = import_whole("gapindex.report.comparison").checked_request(by, of, codes)
        return _releasing(
            import_whole("gapindex.report.index_sizes").compare_index, self._open().snapshot, request
        ).table()

    def sizes(self) -> dict[str, int]:
        """Break the index's size down by part.

        Returns
        -------
        dict
            The bytes of payload, padding, skips, dictionary, documents and so on. They add up to the size on disk.
        """
        return dict(import_whole("gapindex.report.index_sizes").split_bytes(self._open().snapshot))

    def check(self) -> None:
        """Verify every checksum, decode every list, and check that no name occurs twice.

        Raises
        ------
        CorruptIndexError
            If the index is damaged. The message names the first damaged file.
        """
        snapshot = self._open().snapshot
        verify(Snapshot(self._storage.for_reading(), snapshot.manifest_bytes) if self._storage.is_remote else snapshot)


def _count_part(queries: list[str | Query], first: int, index: Index, threads: int) -> Offsets:
    return index._open().count_many(queries, threads, first)


def _rank_part(
    queries: Any,
    _first: int,
    index: Index,
    where: str | Query | None,
    within: Within,
    options: RankOptions,
    threads: int,
) -> list[Ranked]:
    return _releasing(rank_all, index._open(), queries, where, index._as_sets(within), options, threads)


def _batch_threads(threads: int | None, executor: Executor | None) -> int:
    return _checked_threads(threads) if threads is not None else core_count() if executor is None else 1


def _releasing(work: Callable[..., Result], *arguments: Any) -> Result:
    """Call a function, and if it fails, keep its traceback from holding the index's files mapped after `close`."""
    try:
        return work(*arguments)
    except BaseException as error:
        del arguments
        traceback.clear_frames(error.__traceback__)
        raise


def _unmasked(within: Iterable[Any], documents: int) -> Iterable[Any]:
    """Turn a mask into ids, and give anything else back as it is."""
    if hasattr(within, "__array__"):
        flags = as_column(within, "id")
    elif isinstance(within, list | tuple) and within and isinstance(within[0], bool | np.bool_):
        flags = np.array(within, object)
    else:
        return within
    if flags.dtype == object and any(isinstance(flag, bool | np.bool_) for flag in flags[:1000]):
        for place, flag in enumerate(flags):
            if not isinstance(flag, bool | np.bool_):
                raise TypeError(f"a mask has only True and False, but at position {place} it has {flag!r:.40}")
    elif flags.dtype != np.bool_:
        return within
    if len(flags) != documents:
        raise ValueError(f"a mask needs a boolean for each of the {documents:,} documents, and this has {len(flags):,}")
    return np.flatnonzero(flags)


def _in_bytes(megabytes: float) -> int:
    return int(min(megabytes * 2**20, sys.maxsize))


def _checked_count(count: int, name: str) -> int:
    if type(count) is int and 0 <= count <= sys.maxsize:
        return count
    return as_bounded(count, name, 0, sys.maxsize)


def _checked_text(text: str) -> str:
    if not isinstance(text, str):
        raise TypeError(f"a text is a str, not {type(text).__name__}")
    return text


def _checked_threads(threads: int) -> int:
    return as_bounded(threads, "threads", 1, 1024)


def _checked_ids(ids: Iterable[int], documents: int) -> Ids:
    checked = as_unsigned(ids, np.uint32, "id")
    if len(checked) and checked.max() >= documents:
        at = int((checked >= documents).argmax())
        raise ValueError(f"id {checked[at]} at position {at} is beyond the index's {documents:,} documents")
    return checked


def open_manifest(
    storage: Storage, manifest_bytes: bytes, tokenizer: Tokenizer | None, cache_mb: float, threads: int = 1
) -> Index:
    """Open the index as this manifest describes it, whatever has been committed since."""
    return Index(Snapshot(storage.for_reading(), manifest_bytes, _in_bytes(cache_mb)), tokenizer, cache_mb, threads)


def _unpickle(
    path: Path | Storage, manifest_bytes: bytes, tokenizer: Tokenizer | None, cache_mb: float, threads: int = 1
) -> Index:
    """Open the same snapshot that was pickled, since ids mean nothing in another.

    A failure is raised on first use, because an error during unpickling would hang a multiprocessing pool.
    """
    try:
        return open_manifest(storage_at(path), manifest_bytes, tokenizer, cache_mb, threads)
    except (CorruptIndexError, StoreError) as error:
        index = open_manifest(storage_at(path), manifests.Manifest(manifests.Settings()).to_bytes(), None, cache_mb)
        index.close()
        index._why_closed = f"is no longer as it was when it was pickled, or cannot be reached ({error}): open it again"
        return index


def _reopen(path: Path, manifest: object, tokenizer: Tokenizer | None, cache_mb: float) -> Index:
    """Load a pickle of release 0.1.0. Its manifest is made of objects whose attributes are the keys of format 1."""
    fields = {"format": "gapindex", "version": 1, **json.loads(json.dumps(manifest, default=vars))}
    return _unpickle(path, manifests.with_checksum(fields), tokenizer, cache_mb)


def open(
    path: StrPath,
    *,
    cache_mb: float = DEFAULT_CACHE_MB,
    tokenizer: Tokenizer | None = None,
    threads: int = 1,
    storage_options: StorageOptions = None,
) -> Index:
    """Open an index for reading. It takes no lock and writes nothing.

    Parameters
    ----------
    path : str or path
        The index's folder, or its URL. A URL starts with s3://, gs://, az:// or https://, and needs the extra
        ``gapindex[cloud]``.
    cache_mb : float
        The most memory, in MB, for caching the decoded lists of terms that recur. 0 turns that cache off. A second
        cache, for pages of terms and names, may take as much again, and is allowed 32 MB at least. For a URL, a
        third keeps up to twice this much of the bytes that were fetched.
    tokenizer : callable, optional
        The function that cuts text queries into tokens. Pass it if the index was built with one, or from token lists.
    threads : int
        The most threads that one count, search or ranking may use. The results are the same with any number. More than
        one helps with queries that take a millisecond or so, unless your own threads already keep the cores busy.
    storage_options : dict, optional
        The options of obstore's ``from_url`` for a URL, such as ``endpoint`` or ``region``.

    Returns
    -------
    Index
        The index as it is now. Open it again to see later changes.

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
    threads = _checked_threads(threads)
    return Index(Snapshot.latest(storage_at(path, storage_options), _in_bytes(cache_mb)), tokenizer, cache_mb, threads)
