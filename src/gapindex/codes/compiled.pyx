# cython: embedsignature=True, embedsignature.format=clinic
"""The textbook codes' loops, compiled."""

include "kernels.pxi"
include "adaptive_kernels.pxi"
include "geometric.pxi"
