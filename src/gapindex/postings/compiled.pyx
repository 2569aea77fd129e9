"""This extension holds the codecs, and reads and writes lists."""

include "anchors.pxi"
include "codecs/buckets.pxi"
include "codecs/registry.pxi"
include "cursor.pxi"
include "details.pxi"
include "encoder.pxi"
include "permutation.pxi"
