"""The rows that describe documents: each one's name, and the file that it came from."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa

from gapindex.corpus.sources import File
from gapindex.support import arrays
from gapindex.support.document_schema import DOCUMENTS
from gapindex.support.names import to_arrow


def file_documents(files: Sequence[File]) -> pa.Table:
    """Return the DOCUMENTS rows of files that are one document each."""
    cells: list[Any] = list(chain.from_iterable(files))  # zip(*files) would make an iterator for each file.
    names, sizes, times = cells[0::3], cells[1::3], cells[2::3]
    columns = [to_arrow(names), pa.nulls(len(files), pa.string()), _integers(sizes), _integers(times)]
    return pa.Table.from_arrays(columns, schema=DOCUMENTS)


def record_documents(names: pa.Array, file: File | None) -> pa.Table:
    """Return the DOCUMENTS rows of records. `file` is None if they did not come from a file."""
    count = len(names)
    if file is None:
        origin = [pa.nulls(count, column.type) for column in list(DOCUMENTS)[1:]]
    else:
        row = (to_arrow([file.name]), _integers([file.size]), _integers([file.mtime_ns]))
        origin = [pa.repeat(cell[0], count) for cell in row]
    return pa.Table.from_arrays([names, *origin], schema=DOCUMENTS)


def _integers(values: Sequence[int]) -> pa.Array:
    return arrays.from_numpy(np.array(values, np.int64))
