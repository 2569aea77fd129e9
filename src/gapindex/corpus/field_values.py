"""The values of a field, as DocumentBatch holds them: a list of texts for each document."""

from collections.abc import Sequence
from itertools import chain

import numpy as np
import pyarrow as pa

from gapindex.corpus.read_options import ReadOptions
from gapindex.errors import CorpusError
from gapindex.support import arrays

PATH_FIELD = "path"


def as_lists(starts: arrays.Offsets, values: pa.Array) -> pa.LargeListArray:
    """The i-th document has values[starts[i] : starts[i + 1]]."""
    return pa.LargeListArray.from_arrays(arrays.from_numpy(starts), values)


def from_rows(rows: Sequence[Sequence[bytes]]) -> pa.LargeListArray:
    counts = np.fromiter(map(len, rows), np.int64, len(rows))
    return as_lists(arrays.starts_of(counts), arrays.from_bytes(list(chain.from_iterable(rows))))


def without_blanks(values: pa.Array, starts: arrays.Offsets | None = None) -> pa.LargeListArray:
    """Group strings, by default one to a document, and leave out those that take no bytes: the null and the empty."""
    offsets, text = arrays.to_text(values)
    filled = np.diff(offsets) > 0
    kept = arrays.from_text(np.append(offsets[:-1][filled], offsets[-1]), text)
    before = arrays.starts_of(filled)
    return as_lists(before if starts is None else before[starts], kept)


def of_files(names: pa.Array | pa.ChunkedArray, options: ReadOptions) -> list[pa.LargeListArray]:
    """A whole file has a path. The other fields are those of the records beside it."""
    return [without_blanks(names) if name == PATH_FIELD else from_rows([()] * len(names)) for name in options.fields]


def refuse_record_fields(options: ReadOptions, label: str) -> None:
    """For a corpus of whole files."""
    for name in options.fields:
        if name != PATH_FIELD:
            raise CorpusError(
                f"{label}: no field {name!r} (`fields`); a file that is a document has only {PATH_FIELD!r}, "
                "and `records=True` reads files of records"
            )
