"""This extension holds the tokeniser."""

include "characters.pxi"
include "scanner.pxi"
include "term_list.pxi"
