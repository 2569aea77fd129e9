"""Bloom filters over the names of a row group, for corpora whose names come in no order: a byte a name.

A name sets four bits of one 64-bit word (docs/format.md). About 3% of other names find theirs set too.
"""

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from gapindex.store.name_scans import hash_names
from gapindex.support import arrays

FILTER_BYTES = 1 << 16


def hashes_of(names: pa.Array | pa.ChunkedArray) -> arrays.Offsets:
    chunks = names.chunks if isinstance(names, pa.ChunkedArray) else [names]
    return np.concatenate([np.zeros(0, np.int64), *(hash_names(*arrays.to_text(chunk)) for chunk in chunks)])


def _probes(names: pa.Array | pa.ChunkedArray) -> tuple[NDArray[np.uint64], NDArray[np.uint64]]:
    hashes = hashes_of(names).view(np.uint64)
    masks = np.zeros(len(hashes), np.uint64)
    for shift in (0, 6, 12, 18):
        masks |= np.uint64(1) << (hashes >> np.uint64(shift) & np.uint64(63))
    return hashes >> np.uint64(51), masks


def make_filter(names: pa.ChunkedArray) -> bytes:
    words = np.zeros(FILTER_BYTES // 8, np.uint64)
    np.bitwise_or.at(words, *_probes(names))
    return words.tobytes()


def may_hold_any(stored: bytes, names: pa.Array) -> bool:
    places, masks = _probes(names)
    return bool((np.frombuffer(stored, np.uint64)[places] & masks == masks).any())
