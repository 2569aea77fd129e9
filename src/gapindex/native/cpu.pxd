cdef extern from "gapindex/native/cpu.h":
    enum:
        HAS_AVX2


# A chooser points a module's function pointers at the best kernels that these capabilities allow.
ctypedef void (*KernelChooser)(unsigned capabilities) noexcept

cdef int register_kernels(KernelChooser choose) except -1
