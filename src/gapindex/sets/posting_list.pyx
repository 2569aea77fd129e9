# cython: binding=True
"""This is the public PostingList. The GIL is its lock, so code that releases it holds its own reference to the ids."""

import operator

import numpy as np

from gapindex.postings.compiled import CODECS, CODECS_BY_ID
from gapindex.sets.compiled import SLACK_BYTES
from gapindex.sets.id_checks import as_id, as_probes, checked_ids
from gapindex.sets.list_bytes import FramedList, frame, unframe

from cpython.long cimport PyLong_AsLongLongAndOverflow
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from gapindex.native.compiled cimport take_ids
from gapindex.postings.bits cimport BLOCK, SLACK, OVERRUN, put
from gapindex.postings.codecs.block_codec cimport GOLOMB, Block, BlockCodec, Parameters
from gapindex.postings.compiled cimport (
    ListWriter,
    codec_of,
    decode_opened,
    golomb_code,
    m_for_density,
    open_block,
    writable_id,
)
from gapindex.postings.skips cimport blocks_for
from gapindex.sets.compiled cimport (
    BOTH,
    BRIEF,
    LEFT_ONLY,
    RIGHT_ONLY,
    CompressedSet,
    Ids,
    IdSet,
    MaterializedSet,
    SortedIds,
    any_of,
    append_blocks,
    array_set,
    block_with,
    collect_all,
    combine_pair,
    from_bytes,
    ids_of_block,
    to_array,
)

cdef object NDARRAY = np.ndarray, UINT32 = np.dtype(np.uint32)
cdef IdSet NO_IDS


