"""The loops over another engine's lists that numpy cannot do."""

from gapindex.exchange.list_checks import Flaw
from gapindex.support import arrays

from libc.stdint cimport int64_t, uint8_t, uint32_t
from libc.string cimport memcpy

from gapindex.native.compiled cimport take_offsets, vector
from gapindex.native.terms cimport Text, Texts, compare, text_at, text_of, texts_of


def frame_sequences(uint32_t documents, const uint8_t[::1] data, size_t most):
    """Find the bounds of PISA's lists. Each is a 32-bit length, and then that many 32-bit numbers."""
    cdef vector[int64_t] bounds = vector[int64_t](1)
    cdef uint32_t length = 0
    cdef int64_t end = 0
    while bounds.size() <= most and end + 4 <= data.shape[0]:
        memcpy(&length, &data[end], 4)
        if length > documents:
            raise Flaw(bounds.size() - 1, f"it claims {length} ids, but there are {documents} documents")
        end += 4 + 4 * <int64_t>length
        if end <= data.shape[0]:
            bounds.push_back(end)
    return take_offsets(bounds)


def count_ascending(strings, bytes after not None):
    """Count the leading strings that strictly ascend, starting from above `after`."""
    starts, text = arrays.to_text(strings)
    cdef Texts terms = texts_of(starts, text)
    cdef Text previous = text_of(after)
    cdef size_t count = 0
    while count < terms.count and compare(previous, text_at(&terms, count)) < 0:
        previous = text_at(&terms, count)
        count += 1
    return count
