"""The parts of reading JSON and CSV that look at every byte."""

include "json_boundaries.pxi"
include "json_columns.pxi"
include "csv_boundaries.pxi"
