"""Compares the codes on lists of ids that come from outside an index."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from gapindex.postings.batches.batch import ListBatch
from gapindex.postings.batches.batch_streams import in_batches
from gapindex.postings.options import MAX_UNIVERSE
from gapindex.report.comparison import By, Comparison, Overhead, Request, checked_request
from gapindex.report.own_codes import OwnCode
from gapindex.sets.id_checks import checked_ids
from gapindex.sets.posting_list import PostingList
from gapindex.support import arrays
from gapindex.support.arguments import as_bounded


def compare(
    lists: Iterable[Iterable[int]] | Mapping[Any, Iterable[int]],
    universe: int | None = None,
    by: By = None,
    *,
    codes: Mapping[str, OwnCode] | None = None,
) -> pa.Table:
    """Measure how large lists of ids are under Golomb, varint and other codes. For an index, use `Index.compare`.

    Parameters
    ----------
    lists : iterable or mapping
        The lists. Each is a `PostingList`, or ids in ascending order. They are named by a mapping's keys, or otherwise
        by their positions.
    universe : int, optional
        How many ids are possible. The default is the smallest universe that holds every id, and every PostingList's own
        universe.
    by : {None, "df", "term"}
        None gives a row for each code. "df" gives a row for each code in each band of list length. "term" gives a row
        for each list, with a column for each code.
    codes : dict, optional
        Your own codes by name, to be measured beside ours. Each is a `codes.Code`, whose `bits` is given a list's
        values, or a function that is given a list's ids and the universe, and returns a number of bits.

    Returns
    -------
    pyarrow.Table
        The bits of payload under each code. With ``by=None`` it also has the bytes of padding and skip tables, and the
        total.

    Raises
    ------
    ValueError
        If a list does not ascend, or has an id outside the universe. The message names the list and the position.
        Also if one of your codes raises an error, or returns something that is not a number of bits.

    Examples
    --------
    >>> table = gapindex.compare({"tens": range(0, 1000, 10)}, universe=1000, by="term")
    >>> table.select(["term", "varint", "golomb"]).to_pylist()
    [{'term': 'tens', 'varint': 800, 'golomb': 498}]
    """
    return compare_lists(lists, universe, checked_request(by, "ids", codes)).table()


def compare_lists(
    lists: Iterable[Iterable[int]] | Mapping[Any, Iterable[int]], universe: int | None, request: Request
) -> Comparison:
    if isinstance(lists, str | bytes | os.PathLike) or not isinstance(lists, Iterable):
        raise TypeError(f"lists must be an iterable or a mapping of lists of ids, not {type(lists).__name__}")
    return compare_named(lists.items() if isinstance(lists, Mapping) else enumerate(lists), universe, request)


def compare_named(named: Iterable[tuple[Any, Iterable[int]]], universe: int | None, request: Request) -> Comparison:
    given = None if universe is None else as_bounded(universe, "universe", 0, MAX_UNIVERSE)
    names, lists, least = [], [], 0
    for name, values in named:
        try:
            ids, needed = checked_ids(values, given)
        except (TypeError, ValueError) as error:
            kind = TypeError if isinstance(error, TypeError) else ValueError
            raise kind(f"list {name!r}: {error}") from None
        names.append(str(name).encode("utf-8", "backslashreplace"))
        lists.append(ids.copy())  # A generator may fill the same array again.
        least = max(least, needed, values.universe if isinstance(values, PostingList) else 0)
    starts = arrays.starts_of(np.fromiter(map(len, lists), np.int64))
    # Unlike an index's lists, these may be empty and their names unsorted. That is safe as they are never merged.
    joined = ListBatch(arrays.from_bytes(names), starts, np.concatenate([np.zeros(0, np.uint32), *lists]))
    return Comparison(
        ((batch, None) for batch in in_batches(joined)), least if given is None else given, Overhead(), request
    )
