"""The zigzag mapping turns signed values into unsigned ones, which the codes can take."""

from collections.abc import Iterable
from typing import Any, SupportsIndex, overload

import numpy as np
from numpy.typing import NDArray

from gapindex.support.arguments import as_signed, as_unsigned


@overload
def zigzag(values: int | np.integer[Any]) -> int: ...
@overload
def zigzag(values: Iterable[SupportsIndex]) -> NDArray[np.uint64]: ...
def zigzag(values: int | np.integer[Any] | Iterable[SupportsIndex]) -> int | NDArray[np.uint64]:
    """Map 0, -1, 1, -2... to 0, 1, 2, 3..., so that the codes can take signed values.

    Parameters
    ----------
    values : int or iterable of int
        In the range of int64.

    Returns
    -------
    int or numpy.ndarray of uint64
        An int if `values` is a single integer, and otherwise an array.
    """
    if isinstance(values, int | np.integer):
        return int(zigzag([values])[0])
    signed = as_signed(values)
    folded: NDArray[np.uint64] = (signed.view(np.uint64) << 1) ^ (signed >> 63).view(np.uint64)
    return folded


@overload
def unzigzag(values: int | np.integer[Any]) -> int: ...
@overload
def unzigzag(values: Iterable[SupportsIndex]) -> NDArray[np.int64]: ...
def unzigzag(values: int | np.integer[Any] | Iterable[SupportsIndex]) -> int | NDArray[np.int64]:
    """Undo `zigzag`.

    Parameters
    ----------
    values : int or iterable of int
        From 0 to 2**64 - 1.

    Returns
    -------
    int or numpy.ndarray of int64
        An int if `values` is a single integer, and otherwise an array.
    """
    if isinstance(values, int | np.integer):
        return int(unzigzag([values])[0])
    folded = as_unsigned(values, np.uint64)
    return (folded >> 1).view(np.int64) ^ -(folded & 1).view(np.int64)
