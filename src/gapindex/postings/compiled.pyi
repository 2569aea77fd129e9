from gapindex.postings.lengths import Lengths
from gapindex.postings.options import Codec, CodecEntry
from gapindex.support.arrays import Bytes, Ids, Offsets

BLOCK_IDS: int
MAXIMUM_KEY_BITS: int
CODECS: dict[Codec, CodecEntry]
CODECS_BY_ID: dict[int, CodecEntry]

def blocks_decoded() -> int: ...

class Encoded:
    data: Bytes
    m: Offsets
    nbytes: Offsets
    payload_bits: Offsets
    skip_bytes: Offsets

def anchor_after(starts: Offsets, ids: Ids, universe: int, state: tuple[int, int]) -> tuple[int, int]: ...
def encode_ids(
    starts: Offsets, ids: Ids, universe: int, codec_id: int, state: tuple[int, int] | None = None, fixed_m: int = 0
) -> Encoded: ...
def encode_frequencies(
    starts: Offsets, ids: Ids, frequencies: Ids, lengths: Lengths | None, codec_id: int
) -> Encoded: ...
def encode_positions(starts: Offsets, frequencies: Ids, positions: Ids, codec_id: int) -> Encoded: ...
def encode_permutation(rows: Ids) -> Bytes: ...
