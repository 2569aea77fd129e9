"""The system calls for many files at a time. From Python, the threads would queue for the GIL after each."""


cdef extern from "Python.h":
    bytes encode_path "PyUnicode_EncodeFSDefault"(str path)

include "bulk_listing.pxi"
include "bulk_reading.pxi"