cdef class PostingList:
    """PostingList(ids=(), universe=None, *, codec='golomb')
--

A PostingList is an immutable set of integers, compressed as the lists of an index are.

It has a set's ``in``, ``len``, ``&``, ``|``, ``-``, ``^`` and comparisons, and an ascending sequence's iteration,
``reversed``, indexing and slices. Lists with the same ids are equal. The result of an operator has the larger
universe and the left list's codec. It is not compressed until its compressed size or its bytes are asked for.

Parameters
----------
ids : iterable of int
    Ascending, from 0 to 2**32 - 1: a list, a range, or an array of any integer type.
universe : int, optional
    How many ids there could be. By default the last id plus one.
codec : {"golomb", "adaptive"}
    "golomb" uses one Golomb parameter for the whole list, and "adaptive" picks the best code for each block.

Raises
------
ValueError
    If an id is out of order, repeated, negative, fractional or outside the universe; the message has its position.

Examples
--------
>>> ids = gapindex.PostingList([3, 17, 18, 900], universe=1000)
>>> ids.nbytes, 17 in ids, ids[-1], ids.rank(18), list(ids & gapindex.PostingList(range(0, 1000, 3)))
(5, True, 900, 3, [3, 18, 900])
"""

    cdef IdSet members  # a CompressedSet, or an array
    cdef SortedIds view  # a view of the ids in `members`
    cdef int codec_id
    cdef Ids block  # the ids of the block that `look_into` last decoded
    cdef size_t block_number

    def __cinit__(self):
        self.members, self.codec_id = NO_IDS, GOLOMB

    def __init__(self, ids=(), universe=None, *, codec="golomb"):
        if self.members is not NO_IDS:
            raise TypeError("a PostingList cannot be changed")
        if not isinstance(codec, str) or codec not in CODECS:
            raise ValueError(f"codec must be one of {tuple(CODECS)}, not {codec!r}")
        cdef Ids copy  # The ids are copied, so that no other thread can change them once they are checked.
        cdef int64_t size = copy_if_sound(ids, universe, copy)
        while size < 0:
            ids, universe = checked_ids(ids, universe)
            size = copy_if_sound(ids, universe, copy)
        self.codec_id = CODECS[codec].id
        self.set_array(copy, size)
        self.compress()

    cdef int set_array(self, Ids& ids, uint64_t universe) except -1:
        """Take the contents of `ids` as the members, uncompressed."""
        if ids.capacity() > 2 * ids.size() + 1024:
            ids.shrink_to_fit()
        cdef MaterializedSet array = array_set(ids, universe)
        self.view, self.members = SortedIds(NULL, array.ids.data(), array.bound, 0, 0), array
        self.block.clear()
        if array.bound:
            self.view.first, self.view.last = array.ids[0], array.ids.back()
        return 0

    cdef CompressedSet compress(self):
        if self.view.compressed != NULL:
            return <CompressedSet>self.members
        cdef IdSet array = self.members
        cdef SortedIds view = self.view
        cdef ListWriter writer = ListWriter.__new__(ListWriter)
        cdef const BlockCodec* codec = codec_of(self.codec_id)
        cdef uint32_t m = m_for_density(view.count, array.universe) if self.codec_id == GOLOMB else 0
        with nogil:
            writer.put_ids(view.array, view.count, array.universe, codec, Parameters(golomb_code(m), 0))
        for _ in range(SLACK // 4):
            put(&writer.out, 0, 32)
        cdef CompressedSet compressed = from_bytes(
            (<const uint8_t*>writer.out.data.data())[:writer.out.size], view.count, self.codec_id, m, array.universe
        )
        if self.members is array:
            self.view.compressed, self.members = &compressed.ids, compressed
        return compressed

    cdef const uint32_t* look_into(self, size_t number) except NULL:
        """Return a block's ids. They are valid until the next call, or until another thread runs."""
        cdef Block block
        if self.view.compressed == NULL:
            return self.view.array + number * BLOCK
        if self.block.empty() or self.block_number != number:
            open_block(self.view.compressed, number, &block)  # Other threads may run here, but not below.
            self.block.resize_uninitialized(block.count + OVERRUN)
            decode_opened(self.view.compressed, &block, self.block.data())
            self.block.truncate(block.count)
            self.block_number = number
        return self.block.data()

    cdef int64_t count_below(self, int64_t target, int64_t* following) except -1:
        """Return how many ids are below `target`, and set `following` to the next id, or to -1 if there is none."""
        if target <= self.view.first or target > self.view.last:
            following[0] = self.view.first if self.view.count and target <= self.view.first else <int64_t>-1
            return 0 if target <= self.view.first else self.view.count
        cdef bint is_open = not self.block.empty() and self.block[0] <= target <= self.block.back()
        cdef size_t number = self.block_number if is_open else block_with(self.view, target)
        cdef const uint32_t* ids = self.look_into(number)
        cdef size_t i, last = min(<uint64_t>BLOCK, self.view.count - number * BLOCK) - 1
        cdef uint32_t below = 0, id = target
        for i in range(last):  # Once vectorised, this beats a binary search, in which each step waits for the last.
            below += ids[i] < id
        following[0] = ids[below]
        return number * BLOCK + below

    cdef PostingList like(self, Ids& ids, uint64_t universe):
        cdef PostingList result = PostingList.__new__(PostingList)
        result.codec_id = writable_id(self.codec_id)
        result.set_array(ids, universe)
        return result

    cdef int combine_into(self, PostingList other, unsigned keep, Ids& out) except -1:
        cdef IdSet left_set = self.members, right_set = other.members
        cdef SortedIds left = self.view, right = other.view
        if (min(left.count, right.count) if keep == BOTH else left.count + right.count) < 8 * BRIEF:
            return combine_pair(left, left_set, right, right_set, keep, out)
        with nogil:
            return combine_pair(left, left_set, right, right_set, keep, out)

    cdef object combine(self, other, unsigned keep):
        cdef Ids ids
        if not isinstance(other, PostingList):
            return NotImplemented
        self.combine_into(<PostingList>other, keep, ids)
        return self.like(ids, max(self.members.universe, (<PostingList>other).members.universe))

    cdef uint64_t count_shared(self, PostingList other) except? 0:
        cdef Ids ids
        self.combine_into(other, BOTH, ids)
        return ids.size()

    cdef bint is_within(self, PostingList other) except -1:
        return self.view.count <= other.view.count and self.count_shared(other) == self.view.count

    cdef int collect_blocks(self, size_t first, size_t end, Ids& out) except -1:
        cdef IdSet owner = self.members
        cdef SortedIds view = self.view
        if owner.bound < BRIEF:
            return append_blocks(view, first, end, out)
        with nogil:
            return append_blocks(view, first, end, out)

    @property
    def universe(self):
        """How many ids there could be: each is below this."""
        return self.members.universe

    @property
    def m(self):
        """The Golomb parameter; 0 with the adaptive codec, where each block has a code of its own."""
        return self.compress().ids.parameters.golomb.m

    @property
    def codec(self):
        """The name of the codec, which is "golomb" or "adaptive"."""
        return CODECS_BY_ID[self.codec_id].name

    @property
    def nbytes(self):
        """The size of the blocks and their skip table, in bytes."""
        return len(self.compress().owner) - SLACK

    def __len__(self):
        return self.view.count

    def __iter__(self):
        cdef Ids ids
        cdef size_t number, i
        for number in range(blocks_for(self.view.count)):
            ids.clear()
            self.collect_blocks(number, number + 1, ids)
            for i in range(ids.size()):
                yield ids[i]

    def __reversed__(self):
        cdef Ids ids
        cdef size_t number, i
        for number in reversed(range(blocks_for(self.view.count))):
            ids.clear()
            self.collect_blocks(number, number + 1, ids)
            for i in reversed(range(ids.size())):
                yield ids[i]

    def __contains__(self, value):
        cdef int64_t following, id = clamped(value if type(value) is int else as_id(value))
        self.count_below(id, &following)
        return following == id != -1

    def __getitem__(self, key):
        if isinstance(key, slice):
            return self.sliced(range(self.view.count)[key])
        cdef int64_t place = clamped_to(operator.index(key), 1LL << 33)
        place += self.view.count if place < 0 else 0
        if not 0 <= place < <int64_t>self.view.count:
            raise IndexError(f"index {key} is out of range for a PostingList of {self.view.count} ids")
        return self.look_into(place // BLOCK)[place % BLOCK]

    cdef PostingList sliced(self, places):
        """Return the ids at these indices. A PostingList always ascends, so a negative step does not reverse them."""
        cdef Ids ids
        cdef size_t i, first, step, count = len(places)
        if count:
            places = places if places.step > 0 else places[::-1]
            first, step = places[0], min(places.step, 1 << 32)
            self.collect_blocks(first // BLOCK, (first + (count - 1) * step) // BLOCK + 1, ids)
            for i in range(count):
                ids[i] = ids[first % BLOCK + i * step]
            ids.truncate(count)
        return self.like(ids, self.members.universe)

    def next_geq(self, target):
        """Find the first id that is at least a target. This decodes at most one block.

        Parameters
        ----------
        target : int
            Any integer.

        Returns
        -------
        int or None
            The least id that is `target` or more, if there is one.
        """
        cdef int64_t following
        self.count_below(clamped(operator.index(target)), &following)
        return None if following < 0 else following

    def rank(self, value):
        """Count the ids up to and including a value. This decodes at most one block.

        Parameters
        ----------
        value : int
            Any integer.

        Returns
        -------
        int
            How many ids are `value` or less.
        """
        cdef int64_t following
        return self.count_below(clamped(operator.index(value)) + 1, &following)

    def contains(self, values):
        """Look many values up at once.

        Parameters
        ----------
        values : array or iterable of int
            The values, in any order and shape. One that cannot be an id, such as -1, gives False.

        Returns
        -------
        numpy.ndarray of bool
            ``value in self`` for each value.
        """
        probes = as_probes(values)
        distinct, places = np.unique(probes, return_inverse=True)
        cdef Ids ids
        cdef IdSet members = self.members
        copy_if_sound(distinct[distinct >= 0].astype(np.uint32), None, ids)
        with nogil:
            members.filter(ids, True)
        is_member = np.zeros(len(distinct), np.bool_)
        is_member[np.searchsorted(distinct, take_ids(ids))] = True
        return is_member[places].reshape(probes.shape)

    def to_numpy(self):
        """Decode the list.

        Returns
        -------
        numpy.ndarray of uint32
            The ids, ascending.
        """
        cdef Ids ids
        self.collect_blocks(0, blocks_for(self.view.count), ids)
        return to_array(ids)

    def __array__(self, dtype=None, copy=None):
        if copy is False:
            raise ValueError("a PostingList cannot be viewed as an array without decoding it")
        return np.asarray(self.to_numpy(), dtype)

    def __and__(self, other):
        return self.combine(other, BOTH)

    def __or__(self, other):
        return self.combine(other, LEFT_ONLY | RIGHT_ONLY | BOTH)

    def __sub__(self, other):
        return self.combine(other, LEFT_ONLY)

    def __xor__(self, other):
        return self.combine(other, LEFT_ONLY | RIGHT_ONLY)

    def intersection_len(self, PostingList other not None):
        """Count the ids that two lists share.

        Parameters
        ----------
        other : PostingList
            The other list, which may have any universe and codec.

        Returns
        -------
        int
            The same as ``len(self & other)``.
        """
        return self.count_shared(other)

    def isdisjoint(self, PostingList other not None):
        """Say whether two lists share no id.

        Parameters
        ----------
        other : PostingList
            The other list, which may have any universe and codec.

        Returns
        -------
        bool
            The same as ``not self & other``.
        """
        return not self.count_shared(other)

    def union(self, *others):
        """Give the ids that are in any of the lists.

        Parameters
        ----------
        *others : PostingList
            Any number of lists. Call the method on a list, or as ``PostingList.union(a, b, c)``.

        Returns
        -------
        PostingList
            The union, with the largest universe and the first list's codec.
        """
        cdef PostingList each
        cdef Ids ids
        members = [each.members for each in checked_lists(self, others)]
        cdef IdSet either = any_of(sorted(members, key=operator.attrgetter("universe")))
        with nogil:
            collect_all(either, ids)
        return self.like(ids, either.universe)

    def intersection(self, *others):
        """Give the ids that are in all of the lists.

        Parameters
        ----------
        *others : PostingList
            Any number of lists. Call the method on a list, or as ``PostingList.intersection(a, b, c)``.

        Returns
        -------
        PostingList
            The intersection, with the largest universe and the first list's codec.
        """
        cdef PostingList result
        cdef Ids ids
        result, *rest = lists = sorted(checked_lists(self, others), key=len)
        for each in rest:
            result = result.combine(each, BOTH)
        result.collect_blocks(0, blocks_for(result.view.count), ids)
        return self.like(ids, max([each.universe for each in lists]))

    def __eq__(self, other):
        if not isinstance(other, PostingList):
            return NotImplemented
        return self.view.count == (<PostingList>other).view.count and self.is_within(other)

    def __le__(self, other):
        return self.is_within(other) if isinstance(other, PostingList) else NotImplemented

    def __lt__(self, other):
        return len(self) < len(other) and self.is_within(other) if isinstance(other, PostingList) else NotImplemented

    def __hash__(self):
        return hash(self.to_numpy().tobytes())

    def __repr__(self):
        return f"<PostingList of {len(self)} ids below {self.universe}, m={self.m}, {self.nbytes} bytes>"

    def to_bytes(self):
        """Serialise the list, in a form that every later release reads.

        Returns
        -------
        bytes
            The list's `nbytes` bytes, plus 28 bytes of header and checksum.
        """
        data = self.compress().owner
        return frame(FramedList(data[: len(data) - SLACK], len(self), self.codec_id, self.m, self.universe))

    @classmethod
    def from_bytes(cls, data):
        """Read what `to_bytes` wrote.

        Parameters
        ----------
        data : bytes-like
            The bytes to read. They are copied, and checked in full.

        Returns
        -------
        PostingList
            A list with the same ids, universe and codec.

        Raises
        ------
        CorruptIndexError
            If the bytes are not a valid list. This error is also a ValueError.
        """
        body, count, codec_id, m, universe = unframe(memoryview(data).tobytes())
        cdef CompressedSet stored = from_bytes(body + SLACK_BYTES, count, codec_id, m, universe)
        cdef SortedIds view = SortedIds(&stored.ids, NULL, stored.bound, 0, 0)
        cdef uint32_t buffer[BLOCK + OVERRUN]
        cdef size_t number
        with nogil:
            for number in range(blocks_for(view.count)):
                ids_of_block(view, number, buffer)
                view.first = view.first if number else buffer[0]
                view.last = buffer[min(<uint64_t>BLOCK, view.count - number * BLOCK) - 1]
        cdef PostingList result = PostingList.__new__(cls)
        result.members, result.view, result.codec_id = stored, view, codec_id
        return result

    def __reduce__(self):
        return type(self).from_bytes, (self.to_bytes(),)


cdef inline int64_t clamped_to(whole, int64_t limit) except? -1:
    cdef int overflow
    cdef int64_t value = PyLong_AsLongLongAndOverflow(whole, &overflow)
    return overflow * limit if overflow else max(-limit, min(value, limit))


cdef inline int64_t clamped(whole) except? -1:
    """Clamp an integer to [-1, 2**32], which does not change how it compares with any id."""
    return max(<int64_t>-1, clamped_to(whole, 1LL << 32))


cdef tuple checked_lists(PostingList first, tuple others):
    for other in others:
        if not isinstance(other, PostingList):
            raise TypeError(f"expected a PostingList, not {type(other).__name__}")
    return (first, *others)


cdef int64_t copy_if_sound(values, universe, Ids& out) except -2:
    """Copy a plain uint32 array that ascends inside the universe, and return the universe. Otherwise return -1."""
    if type(values) is not NDARRAY or values.dtype != UINT32 or values.ndim != 1 or not values.flags.c_contiguous:
        return -1
    if not values.flags.aligned or not (universe is None or type(universe) is int):
        return -1
    cdef const uint32_t[::1] given = values
    cdef size_t i
    cdef unsigned descents = 0
    out.clear()
    if given.shape[0]:
        out.append(&given[0], &given[0] + given.shape[0])
    cdef const uint32_t* ids = out.data()
    for i in range(1, out.size()):
        descents |= ids[i] <= ids[i - 1]
    cdef int64_t needed = 0 if out.empty() else <int64_t>out.back() + 1
    cdef int64_t size = needed if universe is None else clamped_to(universe, 1LL << 33)
    return size if not descents and needed <= size <= 1LL << 32 else -1


cdef Ids no_ids
NO_IDS = array_set(no_ids, 0)
