"""The compiled loops that read and write other engines' files."""

include "list_scans.pxi"
include "ciff_messages.pxi"
