"""A filter says which names a row group may hold. It is used for corpora whose names come in no order.

It is a Golomb-coded set of the names' hashes. It takes a byte for each name, and its false positive rate is 1 in 64.
"""

import numpy as np
import pyarrow as pa

from gapindex.sets.compiled import IdSet, all_of, from_ids
from gapindex.sets.posting_list import PostingList
from gapindex.store.compiled import CheckedFile, hash_names
from gapindex.store.segment import framed_list
from gapindex.support import arrays

_KEY_BITS = 22


def hashes_of(names: pa.Array | pa.ChunkedArray) -> arrays.Offsets:
    chunks = names.chunks if isinstance(names, pa.ChunkedArray) else [names]
    return np.concatenate([np.zeros(0, np.int64), *(hash_names(*arrays.to_text(chunk)) for chunk in chunks)])


def _keys(names: pa.Array | pa.ChunkedArray) -> arrays.Ids:
    keys = np.sort((hashes_of(names).view(np.uint64) >> np.uint64(64 - _KEY_BITS)).astype(np.uint32))
    return np.concatenate([keys[:1], keys[1:][keys[1:] != keys[:-1]]])  # np.unique hashes, which is far slower.


def make_filter(names: pa.ChunkedArray) -> bytes:
    return PostingList(_keys(names), 1 << _KEY_BITS).to_bytes()


def as_probes(names: pa.Array) -> IdSet:
    return from_ids(_keys(names), 1 << _KEY_BITS)


def may_hold_any(file: CheckedFile, start: int, end: int, probes: IdSet) -> bool:
    """Say whether the filter in the bytes [start, end) has any of the probes."""
    with framed_list(file, start, end, probes.universe) as stored:
        return len(all_of([probes, stored])) > 0
