# These bit streams put the least significant bit first.

from libc.stdint cimport uint8_t, uint64_t
from libc.string cimport memcpy

from gapindex.native.compiled cimport vector
from gapindex.native.words cimport load_word, store_word


cdef enum:
    BLOCK = 128  # ids in a full block
    OVERRUN = 16  # A kernel may write this many ids past the end of its output.
    SLACK = 32  # A kernel may read this many bytes past its input, so every buffer of lists is padded by as many.


cdef inline uint64_t bits_at(const uint8_t* data, uint64_t position) noexcept nogil:
    """Return at least 57 bits of the stream, from `position` on."""
    return load_word(data + (position >> 3)) >> (position & 7)


cdef struct BitWriter:
    vector[uint8_t] data  # Only the first `size` bytes are finished.
    size_t size  # whole bytes written
    uint64_t pending  # the bits of the unfinished byte
    unsigned fill  # the number of bits in `pending`


cdef struct BitAppender:
    # This writes between `begin`, which makes room, and `finish`. Unlike a BitWriter's fields, it stays in registers.
    uint8_t* at
    uint64_t pending
    unsigned fill


cdef inline void restart(BitWriter* out) noexcept nogil:
    out.size = out.pending = out.fill = 0


cdef inline uint64_t bits_written(const BitWriter* out) noexcept nogil:
    return 8 * out.size + out.fill


cdef inline int begin(BitWriter* out, uint64_t most_bits, BitAppender* appender) except -1 nogil:
    if out.size + most_bits // 8 + 32 > out.data.size():
        out.data.resize_uninitialized(2 * out.size + most_bits // 8 + 64)
    appender[0] = BitAppender(out.data.data() + out.size, out.pending, out.fill)
    return 0


cdef inline void flush(BitAppender* appender) noexcept nogil:
    store_word(appender.at, appender.pending)
    appender.at += appender.fill >> 3
    appender.pending >>= appender.fill & 56
    appender.fill &= 7


cdef inline void write(BitAppender* appender, uint64_t value, unsigned width) noexcept nogil:
    """Append a value that fits in `width` bits, up to 56."""
    if appender.fill + width > 63:
        flush(appender)
    appender.pending |= value << appender.fill
    appender.fill += width


cdef inline void finish(BitWriter* out, BitAppender* appender) noexcept nogil:
    flush(appender)
    out.size, out.pending, out.fill = appender.at - out.data.data(), appender.pending, appender.fill


cdef inline int put(BitWriter* out, uint64_t value, unsigned width) except -1 nogil:
    cdef BitAppender appender
    begin(out, width, &appender)
    write(&appender, value, width)
    finish(out, &appender)
    return 0


cdef inline int put_bytes(BitWriter* out, BitWriter* other) except -1 nogil:
    """Append the bytes of `other`. Both streams must end on a byte boundary."""
    cdef BitAppender appender
    begin(out, 8 * other.size, &appender)
    if other.size:
        memcpy(appender.at, other.data.data(), other.size)
    out.size += other.size
    return 0


cdef inline int pad_to_byte(BitWriter* out) except -1 nogil:
    return put(out, 0, -out.fill & 7)
