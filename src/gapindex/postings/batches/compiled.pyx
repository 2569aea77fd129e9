"""This extension builds and combines batches."""

include "batch_builder.pxi"
include "combine.pxi"
