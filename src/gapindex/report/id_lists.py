"""The comparison for lists of ids from anywhere."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from gapindex.postings.batches.batch import ListBatch
from gapindex.postings.batches.batch_streams import in_batches
from gapindex.postings.options import MAX_UNIVERSE
from gapindex.report.comparison import By, Comparison, Overhead, check_by
from gapindex.sets.id_checks import checked_ids
from gapindex.sets.posting_list import PostingList
from gapindex.support import arrays
from gapindex.support.arguments import as_bounded


def compare(
    lists: Iterable[Iterable[int]] | Mapping[Any, Iterable[int]], universe: int | None = None, by: By = None
) -> pa.Table:
    """Measure what lists of ids take under Golomb, varint and other codes. `Index.compare` does so for an index.

    Parameters
    ----------
    lists : iterable or mapping
        Each is a `PostingList`, or ascending ids. A mapping's keys name its lists; otherwise their positions do.
    universe : int, optional
        How many ids there could be. By default the least that holds every id, and every PostingList's own universe.
    by : {None, "df", "term"}
        A row for each code; for each code in each band of list length; or for each list, with a column a code.

    Returns
    -------
    pyarrow.Table
        Payload bits, and overall also the bytes of padding and skips, and their total.

    Raises
    ------
    ValueError
        If a list does not ascend or leaves the universe; the message names the list and the position.

    Examples
    --------
    >>> table = gapindex.compare({"tens": range(0, 1000, 10)}, universe=1000, by="term")
    >>> table.select(["term", "varint", "golomb"]).to_pylist()
    [{'term': 'tens', 'varint': 800, 'golomb': 498}]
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
    return Comparison(
        ((batch, None) for batch in in_batches(joined)), least if given is None else given, Overhead(), by
    )
