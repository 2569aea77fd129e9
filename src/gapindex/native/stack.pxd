cdef extern from * nogil:
    """
    #include <cstdint>
    #include <pthread.h>
    static inline uintptr_t find_stack_limit() {
    #ifdef __APPLE__
        return uintptr_t(pthread_get_stackaddr_np(pthread_self())) - pthread_get_stacksize_np(pthread_self());
    #else
        pthread_attr_t attributes;
        void* lowest = nullptr;
        size_t size;
        if (pthread_getattr_np(pthread_self(), &attributes)) return 0;
        pthread_attr_getstack(&attributes, &lowest, &size);
        pthread_attr_destroy(&attributes);
        return uintptr_t(lowest);
    #endif
    }
    static inline size_t stack_below(const void* variable) {
        static thread_local uintptr_t limit = find_stack_limit();
        return uintptr_t(variable) - limit;
    }
    """
    # Return the bytes left on this thread's stack below a local variable, or a huge number if that is unknown.
    size_t stack_below(const void* variable)
