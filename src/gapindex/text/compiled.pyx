"""The tokeniser, compiled."""

include "characters.pxi"
include "scanner.pxi"
include "term_list.pxi"
