"""The values of a field, as DocumentBatch holds them: a list of texts for each document."""

import numpy as np
import pyarrow as pa

from gapindex.support import arrays
from gapindex.support.value_lists import ValueLists, with_counts


def without_blanks(values: pa.Array, starts: arrays.Offsets | None = None) -> pa.LargeListArray:
    """Group strings by document, and leave out the null and the empty ones.

    The i-th document has values[starts[i] : starts[i + 1]]. Without `starts`, each has one.
    """
    offsets, text = arrays.to_text(values)
    filled = np.diff(offsets) > 0
    kept = arrays.from_text(np.append(offsets[:-1][filled], offsets[-1]), text)
    before = arrays.starts_of(filled)
    return pa.LargeListArray.from_arrays(arrays.from_numpy(before if starts is None else before[starts]), kept)


def as_keywords(values: pa.LargeListArray) -> ValueLists:
    """Leave out the values that are only white space, and keep each distinct one in memory once."""
    from pyarrow import compute

    is_kept = ~arrays.to_mask(compute.ascii_is_space(values.values))
    keywords = values.values if is_kept.all() else values.values.filter(arrays.from_mask(is_kept))
    counts = np.diff(arrays.starts_of(is_kept)[arrays.to_numpy(values.offsets)])
    return with_counts(counts, keywords.dictionary_encode())
