from libc.stdint cimport uint64_t

from gapindex.text.scanner cimport Window


cdef enum:
    RECENT_BITS = 11  # so that it stays in the first cache beside the window


cdef struct Recent:
    # Codes of one text's short tokens. A newer one pushes an older one out, so some repeats get through.
    uint64_t codes[1 << RECENT_BITS]


cdef void forget(Recent* recent) noexcept nogil
cdef void drop_repeats(Recent* recent, Window* window) noexcept nogil
