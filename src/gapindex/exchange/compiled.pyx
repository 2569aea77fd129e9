"""The loops over other engines' files, compiled."""

include "list_scans.pxi"
include "ciff_messages.pxi"
