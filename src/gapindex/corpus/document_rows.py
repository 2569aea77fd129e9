"""The rows that describe documents, and quick checks of their text."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa

from gapindex.corpus.sources import DOCUMENTS, File
from gapindex.names import to_arrow
from gapindex.native import arrays


def file_documents(files: Sequence[File]) -> pa.Table:
    """The DOCUMENTS rows of whole files."""
    cells: list[Any] = list(chain.from_iterable(files))  # zip(*files) would make an iterator for each
    names, sizes, times = cells[0::3], cells[1::3], cells[2::3]
    columns = [to_arrow(names), pa.nulls(len(files), pa.string()), _integers(sizes), _integers(times)]
    return pa.Table.from_arrays(columns, schema=DOCUMENTS)


def record_documents(names: pa.Array, file: File | None) -> pa.Table:
    """The DOCUMENTS rows of records that came from one file, or from none."""
    count = len(names)
    if file is None:
        origin = [pa.nulls(count, column.type) for column in list(DOCUMENTS)[1:]]
    else:
        row = (to_arrow([file.name]), _integers([file.size]), _integers([file.mtime_ns]))
        origin = [pa.repeat(cell[0], count) for cell in row]
    return pa.Table.from_arrays([names, *origin], schema=DOCUMENTS)


def nulls_hold_bytes(strings: pa.Array) -> bool:
    """Arrow lets a null keep the text that it replaced."""
    if not strings.null_count:
        return False
    valid = np.unpackbits(np.frombuffer(strings.buffers()[0], np.uint8), bitorder="little")[strings.offset :]
    return bool(np.diff(arrays.to_text(strings)[0])[valid[: len(strings)] == 0].any())


def holds_utf8(strings: pa.Array) -> bool:
    try:
        strings.validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True


def rows_not_utf8(strings: pa.Array, suspects: list[int]) -> list[int]:
    """Arrow passes over nulls, so one call, which lets go of the GIL once, mostly clears all the suspects."""
    if not suspects:
        return []
    valid = np.zeros(len(strings), np.bool_)
    valid[suspects] = True
    buffers = [pa.py_buffer(np.packbits(valid, bitorder="little")), *strings.buffers()[1:]]
    if holds_utf8(pa.Array.from_buffers(strings.type, len(strings), buffers)):
        return []
    return [row for row in suspects if not holds_utf8(strings.slice(row, 1))]


def is_utf8(data: bytes) -> bool:
    """Check without making a str; what is not ASCII is checked without the GIL."""
    return data.isascii() or holds_utf8(arrays.from_bytes([data]))


def count_lines(data: bytes) -> int:
    """Count line feeds: several times quicker than `bytes.count`, and without the GIL."""
    return int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))


def _integers(values: Sequence[int]) -> pa.Array:
    return arrays.from_numpy(np.array(values, np.int64))
