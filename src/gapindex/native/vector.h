// Vector is a std::vector that cannot be copied implicitly.
//
// Cython turns std::bad_alloc into MemoryError only around calls that are declared to throw. An assignment is not such
// a call, so a failed copy would end the process. vectors.pxd declares every method that allocates as throwing.
#pragma once
#include <algorithm>
#include <type_traits>
#include <vector>

// This allocator leaves new items uninitialised, for buffers that a kernel is about to fill.
template <class T>
struct UninitializedAllocator : std::allocator<T> {
    template <class U>
    struct rebind {
        using other = UninitializedAllocator<U>;
    };
    template <class U, class... Arguments>
    void construct(U* place, Arguments&&... arguments) {
        if constexpr (sizeof...(Arguments) || !std::is_trivial_v<U>) new (place) U(std::forward<Arguments>(arguments)...);
    }
};

template <class T>
struct Vector : std::vector<T, UninitializedAllocator<T>> {
    using Base = std::vector<T, UninitializedAllocator<T>>;

    Vector() = default;
    explicit Vector(size_t count) { resize(count); }
    Vector(Vector&&) = default;
    Vector& operator=(Vector&&) = default;

    T* begin() { return Base::data(); }
    T* end() { return Base::data() + Base::size(); }

    void resize(size_t count) {
        const size_t old_size = Base::size();
        Base::resize(count);
        if constexpr (std::is_trivial_v<T>)
            if (count > old_size) std::fill(begin() + old_size, end(), T());
    }
    void resize_uninitialized(size_t count) { Base::resize(count); }
    void truncate(size_t count) noexcept { Base::erase(Base::begin() + count, Base::end()); }

    void append(const T* first, const T* last) {
        const size_t old_size = Base::size();
        Base::resize(old_size + (last - first));
        std::copy(first, last, begin() + old_size);
    }
    void copy_from(Vector& other) {
        Base::clear();
        append(other.begin(), other.end());
    }
};
