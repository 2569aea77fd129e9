# cython: embedsignature=True, embedsignature.format=clinic
"""This extension holds the loops of the textbook codes."""

include "kernels.pxi"
include "adaptive_kernels.pxi"
include "geometric.pxi"
