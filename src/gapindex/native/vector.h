// Vector is a growable array, like std::vector but for three things that our loops need.
//
// It cannot be copied implicitly. Cython turns std::bad_alloc into MemoryError only around calls that are declared to
// throw, so a failed copy would end the process. It can leave new items uninitialised. And all but its growth is inlined.
#pragma once
#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <new>
#include <type_traits>
#include <utility>

// Growing moves the items as bytes, so an item must not point into itself.
template <class T>
class Vector {
    T* items = nullptr;
    size_t used = 0, room = 0;

    __attribute__((noinline)) void reallocate(size_t count) {
        void* const moved = count <= PTRDIFF_MAX / sizeof(T) ? std::realloc((void*)items, count * sizeof(T)) : nullptr;
        if (!moved) throw std::bad_alloc();
        items = static_cast<T*>(moved);
        room = count;
    }

    void make_room(size_t count) {
        if (__builtin_expect(count > room, 0)) reallocate(std::max(count, std::max(2 * used, 32 / sizeof(T))));
    }

public:
    Vector() = default;
    explicit Vector(size_t count) { resize(count); }
    Vector(Vector&& other) noexcept { swap(other); }
    Vector& operator=(Vector&& other) noexcept {
        Vector(std::move(other)).swap(*this);
        return *this;
    }
    ~Vector() {
        clear();
        if (items) std::free(items);
    }

    void reserve(size_t count) {
        if (count > room) reallocate(count);
    }
    void shrink_to_fit() {
        if (used == room) return;
        Vector smaller;  // Shrinking in place would leave holes in the heap.
        smaller.append(begin(), end());
        swap(smaller);
    }
    void resize_uninitialized(size_t count) {
        if (count < used) return truncate(count);
        make_room(count);
        if constexpr (!std::is_trivial_v<T>) std::uninitialized_value_construct(end(), items + count);
        used = count;
    }
    void resize(size_t count) {
        const size_t old_size = used;
        resize_uninitialized(count);
        if constexpr (std::is_trivial_v<T>)
            if (count > old_size) std::fill(items + old_size, end(), T());
    }
    void assign(size_t count, T item) {
        resize_uninitialized(count);
        std::fill(begin(), end(), item);
    }
    void push_back(T item) {
        make_room(used + 1);
        new (items + used++) T(std::move(item));
    }
    void append(const T* first, const T* last) {
        make_room(used + (last - first));
        used = std::uninitialized_copy(first, last, end()) - items;
    }
    void copy_from(Vector& other) {
        clear();
        append(other.begin(), other.end());
    }

    void truncate(size_t count) noexcept {
        std::destroy(items + count, end());
        used = count;
    }
    void pop_back() noexcept { truncate(used - 1); }
    void clear() noexcept { truncate(0); }
    void swap(Vector& other) noexcept {
        std::swap(items, other.items);
        std::swap(used, other.used);
        std::swap(room, other.room);
    }

    bool empty() const { return !used; }
    size_t size() const { return used; }
    size_t capacity() const { return room; }
    T* data() const { return items; }
    T* begin() const { return items; }
    T* end() const { return items + used; }
    T& operator[](size_t i) const { return items[i]; }
    T& back() const { return items[used - 1]; }
};
