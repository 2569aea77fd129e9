"""A hash table that numbers the distinct terms. It uses linear probing, and holds short terms inline."""

from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcmp
from posix.mman cimport MAP_ANONYMOUS, MAP_FAILED, MAP_PRIVATE, PROT_READ, PROT_WRITE, mmap, munmap

from gapindex.native.compiled cimport count_work, vector
from gapindex.native.huge_pages cimport prefer_huge_pages
from gapindex.native.terms cimport Text, hash_text
from gapindex.native.words cimport load_word, prefetch


cdef enum:
    INLINE_BYTES = 15


cdef struct Key:
    # It holds a short term itself, zero-padded, so that a look-up touches one cache line. For a long term it holds the
    # first eight bytes and a hash.
    uint64_t head
    uint64_t tail  # Its top byte is the term's size, so it is 0 only in an empty slot.


cdef struct Slot:
    Key key
    uint32_t term
    uint32_t last_document  # counted from 1


cdef struct TermTable:
    Slot* slots
    size_t capacity  # at least twice the number of terms
    vector[uint8_t] text
    vector[int64_t] starts


cdef inline bint surely_holds(const Slot* slot, Key key) noexcept nogil:
    return not (slot.key.head ^ key.head | slot.key.tail ^ key.tail | key.tail >> 60)  # A size of 16 or more is long.


cdef Key[INLINE_BYTES + 1] MASKS
for _size in range(INLINE_BYTES + 1):
    MASKS[_size].tail, MASKS[_size].head = divmod((<object>1 << 8 * _size) - 1, 2**64)


cdef Slot* empty_slots(size_t count) except NULL nogil:
    cdef void* memory = mmap(NULL, count * sizeof(Slot), PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)
    if memory == MAP_FAILED:
        with gil:
            raise MemoryError
    prefer_huge_pages(memory, count * sizeof(Slot))
    # Write to each page now. One that is read first faults twice, and the second fault interrupts the other cores.
    cdef size_t page
    for page in range(count * sizeof(Slot) // 4096):
        (<uint8_t*>memory)[4096 * page] = 0
    return <Slot*>memory


cdef void free_slots(TermTable* table) noexcept nogil:
    if table.capacity:
        munmap(table.slots, table.capacity * sizeof(Slot))
    table.capacity = 0


cdef inline Key key_of(Text token) noexcept nogil:
    """Make the key of a token of 1 to 255 bytes. It reads 16 bytes even if the token is shorter."""
    cdef uint64_t size = <uint64_t>token.size << 56
    if token.size > INLINE_BYTES:
        return Key(load_word(token.data), hash_text(token) >> 8 | size)
    cdef Key mask = MASKS[token.size]
    return Key(load_word(token.data) & mask.head, load_word(token.data + 8) & mask.tail | size)


cdef inline size_t home_of(Key key, size_t capacity) noexcept nogil:
    cdef uint64_t mixed = key.head * <uint64_t>0x9E3779B97F4A7C15ULL + key.tail * <uint64_t>0xD6E8FEB86659FD93ULL
    return (mixed >> 32) * capacity >> 32


cdef int make_room(TermTable* table, size_t more) except -1 nogil:
    """Grow the table if need be, so that it is not reallocated during the next `more` insertions."""
    cdef size_t i, at, needed = 2 * (table.starts.size() + more), capacity = 2 * needed
    if needed <= table.capacity:
        return 0
    cdef Slot* slots = empty_slots(capacity)
    for i in range(table.capacity):
        if table.slots[i].key.tail:
            at = home_of(table.slots[i].key, capacity)
            while slots[at].key.tail:
                at = at + 1 if at + 1 < capacity else 0
            slots[at] = table.slots[i]
    free_slots(table)
    table.slots, table.capacity = slots, capacity
    return count_work(10 * capacity)


cdef void find_homes(
    TermTable* table, const uint8_t* text, const uint32_t* edges, size_t count, Key* keys, Slot** slots
) noexcept nogil:
    """Compute the tokens' keys and home slots, and prefetch all the slots before any is looked at."""
    cdef Slot* first = table.slots
    cdef size_t i, capacity = table.capacity
    cdef Key key
    for i in range(count):
        keys[i] = key = key_of(Text(text + edges[2 * i], edges[2 * i + 1] - edges[2 * i]))
        slots[i] = first + home_of(key, capacity)
        prefetch(slots[i])


cdef Slot* find_or_insert(TermTable* table, Slot* home, Key key, Text token) except NULL nogil:
    cdef Slot* slot = home
    while slot.key.tail:
        if slot.key.tail == key.tail and slot.key.head == key.head:
            if token.size <= INLINE_BYTES or not memcmp(&table.text[table.starts[slot.term]], token.data, token.size):
                # It changes places with the term at its home, so that frequent terms are mostly found at once.
                # That one stays reachable, as every slot between the two is taken.
                home[0], slot[0] = slot[0], home[0]
                return home
        slot = slot + 1 if slot + 1 < table.slots + table.capacity else table.slots
    slot[0] = Slot(key, table.starts.size() - 1, 0)
    table.text.append(token.data, token.data + token.size)
    table.starts.push_back(table.text.size())
    return slot
