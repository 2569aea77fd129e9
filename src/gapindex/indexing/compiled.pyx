"""The compiled loops that invert and reorder documents."""

include "term_table.pxi"
include "repeats.pxi"
include "occurrences.pxi"
include "inverter.pxi"
include "bisection.pxi"
