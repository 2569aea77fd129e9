from libc.stdint cimport uint8_t, uint32_t, uint64_t


# In `set_bits` and `list_bits`, bit i stands for the id low + i.
cdef void set_bits(uint64_t* words, uint32_t low, const uint32_t* ids, size_t count) noexcept nogil
cdef void copy_bits(uint64_t* words, uint64_t low, uint64_t high, const uint8_t* data) noexcept nogil
cdef uint64_t (*count_bits)(const uint64_t* words, size_t count) noexcept nogil
cdef int list_bits(const uint64_t* words, size_t count, uint32_t low, vector[uint32_t]& out) except -1 nogil
