"""Reads the documents' lengths in tokens, for ranking."""

import numpy as np
from numpy.typing import NDArray

from gapindex.store.document_tables import document_groups
from gapindex.store.segment import Segment
from gapindex.store.stored_lists import stored_lists
from gapindex.support import arrays


def lengths_by_id(segment: Segment) -> NDArray[np.int64]:
    """Give the lengths by local id. If an imported file gave none, they are added up from the frequencies."""
    columns = [rows["length"] for rows in document_groups(segment, ["length"])]
    if any(column.null_count for column in columns):
        lengths = np.zeros(segment.entry.documents, np.int64)
        for lists in stored_lists(segment.dictionary, "freqs"):
            np.add.at(lengths, lists.ids, np.asarray(lists.frequencies, np.int64))
        return lengths
    lengths = np.concatenate(list(map(arrays.to_numpy, columns)))
    rows = segment.names.rows()
    return lengths if rows is None else lengths[rows]
