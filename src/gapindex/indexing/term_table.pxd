# An open-addressing hash table that numbers terms in the order they turn up.

from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from gapindex.native.terms cimport Text
from gapindex.native.vectors cimport vector


cdef enum:
    INLINE_BYTES = 15


cdef struct Key:
    # A short term itself, zero-padded, so that a lookup touches one cache line; or else a long term's head and hash.
    uint64_t head
    uint64_t tail  # its top byte is the term's size, so it is 0 only in an empty slot


cdef struct Slot:
    Key key
    uint32_t term
    uint32_t last_document  # counted from 1


cdef struct TermTable:
    Slot* slots
    size_t capacity  # at least twice the terms
    vector[uint8_t] text
    vector[int64_t] starts


cdef int make_room(TermTable* table, size_t more) except -1 nogil
cdef void free_slots(TermTable* table) noexcept nogil
cdef void find_homes(
    TermTable* table, const uint8_t* text, const uint32_t* edges, size_t count, Key* keys, Slot** slots
) noexcept nogil
cdef Slot* find_or_insert(TermTable* table, Slot* home, Key key, Text token) except NULL nogil


cdef inline bint surely_holds(const Slot* slot, Key key) noexcept nogil:
    return not (slot.key.head ^ key.head | slot.key.tail ^ key.tail | key.tail >> 60)  # a size from 16 up is long
