"""The choices in how lists are stored."""

from typing import Literal, NamedTuple

Codec = str  # It is a name in codecs/registry.pxi.
Detail = Literal["docs", "freqs", "positions"]

MAX_UNIVERSE = 1 << 32

GOLOMB, ADAPTIVE_1 = 1, 2  # Format 1 stored no codec's id, and had these two codecs.


class CodecEntry(NamedTuple):
    """What Python code needs to know of a codec."""

    id: int  # Segments and PostingList bytes store it, so it is never reused. It is below 255.
    name: Codec
    leaves_last_ids: bool = False  # The blocks of a long list leave their last ids to the skip table.
    # Whoever picks smaller lists wants a smaller dictionary too, which larger pages and a higher level give.
    term_page_rows: int = 1024
    zstd_level: int = 3
