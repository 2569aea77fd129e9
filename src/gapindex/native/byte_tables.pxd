from libc.stdint cimport uint8_t


cdef extern from "gapindex/native/byte_tables.h" nogil:
    struct ByteTables:
        uint8_t[256][8] places
        uint8_t[256] ones

    const ByteTables BYTE_TABLES
