"""The parts of reading records that look at every byte or every item."""

include "json_boundaries.pxi"
include "json_columns.pxi"
include "csv_boundaries.pxi"
include "item_packer.pxi"
