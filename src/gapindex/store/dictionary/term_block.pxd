from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from gapindex.native.compiled cimport Cached, ClockCache, vector
from gapindex.native.terms cimport Text, Texts
from gapindex.postings.bits cimport BLOCK
from gapindex.postings.codecs.block_codec cimport BlockCodec, DetailCodec
from gapindex.postings.compiled cimport DetailList, EncodedList, ListEntry


cdef class Extents:
    cdef CheckedFile file
    cdef vector[int64_t] starts
    cdef vector[uint32_t] m  # It is empty until a row needs it, and then never changes.
    cdef PageReader table
    cdef str m_column
    cdef uint64_t first_row
    cdef const DetailCodec* codec  # It is used only for frequencies and positions.
    cdef unsigned maximum_bits  # the bits of a block maximum in the skip tables, or 0

    cdef int read_m(self) except -1
    cdef int entry_at(self, size_t row, uint64_t df, uint32_t m, ListEntry* entry) except -1
    cdef int details_at(self, size_t row, uint64_t df, DetailList* details) except -1


cdef class ListCoding:
    cdef uint64_t universe
    cdef const BlockCodec* codec
    cdef const DetailCodec* details
    cdef uint32_t m_by_df[BLOCK + 1]  # For each df up to BLOCK, this holds m + 1, or 0 while m is unknown.


cdef class TermBlock(Cached):
    cdef OwnedTexts strings
    cdef Texts terms
    cdef vector[uint64_t] keys
    cdef vector[uint32_t] df  # It is read along with `ids`.
    cdef vector[int64_t] stem_rows  # A block of words has these, and none of the rest.
    cdef ListCoding coding
    cdef Extents ids, frequencies, positions  # These are None until they are needed, and then never change.
    cdef vector[uint32_t] anchors  # Each row has one, if the codec uses anchors.
    cdef vector[uint8_t] anchors_known  # For each restart interval, this is the last offset whose anchor is known.

    cdef int take_strings(self) except -1
    cdef int add_ids(self, Extents ids, ClockCache cache) except -1
    cdef size_t rows_below(self, Text term) noexcept
    cdef Py_ssize_t find(self, Text term) noexcept
    cdef int learn_m(self) except -1
    cdef inline int64_t m_at(self, size_t row) except -1
    cdef int open_row(self, size_t row, uint32_t anchor, EncodedList* ids) except -1
    cdef int64_t anchor_at(self, size_t row) except -1
    cdef int list_at(self, size_t row, EncodedList* ids) except -1


cdef inline size_t count_keys_below(vector[uint64_t]& keys, uint64_t key) noexcept nogil:
    """Count the keys below `key` by a binary search that has no unpredictable branch."""
    cdef size_t half, below = 0, count = keys.size()
    while count > 1:
        half = count // 2
        below += half * (keys[below + half - 1] < key)
        count -= half
    return below + (count > 0 and keys[below] < key)


cdef Extents read_extents(
    PageReader table, uint64_t first, uint64_t end, columns, CheckedFile file, int64_t offset, ClockCache cache
)
cdef TermBlock read_terms(PageReader table, uint64_t first, uint64_t end, ListCoding coding)
