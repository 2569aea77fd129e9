"""The codecs, and the reading and writing of lists, compiled."""

include "codecs/buckets.pxi"
include "codecs/registry.pxi"
include "cursor.pxi"
include "details.pxi"
include "positions.pxi"
include "encoder.pxi"
include "permutation.pxi"
