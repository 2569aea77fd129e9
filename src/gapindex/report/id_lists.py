"""The comparison for lists of ids from anywhere."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from gapindex.postings.batch import MAX_UNIVERSE, ListBatch
from gapindex.report.comparison import By, Comparison, Overhead, check_by
from gapindex.sets.posting_list import PostingList, checked_ids
from gapindex.store.list_streams import in_batches
from gapindex.support import arrays
from gapindex.support.arguments import as_bounded


def compare(
    lists: Iterable[Iterable[int]] | Mapping[Any, Iterable[int]], universe: int | None = None, by: By = None
) -> pa.Table:
    """What ascending lists of ids take under each code: overall, or `by` "df" or "term". See `Index.compare`.

    A mapping's keys name its lists; otherwise their positions do. All share one universe: by default the least that
    holds every id, and every PostingList's own universe.
    """
    if isinstance(lists, str | bytes | os.PathLike) or not isinstance(lists, Iterable):
        raise TypeError(f"lists must be an iterable or a mapping of lists of ids, not {type(lists).__name__}")
    return compare_named(lists.items() if isinstance(lists, Mapping) else enumerate(lists), universe, by).table()


def compare_named(named: Iterable[tuple[Any, Iterable[int]]], universe: int | None, by: By) -> Comparison:
    check_by(by)
    given = None if universe is None else as_bounded(universe, "universe", 0, MAX_UNIVERSE)
    names, lists, least = [], [], 0
    for name, values in named:
        try:
            ids, needed = checked_ids(values, given)
        except (TypeError, ValueError) as error:
            kind = TypeError if isinstance(error, TypeError) else ValueError
            raise kind(f"list {name!r}: {error}") from None
        names.append(str(name).encode("utf-8", "backslashreplace"))
        lists.append(ids.copy())  # a generator may fill the same array again
        least = max(least, needed, values.universe if isinstance(values, PostingList) else 0)
    starts = arrays.starts_of(np.fromiter(map(len, lists), np.int64))
    # Unlike an index's, these lists may be empty and their names in any order: they are measured, never merged.
    joined = ListBatch(arrays.from_bytes(names), starts, np.concatenate([np.zeros(0, np.uint32), *lists]))
    return Comparison(in_batches(joined), least if given is None else given, Overhead(), by)
