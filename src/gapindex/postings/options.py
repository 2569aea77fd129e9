"""These are the options for how lists are stored."""

from typing import Literal, NamedTuple

Codec = str  # This is a name registered in codecs/registry.pxi.
Detail = Literal["docs", "freqs", "positions"]

MAX_UNIVERSE = 1 << 32

GOLOMB, ADAPTIVE_1 = 1, 2  # Format 1 had only these two codecs, and stored no codec id.


class CodecEntry(NamedTuple):
    """This is what Python code needs to know about a codec."""

    id: int  # Segments and PostingList bytes store it, so it is never reused. It is below 255.
    name: Codec
    leaves_last_ids: bool = False  # A long list's blocks omit their last ids, which the skip table holds.
    # A user who picks a codec for small lists wants a small dictionary too. Larger pages and a higher level give one.
    term_page_rows: int = 1024
    zstd_level: int = 3
