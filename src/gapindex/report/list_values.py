"""The values that a code is given for each list: its gaps, its frequencies or its positions, each counted from 0."""

from typing import Literal, NamedTuple

import numpy as np

from gapindex.postings.batches.batch import ListBatch
from gapindex.support import arrays
from gapindex.support.arrays import Ids, Offsets

Part = Literal["ids", "frequencies", "positions"]


class ListValues(NamedTuple):
    values: Ids
    posting_starts: Offsets  # This says where each posting's values start, and where the last one's end.


def values_in(lists: ListBatch, part: Part) -> ListValues:
    one_each = np.arange(len(lists.ids) + 1)
    if part == "ids":
        return ListValues(_gaps(lists.ids, lists.starts), one_each)
    assert lists.frequencies is not None
    if part == "frequencies":
        return ListValues(lists.frequencies - np.uint32(1), one_each)
    assert lists.positions is not None
    starts = arrays.starts_of(lists.frequencies)
    return ListValues(_gaps(lists.positions, starts), starts)


def _gaps(ascending: Ids, starts: Offsets) -> Ids:
    """Each run of ascending numbers gives its first number, and then each gap minus one."""
    gaps, firsts = ascending.copy(), starts[starts < len(ascending)]
    gaps[1:] -= ascending[:-1] + np.uint32(1)
    gaps[firsts] = ascending[firsts]
    return gaps
