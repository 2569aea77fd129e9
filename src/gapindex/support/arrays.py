"""These convert between Arrow and numpy by buffers. Arrow's own conversions import pandas, which is slow."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]
Codes = NDArray[np.uint64]
Ids = NDArray[np.uint32]
Offsets = NDArray[np.int64]

_LARGE = pa.large_string()
_OFFSET_TYPES = {pa.string(): np.int32, _LARGE: np.int64}


def whole(column: pa.Array | pa.ChunkedArray) -> pa.Array:
    if isinstance(column, pa.Array):
        return column
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()


def from_numpy(values: NDArray[Any]) -> pa.Array:
    buffer = pa.py_buffer(np.ascontiguousarray(values))
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [None, buffer])


def to_numpy(column: pa.Array | pa.ChunkedArray) -> NDArray[Any]:
    """View a column of integers or doubles that has no nulls."""
    array = whole(column)
    values = np.frombuffer(array.buffers()[1] or b"", str(array.type), array.offset + len(array))
    return values[array.offset :]


def from_text(starts: Offsets, text: Bytes | bytes, kind: pa.DataType = _LARGE) -> pa.Array:
    offsets = starts.astype(_OFFSET_TYPES[kind], copy=False)
    if offsets[-1] != starts[-1]:
        raise ValueError(f"{starts[-1]:,} bytes are too many for one Arrow {kind} array")
    return pa.Array.from_buffers(kind, len(starts) - 1, [None, pa.py_buffer(offsets), pa.py_buffer(text)])


def from_bytes(texts: Sequence[bytes], kind: pa.DataType = _LARGE) -> pa.Array:
    return from_text(starts_of(np.fromiter(map(len, texts), np.int64, len(texts))), b"".join(texts), kind)


def from_strings(strings: Iterable[str], kind: pa.DataType = _LARGE) -> pa.Array:
    return from_bytes(list(map(str.encode, strings)), kind)


def to_text(column: pa.Array | pa.ChunkedArray) -> tuple[Offsets, Bytes]:
    """Return a string column as (starts, text). The i-th string is text[starts[i] : starts[i + 1]]."""
    array = whole(column)
    if not len(array):
        return np.zeros(1, np.int64), np.zeros(0, np.uint8)
    _, offsets, text = array.buffers()
    starts = np.frombuffer(offsets, _OFFSET_TYPES[array.type], array.offset + len(array) + 1)[array.offset :]
    return starts.astype(np.int64, copy=False), np.frombuffer(text or b"", np.uint8)


def starts_of(lengths: NDArray[Any], first: int = 0) -> Offsets:
    """Return where each of these lengths starts when they are laid end to end, and then where the last one ends."""
    starts = np.empty(len(lengths) + 1, np.int64)
    starts[0] = first
    starts[1:] = lengths
    return np.cumsum(starts, out=starts)


def from_mask(mask: NDArray[np.bool_]) -> pa.Array:
    return pa.Array.from_buffers(pa.bool_(), len(mask), [None, to_bitmap(mask)])


def to_mask(flags: pa.Array | pa.ChunkedArray) -> NDArray[np.bool_]:
    """Convert a column of booleans that has no nulls."""
    return to_numpy(flags.cast(pa.uint8())).astype(np.bool_)


def to_bitmap(mask: NDArray[np.bool_]) -> pa.Buffer:
    return pa.py_buffer(np.packbits(mask, bitorder="little"))
