"""Compressed lists as sets: each decodes only the blocks that the question lands in."""

from libc.stdint cimport uint8_t, uint32_t

from gapindex.native.bitmaps cimport copy_bits, set_bits
from gapindex.sets.algebra cimport Union
from gapindex.postings.bits cimport BLOCK, SLACK, SPILL
from gapindex.postings.cursor cimport (
    Cursor,
    Stretch,
    decode_block,
    decode_list,
    malformed,
    open_list,
    open_stretch,
    rank_in_block,
    rewind,
    seek,
)
from gapindex.sets.filtering cimport Ids, finish_filtering, filter_by_block
from gapindex.sets.id_set cimport empty_set
from gapindex.postings.skips cimport gallop

SLACK_BYTES = bytes(SLACK)


cdef inline bint is_bitmap(const EncodedList* ids) noexcept nogil:
    return ids.code.m == 1 and ids.skips.block_count > 1


cdef int collect_list(const EncodedList* ids, Ids& out) except -1 nogil:
    out.resize(ids.count + SPILL)
    decode_list(ids, out.data())
    out.resize(ids.count)
    return 0


cdef int list_into_bitmap(const EncodedList* ids, uint64_t* words) except -1 nogil:
    cdef uint32_t decoded[BLOCK + SPILL]
    cdef Stretch stretch
    cdef size_t block
    for block in range(ids.skips.block_count):
        if is_bitmap(ids):
            open_stretch(ids, block, &stretch)
            copy_bits(words, stretch.low, stretch.high, stretch.data)
        else:
            set_bits(words, decoded, decode_block(ids, block, decoded))
    return 0


cdef int filter_by_cursor(const EncodedList* ids, Ids& candidates, bint wanted) except -1 nogil:
    cdef Cursor cursor
    cdef uint32_t* kept = candidates.data()
    cdef size_t done = 0, count = candidates.size()
    rewind(&cursor, ids)
    while done < count and seek(&cursor, candidates[done]):
        done += filter_by_block(cursor.ids, candidates.data() + done, count - done, wanted, &kept)
    finish_filtering(candidates, done, kept, wanted)
    return 0


cdef int filter_by_stretches(const EncodedList* ids, Ids& candidates, bint wanted) except -1 nogil:
    cdef Stretch stretch
    cdef uint32_t* kept = candidates.data()
    cdef const uint32_t* unjudged = candidates.data()
    cdef size_t bit, block = 0, done = 0, count = candidates.size()
    while done < count:
        block = gallop(&ids.skips, block, unjudged[done])
        if block == ids.skips.block_count:
            break
        open_stretch(ids, block, &stretch)
        while done < count and unjudged[done] < stretch.high:
            bit = unjudged[done] - stretch.low  # not negative: the block before ends below this candidate
            kept[0] = unjudged[done]
            kept += (stretch.data[bit >> 3] >> (bit & 7) & 1) == <int>wanted
            done += 1
        block += 1
    finish_filtering(candidates, done, kept, wanted)
    return 0


cdef class CompressedSet(IdSet):
    cdef int collect(self, Ids& out) except -1 nogil:
        return collect_list(&self.ids, out)

    cdef int into_bitmap(self, uint64_t* words) except -1 nogil:
        return list_into_bitmap(&self.ids, words)

    cdef int filter(self, Ids& candidates, bint wanted) except -1 nogil:
        if is_bitmap(&self.ids):
            return filter_by_stretches(&self.ids, candidates, wanted)
        return filter_by_cursor(&self.ids, candidates, wanted)

    def widened(self, uint64_t universe):
        """The same ids as a set in a universe that is no smaller."""
        return compressed_set_in(&self.ids, max(universe, self.universe), self.owner)

    def next_geq(self, uint32_t target):
        cdef Cursor cursor
        rewind(&cursor, &self.ids)
        return cursor.ids[rank_in_block(cursor.ids, target)] if seek(&cursor, target) else None

    def __iter__(self):
        cdef uint32_t decoded[BLOCK + SPILL]
        cdef size_t block
        cdef int i
        for block in range(self.ids.skips.block_count):
            for i in range(decode_block(&self.ids, block, decoded)):
                yield decoded[i]

    def verify(self):
        """Decode every block, in constant memory."""
        cdef uint32_t decoded[BLOCK + SPILL]
        cdef size_t block
        with nogil:
            for block in range(self.ids.skips.block_count):
                decode_block(&self.ids, block, decoded)


cdef CompressedSet compressed_set_in(const EncodedList* ids, uint64_t universe, owner):
    cdef CompressedSet one = CompressedSet.__new__(CompressedSet)
    one.ids, one.owner = ids[0], owner
    one.universe, one.bound, one.exact, one.cost = universe, ids.count, True, ids.count
    one.dense = is_bitmap(ids) and 32 * ids.count > universe
    return one


cdef CompressedSet compressed_set(const EncodedList* ids, owner):
    return compressed_set_in(ids, ids.universe, owner)


def from_bytes(bytes data not None, uint64_t count, uint32_t m, uint64_t universe):
    """Open a list whose bytes end in SLACK_BYTES."""
    cdef EncodedList ids
    if len(data) < SLACK:
        malformed()
    open_list(&ids, <const uint8_t*><const char*>data, len(data) - SLACK, count, m, universe)
    return compressed_set(&ids, data)


cdef class CompressedUnion(Union):
    """The lists of a prefix, which may be a million: no Python object for each."""

    cdef vector[EncodedList] lists
    cdef object owner

    cdef int collect_part(self, size_t part, Ids& out) except -1 nogil:
        return collect_list(&self.lists[part], out)

    cdef int into_bitmap(self, uint64_t* words) except -1 nogil:
        cdef size_t part
        for part in range(self.part_count):
            list_into_bitmap(&self.lists[part], words)
        return 0


cdef IdSet compressed_union(vector[EncodedList]& lists, uint64_t universe, owner):
    """Takes the lists over."""
    if lists.size() <= 1:
        return compressed_set(&lists[0], owner) if lists.size() else empty_set(universe)
    cdef CompressedUnion either = CompressedUnion.__new__(CompressedUnion)
    cdef uint64_t total = 0
    cdef size_t part
    for part in range(lists.size()):
        total += lists[part].count
    either.settle(lists.size(), total, total, universe)
    either.lists.swap(lists)
    either.owner = owner
    return either
