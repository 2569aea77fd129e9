"""Measures each list of a batch under every code."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gapindex.codes import optimal_k
from gapindex.postings.batches.batch import ListBatch
from gapindex.postings.compiled import BLOCK_IDS, CODECS, MAXIMUM_KEY_BITS, encode_ids
from gapindex.postings.options import Codec
from gapindex.report.baselines import block_sizes, detail_sizes, interpolative_bits, roaring_bytes
from gapindex.report.list_values import Part, values_in
from gapindex.store.list_writer import AnchorState, encode_details
from gapindex.support.arrays import Offsets, starts_of

_WITHOUT_PARAMETER = ("uint32", "varint", "group_varint", "stream_vbyte", "bit_packing", "gamma", "delta")
_OTHER_CODECS = [name for name in CODECS if name != "golomb"]
CODES = (
    *_WITHOUT_PARAMETER,
    "rice",
    "golomb",
    "elias_fano",
    "interpolative",
    *_OTHER_CODECS,
    "bound",
    "roaring",
    "partitioned_elias_fano",
)
# The other codes depend on the ids ascending within a known universe.
DETAIL_CODES = (*_WITHOUT_PARAMETER, "rice", *CODECS)


class Sizes(NamedTuple):
    """The sizes under one code. Each array has an item for each list."""

    payload_bits: NDArray[Any]  # These are whole numbers, except for the bound.
    padding_bits: Offsets
    skip_bytes: Offsets


def measure(lists: ListBatch, universe: int, state: AnchorState | None = None) -> dict[str, Sizes]:
    distinct, places = np.unique(lists.df, return_inverse=True)

    def for_each(function: Callable[[int], float]) -> NDArray[Any]:
        """Apply a function of df to each list, calling it once for each distinct df. An empty list gets 0."""
        return np.array([function(df) if df else 0 for df in distinct.tolist()])[places]

    def in_blocks(code: str, low_widths: Offsets | None = None) -> Sizes:
        return _split(*block_sizes(lists.starts, lists.ids, universe, code, low_widths))

    golomb = as_stored(lists, universe, "golomb")
    return {
        **{code: in_blocks(code) for code in _WITHOUT_PARAMETER},
        "rice": in_blocks("rice", for_each(lambda df: optimal_k(df / universe))),
        "golomb": golomb,
        "elias_fano": in_blocks("elias_fano", for_each(lambda df: (universe // df).bit_length() - 1)),
        **{name: as_stored(lists, universe, name, state) for name in _OTHER_CODECS},
        # These two code a list whole. They have no blocks, so they are charged Golomb's padding and skips.
        "interpolative": golomb._replace(payload_bits=interpolative_bits(lists.starts, lists.ids, universe)),
        "bound": golomb._replace(payload_bits=for_each(lambda df: _log2_choose(universe, df)).astype(np.float64)),
        # Roaring's format has a directory of its own, which counts as payload.
        "roaring": Sizes(8 * roaring_bytes(lists.starts, lists.ids), *np.zeros((2, len(lists)), np.int64)),
        "partitioned_elias_fano": in_blocks("partitioned_elias_fano"),
    }


def measure_details(lists: ListBatch, part: Part) -> dict[str, Sizes]:
    """Measure the frequencies or the positions."""
    values, posting_starts = values_in(lists, part)
    value_starts, key_bits = posting_starts[lists.starts], MAXIMUM_KEY_BITS if part == "frequencies" else 0
    counts = np.diff(value_starts)
    densities, places = np.unique(counts / (counts + np.diff(starts_of(values)[value_starts])), return_inverse=True)
    rice_k = np.array(list(map(optimal_k, densities.tolist())), np.int64)[places]

    def in_runs(code: str) -> Sizes:
        return _split(*detail_sizes(lists.starts, posting_starts, values, key_bits, code, rice_k))

    def encoded_by(codec: Codec) -> Sizes:
        encoded = encode_details(lists, part, codec)
        return _split(encoded.payload_bits, encoded.nbytes, encoded.skip_bytes)

    return {code: encoded_by(code) if code in CODECS else in_runs(code) for code in DETAIL_CODES}


def as_stored(lists: ListBatch, universe: int, codec: Codec, state: AnchorState | None = None) -> Sizes:
    encoded = encode_ids(lists.starts, lists.ids, universe, CODECS[codec].id, state)
    moved = last_id_bits(lists.df, universe, codec)
    return _split(encoded.payload_bits + moved, encoded.nbytes, encoded.skip_bytes - (moved + 7) // 8)


def last_id_bits(df: Offsets, universe: int, codec: Codec) -> Offsets:
    """Give the bits of each list's skip table that count as payload, since the codec keeps last ids only there."""
    if not CODECS[codec].leaves_last_ids:
        return np.zeros(len(df), np.int64)
    return np.where(df > BLOCK_IDS, -(-df // BLOCK_IDS) * (universe - 1).bit_length(), 0)


def _split(payload_bits: Offsets, nbytes: Offsets, skip_bytes: Offsets) -> Sizes:
    return Sizes(payload_bits, 8 * (nbytes - skip_bytes) - payload_bits, skip_bytes)


def _log2_choose(n: int, k: int) -> float:
    if min(k, n - k) <= 64:  # Here the log-gammas of a large n would cancel most of their digits.
        return math.log2(math.comb(n, k))
    return (math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)) / math.log(2)


def whole_bytes(bits: int) -> int:
    return (bits + 7) // 8
