"""This chooses between the vector kernels and the portable kernels, by what the processor can do."""

import os


cdef extern from "gapindex/native/cpu.h":
    const char* VECTOR_UNIT
    unsigned detect_capabilities()

cdef unsigned capabilities
cdef vector[KernelChooser] choosers


cdef int register_kernels(KernelChooser choose) except -1:
    """Call `choose` now, and again whenever the capabilities change."""
    choosers.push_back(choose)
    choose(capabilities)
    return 0


def kernels():
    return VECTOR_UNIT.decode() if capabilities & HAS_AVX2 else "portable"


def allow_simd(bint allowed):
    global capabilities
    cdef size_t i
    capabilities = detect_capabilities() if allowed else 0
    for i in range(choosers.size()):
        choosers[i](capabilities)


allow_simd(os.environ.get("GAPINDEX_SIMD", "").lower() != "off")
