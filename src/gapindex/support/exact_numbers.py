"""Arrays that hold any mix of whole numbers and doubles exactly.

Such an array is of int64 if it can be, and otherwise of float64. If neither holds all its numbers, as with 0.5 beside
2**53 + 1, it is an array of Python's own numbers. numpy sorts and compares all three exactly. None has a NaN.
"""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from gapindex.support import arrays

Numbers = NDArray[Any]

_BEYOND_INT64 = 2.0**63


def from_python(numbers: list[int | float]) -> Numbers:
    for dtype in (np.int64, np.float64):
        with suppress(OverflowError):
            if (array := np.array(numbers, dtype)).tolist() == numbers:
                return narrowed(array)
    return np.array(numbers, object)


def narrowed(numbers: Numbers) -> Numbers:
    """Give the same numbers in the first of the three forms that holds them."""
    if numbers.dtype == object:
        return from_python(numbers.tolist())
    if numbers.dtype == np.int64 or ((np.abs(numbers) < _BEYOND_INT64) & (numbers == np.floor(numbers))).all():
        return numbers.astype(np.int64, copy=False)
    return numbers + 0.0  # This turns -0.0 into 0.0.


def _are_doubles(numbers: Numbers) -> bool:
    if numbers.dtype != np.int64:
        return bool(numbers.dtype == np.float64)
    doubles = numbers.astype(np.float64)
    return bool((doubles < _BEYOND_INT64).all() and (doubles.astype(np.int64) == numbers).all())


def joined(parts: Sequence[Numbers]) -> Numbers:
    if len({part.dtype for part in parts}) == 1 or all(map(_are_doubles, parts)):
        return np.concatenate(parts)
    return np.concatenate([part.astype(object) for part in parts])


def to_arrow(numbers: Numbers, as_integers: bool) -> pa.Array:
    """Give int64 or doubles, as asked. If doubles cannot hold the numbers, give a union in which each has its type."""
    if as_integers:
        return arrays.from_numpy(numbers)
    if _are_doubles(numbers := narrowed(numbers) if numbers.dtype == object else numbers):
        return arrays.from_numpy(numbers.astype(np.float64, copy=False))
    listed, types = numbers.tolist(), (pa.float64(), pa.int64(), pa.decimal128(38))
    choices = [0 if isinstance(each, float) else 1 if -(2**63) <= each < 2**63 else 2 for each in listed]
    children = [
        pa.array([each if choice == child else None for each, choice in zip(listed, choices, strict=True)], kind)
        for child, kind in enumerate(types)
    ]
    return pa.UnionArray.from_sparse(pa.array(choices, pa.int8()), children, ["double", "int64", "decimal"])
