cdef extern from "gapindex/native/cpu.h":
    enum:
        HAS_AVX2


# Points a module's kernels at the best ones that these capabilities allow.
ctypedef void (*KernelChooser)(unsigned capabilities) noexcept

cdef int register_kernels(KernelChooser choose) except -1
