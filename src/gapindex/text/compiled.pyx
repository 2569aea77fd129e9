"""This extension holds the tokeniser, and what tests terms against patterns."""

include "characters.pxi"
include "scanner.pxi"
include "term_list.pxi"
include "edits.pxi"
