"""Ranks many queries, a few in each job, and gathers the results in one table."""

from collections.abc import Iterable, Sequence
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from gapindex.errors import QueryError
from gapindex.query.compiled import Searcher
from gapindex.query.objects import Query
from gapindex.query.rank_options import RankOptions
from gapindex.query.statistics import Statistics
from gapindex.sets.compiled import IdSet, from_ids
from gapindex.store.rows_by_id import names_of
from gapindex.support import arrays, names
from gapindex.support.arrays import Ids
from gapindex.support.workers import Workers

Ranked = tuple[Ids, NDArray[np.float32]]
Wanted = str | Sequence[str] | Query

_JOBS_PER_THREAD, _MOST_IN_A_JOB = 8, 32


def keyed_queries(queries: Any) -> list[tuple[Any, Wanted]]:
    """A mapping, a pandas Series and (key, query) pairs have their own keys. Anything else is numbered from 0."""
    if isinstance(queries, str | Query) or not isinstance(queries, Iterable) or hasattr(queries, "columns"):
        raise TypeError("rank_many takes a list or a dict of queries; for one, use rank")
    if hasattr(queries, "items"):
        return list(queries.items())
    listed = queries.to_pylist() if hasattr(queries, "to_pylist") else list(queries)
    return listed if all(isinstance(each, tuple) and len(each) == 2 for each in listed) else list(enumerate(listed))


def rank_all(
    searcher: Searcher,
    queries: list[tuple[Any, Wanted]],
    where: str | Query | None,
    within: list[IdSet] | None,
    options: RankOptions,
    threads: int,
) -> list[Ranked]:
    searcher.prepare_to_rank(Statistics, options)
    if where is not None:  # It is the same for every query, so it is worked out once.
        sizes = (segment.entry.documents for segment in searcher.snapshot.segments)
        within = list(map(from_ids, searcher.local_hits(where, within), sizes))
    step = min(len(queries) // (_JOBS_PER_THREAD * threads) + 1, _MOST_IN_A_JOB)
    parts = (queries[first : first + step] for first in range(0, len(queries), step))
    with Workers(threads) as workers:
        jobs = (partial(_rank_each, searcher, part, within, options) for part in parts)
        return [ranked for results in workers.run(jobs) for ranked in results]


def _rank_each(
    searcher: Searcher, queries: list[tuple[Any, Wanted]], within: list[IdSet] | None, options: RankOptions
) -> list[Ranked]:
    results = []
    for key, wanted in queries:
        try:
            results.append(searcher.rank(Statistics, wanted, None, within, options, 1))
        except QueryError as error:
            raise QueryError(f"query {key!r}: {error.args[0]}", error.position) from None
        except TypeError as error:
            raise TypeError(f"query {key!r}: {error}") from None
    return results


def as_table(searcher: Searcher, keys: list[Any], results: list[Ranked]) -> pa.Table:
    counts = np.array([len(ids) for ids, _ in results], np.int64)
    ids = np.concatenate([np.zeros(0, np.uint32), *(ids for ids, _ in results)])
    scores = np.concatenate([np.zeros(0, np.float32), *(scores for _, scores in results)])
    distinct, places = np.unique(ids, return_inverse=True)
    if all(isinstance(key, Integral) and -(2**63) <= int(key) < 2**63 for key in keys):
        labels = arrays.from_numpy(np.array(keys, np.int64))
    else:
        labels = names.to_arrow(list(map(str, keys)))
    return pa.table(
        {
            "query": labels.take(arrays.from_numpy(np.repeat(np.arange(len(keys)), counts))),
            "rank": arrays.from_numpy(np.arange(1, len(ids) + 1) - np.repeat(arrays.starts_of(counts)[:-1], counts)),
            "id": arrays.from_numpy(ids),
            "name": names.to_arrow(names_of(searcher.snapshot, distinct)).take(arrays.from_numpy(places)),
            "score": arrays.from_numpy(scores),
        }
    )
