"""These sets read compressed lists, and decode only the blocks that an operation needs."""

from libc.stdint cimport int64_t, uint8_t, uint16_t
from libc.string cimport memmove
from libcpp.algorithm cimport lower_bound

from gapindex.native.compiled cimport copy_bits, set_bits
from gapindex.native.words cimport prefetch
from gapindex.postings.bits cimport BLOCK, SLACK, OVERRUN
from gapindex.postings.codecs.block_codec cimport SCRATCH_WORDS, Block
from gapindex.postings.compiled cimport (
    BlockWalk,
    ListEntry,
    codec_of,
    decode_opened,
    fill_up,
    malformed,
    next_block,
    open_block,
    open_list,
    read_gaps,
    walk_blocks,
)
from gapindex.postings.skips cimport gallop

SLACK_BYTES = bytes(SLACK)


cdef enum:
    BLOCKS_AHEAD = 8
    FEW_CANDIDATES = 10  # With more candidates than this in a block, it pays to mark all the block's ids.
    MARKED_SPAN = 3000  # For a block that spans more ids, setting bits is faster than gathering marks.
    DENSE_GAP = 10  # Lists whose mean gap is at most this intersect faster as bitmaps than by filtering.


cdef inline bint read_gaps_for_vectors(const EncodedList* ids, const Block* block, uint16_t* gaps) noexcept nogil:
    return filter_by_gaps != NULL and read_gaps(ids, block, gaps)


cdef int64_t collect_list(const EncodedList* ids, Window window, Ids& out) except -1 nogil:
    """Return how many of the list's ids come before the window, which here may be any range."""
    cdef BlockWalk walk = walk_blocks(ids, window.low, window.high)
    cdef size_t early, kept = 0, passed = walk.first * BLOCK
    out.resize_uninitialized(min(<uint64_t>(walk.end - walk.first) * BLOCK, ids.count) + OVERRUN)
    cdef uint32_t* at
    while next_block(&walk):
        at = out.data() + kept
        decode_opened(ids, &walk.block, at)
        kept += walk.block.count
        if walk.block.low < window.low:
            early = lower_bound(at, at + walk.block.count, window.low) - at
            memmove(at, at + early, 4 * (walk.block.count - early))
            kept, passed = kept - early, passed + early
    out.truncate(kept)
    out.truncate(first_from(out, window.high) - out.begin())
    return passed


cdef int list_into_bitmap(const EncodedList* ids, Window window, uint64_t* words) except -1 nogil:
    """Set the bits of the list's ids. Each block is read in the cheapest form that its codec offers."""
    cdef BlockWalk walk = walk_blocks(ids, window.low, window.high)
    cdef const Block* block = &walk.block
    cdef uint32_t decoded[BLOCK + OVERRUN]
    cdef uint16_t gaps[BLOCK]
    cdef uint64_t scratch[SCRATCH_WORDS]
    cdef Marks marks
    cdef const uint8_t* bits
    cdef const uint32_t* first
    cdef const uint32_t* end
    cdef bint is_inside
    start_marks(&marks)
    while next_block(&walk):
        is_inside = window.low <= block.low and block.high <= window.high
        bits = ids.codec.bitmap(block, &ids.parameters, scratch) if is_inside else NULL
        if bits != NULL:
            copy_bits(words, block.low - window.low, block.high - window.low, bits)
        elif is_inside and block.high - block.low <= MARKED_SPAN and read_gaps_for_vectors(ids, block, gaps):
            if not fits_span(&marks, block):
                marks_into_bitmap(&marks, window.low, words)
            mark_block(&marks, block, gaps)
        else:
            decode_opened(ids, block, decoded)
            first, end = decoded, &decoded[0] + block.count
            if not is_inside:
                first, end = lower_bound(first, end, window.low), lower_bound(first, end, window.high)
            set_bits(words, window.low, first, end - first)
    marks_into_bitmap(&marks, window.low, words)
    return 0


cdef struct Landing:
    Block block
    size_t candidates  # how many candidates fall in the block


cdef Py_ssize_t find_blocks(
    const EncodedList* ids, size_t* number, const uint32_t* candidates, size_t count, Landing* landings
) except -1 nogil:
    """Open and prefetch the next few blocks that hold candidates, from block `number` on, and return how many."""
    cdef size_t found = 0, passed = 0
    cdef Block* block
    while found < BLOCKS_AHEAD and passed < count:
        number[0] = gallop(&ids.skips, number[0], candidates[passed])
        if number[0] == ids.skips.block_count:
            break
        block = &landings[found].block
        open_block(ids, number[0], block)
        if candidates[passed] >= block.high:  # The candidate is beyond the universe of a single-block list.
            break
        prefetch(block.data)
        prefetch(block.data + block.nbytes)
        landings[found].candidates = gallop_ids(candidates + passed, count - passed, block.high)
        passed += landings[found].candidates
        number[0] += 1
        found += 1
    return found


