cdef enum:
    HAS_AVX2 = 1  # This is the value in cpu.h, which is not included here because the intrinsics are slow to parse.


# A chooser points a module's function pointers at the best kernels that these capabilities allow.
ctypedef void (*KernelChooser)(unsigned capabilities) noexcept

cdef int register_kernels(KernelChooser choose) except -1
