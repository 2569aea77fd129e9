"""The scanners of HTML and XML, compiled."""

from libc.stdint cimport uint8_t

ctypedef const uint8_t* At  # This is a place in the file that is being scanned.

include "html_scanner.pxi"
include "xml_scanner.pxi"
