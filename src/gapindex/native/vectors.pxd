from libc.stdint cimport int64_t, uint8_t, uint32_t


cdef extern from "gapindex/native/vector.h" nogil:
    # Use this and never libcpp.vector, which leaves some allocations unguarded.
    cppclass vector "Vector" [T]:
        vector()
        vector(size_t count) except +

        void resize(size_t count) except +  # New items are zero.
        void resize_uninitialized(size_t count) except +
        void reserve(size_t count) except +
        void shrink_to_fit() except +
        void assign(size_t count, const T& item) except +
        void push_back(const T& item) except +
        void append(const T* first, const T* last) except +
        void copy_from(vector& other) except +

        void truncate(size_t count)  # `count` must not exceed the size.
        void push_within_capacity "push_back"(const T& item)
        void pop_back()
        void clear()
        void swap(vector& other)

        bint empty() const
        size_t size() const
        size_t capacity() const
        T* data()
        T* begin()
        T* end()
        T& operator[](size_t i)
        T& back()


cdef object take_bytes(vector[uint8_t]& values)
cdef object take_ids(vector[uint32_t]& values)
cdef object take_id_view(vector[uint32_t]& values)
cdef object take_offsets(vector[int64_t]& values)
