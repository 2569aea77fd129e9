"""These functions check users' arguments, and convert integers to arrays that native code can read."""

import operator
from bisect import bisect_left
from collections.abc import Iterable
from itertools import islice
from typing import Any, SupportsIndex, TypeVar

import numpy as np
from numpy.typing import NDArray

Integer = TypeVar("Integer", bound=np.integer[Any])
Unsigned = TypeVar("Unsigned", np.uint32, np.uint64)

BATCH = 1 << 16  # At most this many Python objects are held at a time.


def as_unsigned(values: Iterable[Any], dtype: type[Unsigned], what: str = "value") -> NDArray[Unsigned]:
    """Return `values` as a contiguous array of `dtype`. The result may be the caller's array, so never write to it.

    `values` may be any iterable, including an Arrow array or a pandas Series. A float is accepted if it is whole and
    too small to have been rounded. An error names the item by `what`, and gives its position.
    """
    return _as_array(values, dtype, what)


def as_signed(values: Iterable[Any], what: str = "value") -> NDArray[np.int64]:
    """Return `values` as a contiguous array of int64, by the rules of `as_unsigned`."""
    return _as_array(values, np.int64, what)


def as_bounded(number: SupportsIndex, name: str, low: int, high: int) -> int:
    """Return the argument called `name` as a plain int, or raise unless it is from `low` to `high`."""
    if isinstance(number, (bool, np.bool_)) or not hasattr(number, "__index__"):
        raise TypeError(f"{name} must be an integer, not {type(number).__name__}")
    whole = operator.index(number)
    if not low <= whole <= high:
        raise ValueError(f"{name} must be from {low} to {high}, not {_shown(whole)}")
    return whole


def as_names(names: str | Iterable[str], function: str) -> list[str]:
    """Return one name or several as a list. An Arrow array is accepted too."""
    if hasattr(names, "to_pylist"):
        names = names.to_pylist()
    listed = list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]
    if strangers := [name for name in listed if not isinstance(name, str)]:
        raise TypeError(f"{function} takes names, which are str, not {strangers[0]!r}; Index.names gives those of ids")
    return listed


def as_column(values: object, what: str) -> NDArray[Any]:
    """Return `values` as a plain array, or raise unless it has one dimension and no masked items."""
    array = np.asarray(values)
    if array.ndim != 1:
        raise ValueError(f"{what}s must have one dimension, not shape {array.shape}")
    # A plain ndarray is ruled out first, because touching np.ma imports it.
    if type(values) is not np.ndarray and isinstance(values, np.ma.MaskedArray):
        _refuse_missing(np.ma.getmaskarray(values), what)
    return array


def _as_array(values: Iterable[Any], dtype: type[Integer], what: str) -> NDArray[Integer]:
    if isinstance(values, str | bytes | bytearray) or not isinstance(values, Iterable):
        raise TypeError(f"{what}s must be a sequence of integers, not {type(values).__name__}")
    if isinstance(values, range):
        return _from_range(values, dtype, what)
    if hasattr(values, "__array__"):
        return _from_array(as_column(values, what), dtype, what)
    return _from_objects(values, dtype, what)


def _from_array(array: NDArray[Any], dtype: type[Integer], what: str) -> NDArray[Integer]:
    if array.dtype.kind not in "iuf":
        return _from_objects(array, dtype, what)
    if array.size and not np.can_cast(array.dtype, dtype):
        limits = np.iinfo(dtype)
        if array.dtype.kind == "f":
            # Arrow and pandas turn integers into floats when one is null, so the error should name the null.
            _refuse_missing(np.isnan(array), what)
            wide = array.astype(np.promote_types(array.dtype, np.float64), copy=False)
            unfit = (wide != np.floor(wide)) | (np.abs(wide) >= _exact_below(array.dtype))
            unfit |= (wide < limits.min) | (wide > limits.max)
        else:
            unfit = (array < limits.min) | (array > limits.max)
        position = int(unfit.argmax())
        _checked(array[position], position, limits, what)
    return np.require(array, dtype, ["C_CONTIGUOUS", "ALIGNED"])


def _from_range(span: range, dtype: type[Integer], what: str) -> NDArray[Integer]:
    limits = np.iinfo(dtype)
    if span:
        _checked(span[0], 0, limits, what)
        head = span[: np.iinfo(np.intp).max]  # bisect needs a length that fits in a machine word.
        position = bisect_left(head, True, key=lambda item: not limits.min <= item <= limits.max)
        if position < len(head):
            _checked(span[position], position, limits, what)
    # Modular arithmetic is exact at the limits of the type, where np.arange(start, stop, step) is not.
    array = np.arange(len(span), dtype=np.uint64)
    array *= np.uint64(span.step % 2**64)
    array += np.uint64(span.start % 2**64)
    return array.astype(dtype, copy=False)


def _from_objects(items: Iterable[Any], dtype: type[Integer], what: str) -> NDArray[Integer]:
    limits = np.iinfo(dtype)
    remaining = iter(items)
    batches = [np.empty(0, dtype)]
    start = 0
    while batch := list(islice(remaining, BATCH)):
        if set(map(type, batch)) != {int} or min(batch) < limits.min or max(batch) > limits.max:
            batch = [_checked(item, position, limits, what) for position, item in enumerate(batch, start)]
        batches.append(np.array(batch, dtype))
        start += len(batch)
    return np.concatenate(batches)


def _checked(item: Any, position: int, limits: "np.iinfo[Any]", what: str) -> int:
    """Return one item as an int within `limits`, or raise an error that says what is wrong with it."""
    place = f"{what} at position {position}"
    is_float = isinstance(item, float | np.floating)
    if item is None or (is_float and np.isnan(item)):
        raise ValueError(f"{place} is missing")
    if is_float:
        if not item.is_integer():
            raise ValueError(f"{place} is not a whole number: {item}")
        whole = int(item)
    elif isinstance(item, bool | np.bool_ | np.ndarray) or not hasattr(item, "__index__"):
        raise TypeError(f"{place} must be an integer, not {type(item).__name__}")
    else:
        whole = operator.index(item)
    if whole < limits.min:
        raise ValueError(f"{place} is {f'below {limits.min}' if limits.min else 'negative'}: {_shown(whole)}")
    if whole > limits.max:
        raise ValueError(f"{place} is above {limits.max}: {_shown(whole)}")
    if is_float and abs(whole) >= _exact_below(np.result_type(item)):
        raise ValueError(f"{place} is a float so large that it may have been rounded: {item}; pass integers")
    return whole


def _refuse_missing(missing: NDArray[np.bool_], what: str) -> None:
    if missing.any():
        raise ValueError(f"{what} at position {missing.argmax()} is missing")


def _exact_below(dtype: np.dtype[Any]) -> int:
    """Return the magnitude from which one float can stand for several integers."""
    return 2 << int(np.finfo(dtype).nmant)


def _shown(number: int) -> str:
    return str(number) if number.bit_length() <= 128 else f"a number of {number.bit_length()} bits"
