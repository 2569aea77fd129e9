from libc.math cimport ceil, log, log1p
from libc.stdint cimport uint64_t


cdef inline uint64_t golomb_m(double p) noexcept nogil:
    """Return the smallest m for which (1-p)^m + (1-p)^(m+1) <= 1. It requires 2**-63 < p <= 1."""
    return 1 if p >= 0.5 else <uint64_t>ceil(log(2 - p) / -log1p(-p))
