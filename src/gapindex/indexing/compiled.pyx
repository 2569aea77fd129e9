"""The loops that invert and reorder documents, compiled."""

include "term_table.pxi"
include "repeats.pxi"
include "occurrences.pxi"
include "inverter.pxi"
include "bisection.pxi"
