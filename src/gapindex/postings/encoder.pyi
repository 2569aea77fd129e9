from gapindex.postings.batch import Codec
from gapindex.support.arrays import Bytes, Ids, Offsets

class Encoded:
    data: Bytes
    m: Offsets
    nbytes: Offsets
    payload_bits: Offsets
    skip_bytes: Offsets

def encode_ids(starts: Offsets, ids: Ids, universe: int, codec: Codec, fixed_m: int = 0) -> Encoded: ...
def encode_frequencies(starts: Offsets, frequencies: Ids) -> Encoded: ...
def encode_positions(starts: Offsets, frequencies: Ids, positions: Ids) -> Encoded: ...
