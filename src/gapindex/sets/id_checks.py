"""These functions check users' ids and convert them to arrays."""

import operator
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gapindex.postings.options import MAX_UNIVERSE
from gapindex.support.arguments import as_unsigned
from gapindex.support.arrays import Ids


def checked_ids(values: Iterable[int], universe: int | None) -> tuple[Ids, int]:
    """Return the ids as an array, and their universe. Raise unless the ids ascend and lie inside it."""
    ids = as_unsigned(values, np.uint32, "id")
    if (out_of_order := ids[1:] <= ids[:-1]).any():
        at = int(out_of_order.argmax()) + 1
        fault = "repeats the one before it" if ids[at] == ids[at - 1] else f"is below the {ids[at - 1]} before it"
        raise ValueError(f"id {ids[at]} at position {at} {fault}: ids must ascend (numpy.unique makes them)")
    needed = int(ids[-1]) + 1 if len(ids) else 0
    universe = needed if universe is None else operator.index(universe)
    if not 0 <= universe <= MAX_UNIVERSE:
        raise ValueError(f"the universe must be from 0 to 2**32, not {universe}")
    if universe < needed:
        at = int(np.searchsorted(ids, universe))
        raise ValueError(f"id {ids[at]} at position {at} is outside the universe of {universe}")
    return ids, universe


def as_id(value: Any) -> int:
    """Return the id that equals the value, as a set of ints would judge it, or -1 if none does."""
    try:
        whole = int(value)
    except (TypeError, ValueError, OverflowError):
        return -1
    return whole if 0 <= whole < MAX_UNIVERSE and whole == value else -1


def as_probes(values: Iterable[Any]) -> NDArray[np.int64]:
    """Return `as_id` of each value, in an array of the same shape."""
    if isinstance(values, str | bytes) or not isinstance(values, Iterable):
        raise TypeError(f"contains takes a sequence of integers, not {type(values).__name__}; for one, use `in`")
    array = np.asarray(values) if hasattr(values, "__array__") else np.fromiter(values, object)
    if array.dtype.kind not in "iu":
        return np.fromiter(map(as_id, array.flat), np.int64, array.size).reshape(array.shape)
    return np.where((array >= 0) & (array < MAX_UNIVERSE), array.astype(np.int64), -1)
