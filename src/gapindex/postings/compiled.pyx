"""This extension holds the codecs, and reads and writes lists."""

include "codecs/buckets.pxi"
include "codecs/registry.pxi"
include "cursor.pxi"
include "details.pxi"
include "positions.pxi"
include "encoder.pxi"
include "permutation.pxi"
