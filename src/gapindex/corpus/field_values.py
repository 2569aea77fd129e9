"""The values of a field, as DocumentBatch holds them: a list of texts for each document."""

import numpy as np
import pyarrow as pa

from gapindex.corpus.read_options import ReadOptions
from gapindex.errors import CorpusError
from gapindex.support import arrays

PATH_FIELD = "path"


def without_blanks(values: pa.Array, starts: arrays.Offsets | None = None) -> pa.LargeListArray:
    """Group strings by document, and leave out the null and the empty ones.

    The i-th document has values[starts[i] : starts[i + 1]]. Without `starts`, each has one.
    """
    offsets, text = arrays.to_text(values)
    filled = np.diff(offsets) > 0
    kept = arrays.from_text(np.append(offsets[:-1][filled], offsets[-1]), text)
    before = arrays.starts_of(filled)
    return pa.LargeListArray.from_arrays(arrays.from_numpy(before if starts is None else before[starts]), kept)


def of_files(names: pa.Array | pa.ChunkedArray, options: ReadOptions) -> list[pa.LargeListArray]:
    """Return the fields of files that are one document each. Such a file has a path, and no other value."""
    columns = (names if name == PATH_FIELD else pa.nulls(len(names), pa.large_string()) for name in options.fields)
    return list(map(without_blanks, columns))


def refuse_record_fields(options: ReadOptions, label: str) -> None:
    """Refuse any field but the path, for a corpus in which every file is one document."""
    for name in options.fields:
        if name != PATH_FIELD:
            raise CorpusError(
                f"{label}: no field {name!r} (`fields`); a file that is a document has only {PATH_FIELD!r}, "
                "and `records=True` reads files of records"
            )
