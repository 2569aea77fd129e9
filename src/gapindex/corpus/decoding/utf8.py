"""Checking that bytes are UTF-8: much text without the GIL and without making a str."""

import numpy as np
import pyarrow as pa

from gapindex.support import arrays


def holds_utf8(strings: pa.Array) -> bool:
    try:
        strings.validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True


def rows_not_utf8(strings: pa.Array, suspects: list[int]) -> list[int]:
    """Which of the suspects are invalid. Mostly none is, and one call shows it, with the other rows masked as null."""
    if not suspects:
        return []
    valid = np.zeros(len(strings), np.bool_)
    valid[suspects] = True
    buffers = [pa.py_buffer(np.packbits(valid, bitorder="little")), *strings.buffers()[1:]]
    if holds_utf8(pa.Array.from_buffers(strings.type, len(strings), buffers)):
        return []
    return [row for row in suspects if not holds_utf8(strings.slice(row, 1))]


def is_utf8(data: bytes) -> bool:
    """ASCII, the usual case, needs no call to Arrow. Nor does a short text, which Python decodes in less time."""
    if data.isascii():
        return True
    if len(data) > 1 << 16:
        return holds_utf8(arrays.from_bytes([data]))
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True
