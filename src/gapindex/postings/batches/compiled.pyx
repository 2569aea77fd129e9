"""The building and combining of batches, compiled."""

include "batch_builder.pxi"
include "combine.pxi"
