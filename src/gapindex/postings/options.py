"""The choices in how lists are stored."""

from typing import Literal

Codec = Literal["golomb", "adaptive"]
Detail = Literal["docs", "freqs", "positions"]

MAX_UNIVERSE = 1 << 32

# The ids that segments and PostingList bytes store, as in codecs/block_codec.pxd. One is never reused.
GOLOMB, ADAPTIVE_1, ADAPTIVE = 1, 2, 3
CODEC_IDS: dict[Codec, int] = {"golomb": GOLOMB, "adaptive": ADAPTIVE}  # of the codecs that are written
CODEC_NAMES: dict[int, Codec] = {GOLOMB: "golomb", ADAPTIVE_1: "adaptive", ADAPTIVE: "adaptive"}
