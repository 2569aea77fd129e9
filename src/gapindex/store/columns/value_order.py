"""Puts a field's values in order. Keywords go by their folded forms, and those that fold alike make one group."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gapindex.support import arrays
from gapindex.support.arrays import Offsets
from gapindex.support.value_lists import Items
from gapindex.text.analyzer import Analyzer


class ValueOrder(NamedTuple):
    distinct: Items  # These are the distinct values, in ascending order.
    groups: Offsets  # Each distinct value has a group's number, counted from 0.
    places: Offsets  # Each item has its place among the distinct values.
    terms: pa.Array | None = None  # Each group of keywords has its folded form.


def order_of(items: Items, analyzer: Analyzer) -> ValueOrder:
    if not isinstance(items, pa.Array):
        distinct, places = np.unique(items, return_inverse=True)
        return ValueOrder(distinct, np.arange(len(distinct)), places)
    encoded = items.dictionary_encode()
    folded = _folded(encoded.dictionary, analyzer)
    both = pa.Table.from_arrays([folded, encoded.dictionary], ["folded", "written"])
    order = pc.sort_indices(both, [("folded", "ascending"), ("written", "ascending")])
    folded, is_first = folded.take(order), np.ones(len(order), np.bool_)
    is_first[1:] = arrays.to_mask(pc.not_equal(folded[1:], folded[:-1]))
    places = np.argsort(arrays.to_numpy(order))[arrays.to_numpy(encoded.indices)]
    terms = folded.filter(arrays.from_mask(is_first))
    return ValueOrder(encoded.dictionary.take(order), np.cumsum(is_first) - 1, places, terms)


def _folded(keywords: pa.Array, analyzer: Analyzer) -> pa.Array:
    if arrays.to_mask(pc.string_is_ascii(keywords)).all():
        folded = pc.ascii_lower(keywords) if analyzer.folds_case else keywords
    else:
        folded = arrays.from_strings(map(analyzer.fold_keyword, keywords.to_pylist()))
    return pc.ascii_trim_whitespace(folded)
