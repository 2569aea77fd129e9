from gapindex.native.terms cimport Text


cdef Text opening_headers(Text file) noexcept nogil
