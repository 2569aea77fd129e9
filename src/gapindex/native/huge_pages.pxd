cdef extern from * nogil:
    """
    #include <cstdint>
    #include <sys/mman.h>
    static inline void prefer_huge_pages(void* address, size_t size) {
    #ifdef MADV_HUGEPAGE
        const uintptr_t huge = 1 << 21, start = (uintptr_t(address) + huge - 1) & -huge;
        const uintptr_t end = (uintptr_t(address) + size) & -huge;
        if (start < end) madvise((void*)start, end - start, MADV_HUGEPAGE);
    #endif
    }
    """
    # Use this for large arrays. Small pages fault 512 times as often, and random access to them also misses the TLB.
    void prefer_huge_pages(void* address, size_t size)