cdef int filter_by_list(const EncodedList* ids, Ids& candidates, bint wanted) except -1 nogil:
    """Filter the candidates. Those from `unjudged` to `at` lie in marked blocks, and wait to be tested in one loop."""
    cdef uint32_t decoded[BLOCK + OVERRUN]
    cdef uint16_t gaps[BLOCK]
    cdef uint64_t scratch[SCRATCH_WORDS]
    cdef Landing landings[BLOCKS_AHEAD]
    cdef Marks marks
    cdef const uint8_t* bits
    cdef const Block* block
    cdef uint32_t* kept = candidates.data()
    cdef const uint32_t* unjudged = kept
    cdef const uint32_t* at = kept
    cdef size_t i, count, number = 0, found = BLOCKS_AHEAD
    cdef bint has_gaps, is_marked
    start_marks(&marks)
    while found == BLOCKS_AHEAD:
        found = find_blocks(ids, &number, at, candidates.end() - at, landings)
        for i in range(found):
            block, count = &landings[i].block, landings[i].candidates
            bits = ids.codec.bitmap(block, &ids.parameters, scratch)
            has_gaps = bits == NULL and read_gaps_for_vectors(ids, block, gaps)
            is_marked = has_gaps and count > FEW_CANDIDATES
            if unjudged < at and not (is_marked and fits_span(&marks, block)):
                filter_by_marks(&marks, unjudged, at, wanted, &kept)
                unjudged = at
            if is_marked:
                mark_block(&marks, block, gaps)
            elif has_gaps:
                filter_by_gaps(gaps, block.low, at, count, wanted, &kept)
            elif bits != NULL:
                filter_by_block_bitmap(block, bits, at, count, wanted, &kept)
            else:
                decode_opened(ids, block, decoded)
                fill_up(decoded, block.count)
                count = filter_by_block(decoded, at, count, wanted, &kept)  # Only a single-block list leaves some.
            at += count
            unjudged = unjudged if is_marked else at
    filter_by_marks(&marks, unjudged, at, wanted, &kept)
    finish_filtering(candidates, at - candidates.data(), kept, wanted)
    return 0


cdef inline uint64_t window_cost_of(const EncodedList* ids) noexcept:
    """A window searches the skip table, and decodes one block that the window before it has decoded too."""
    return BLOCK // 4 + min(ids.count, <uint64_t>BLOCK)


cdef class CompressedSet(IdSet):
    cdef int collect(self, Window window, Ids& out) except -1 nogil:
        collect_list(&self.ids, window, out)
        return 0

    cdef int into_bitmap(self, Window window, uint64_t* words) except -1 nogil:
        return list_into_bitmap(&self.ids, window, words)

    cdef int filter(self, Ids& candidates, bint wanted) except -1 nogil:
        return filter_by_list(&self.ids, candidates, wanted)


cdef CompressedSet compressed_set(const EncodedList* ids, owner):
    cdef CompressedSet one = CompressedSet.__new__(CompressedSet)
    one.ids, one.owner = ids[0], owner
    one.universe, one.bound, one.exact, one.cost = ids.universe, ids.count, True, ids.count
    one.window_cost = window_cost_of(ids)
    one.dense = ids.skips.block_count > 1 and DENSE_GAP * ids.count >= ids.universe
    return one


cpdef CompressedSet from_bytes(bytes data, uint64_t count, int codec_id, uint32_t m, uint64_t universe):
    """Open a list whose bytes end in SLACK_BYTES."""
    cdef EncodedList ids
    if data is None or len(data) < SLACK:
        malformed()
    cdef ListEntry entry = ListEntry(<const uint8_t*><const char*>data, len(data) - SLACK, count, m, 0)
    open_list(&ids, entry, codec_of(codec_id), universe)
    return compressed_set(&ids, data)


cdef class CompressedUnion(Union):
    """This is the union of many lists, such as a prefix's. There may be a million, so none gets a Python object."""

    cdef vector[EncodedList] lists
    cdef object owner

    cdef int collect_part(self, size_t part, Window window, Ids& out) except -1 nogil:
        collect_list(&self.lists[part], window, out)
        return 0

    cdef int into_bitmap(self, Window window, uint64_t* words) except -1 nogil:
        cdef size_t part
        for part in range(self.part_count):
            list_into_bitmap(&self.lists[part], window, words)
        return 0


cdef IdSet compressed_union(vector[EncodedList]& lists, uint64_t universe, owner):
    """Return the union of the lists. It may take the contents of `lists`."""
    if lists.size() <= 1:
        return compressed_set(&lists[0], owner) if lists.size() else empty_set(universe)
    cdef CompressedUnion either = CompressedUnion.__new__(CompressedUnion)
    cdef uint64_t total = 0
    cdef size_t part
    for part in range(lists.size()):
        total += lists[part].count
        either.window_cost += window_cost_of(&lists[part])
    either.set_up(lists.size(), total, total, universe)
    either.lists.swap(lists)
    either.owner = owner
    return either
