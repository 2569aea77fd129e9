"""Passes over a column of names, as starts and bytes. Arrow has the last two, but importing them outlasts a build."""

from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memcpy, memset

from gapindex.native.compiled cimport take_bytes, take_offsets, vector
from gapindex.native.terms cimport Text, Texts, compare, hash_text, text_at, texts_of


cdef enum:
    DIGITS = 20


def hash_names(const int64_t[::1] starts, const uint8_t[::1] text):
    cdef Texts names = texts_of(starts, text)
    cdef vector[int64_t] hashes = vector[int64_t](names.count)
    cdef size_t i
    with nogil:
        for i in range(names.count):
            hashes[i] = hash_text(text_at(&names, i))
    return take_offsets(hashes)


def least_and_greatest(const int64_t[::1] starts, const uint8_t[::1] text):
    """Of one name or more."""
    cdef Texts names = texts_of(starts, text)
    cdef Text name, least = text_at(&names, 0), greatest = least
    cdef size_t i
    with nogil:
        for i in range(names.count):
            name = text_at(&names, i)
            if compare(name, greatest) > 0:
                greatest = name
            elif compare(name, least) < 0:
                least = name
    return least.data[:least.size].decode("utf-8"), greatest.data[:greatest.size].decode("utf-8")


def numbers_from(uint64_t first, size_t count):
    """Consecutive numbers in decimal."""
    cdef vector[int64_t] starts = vector[int64_t](count + 1)
    cdef vector[uint8_t] text
    cdef bytes spelt = str(first).encode()
    cdef uint8_t digits[2 * DIGITS]  # the number ends at DIGITS, and is copied with whatever follows it
    cdef size_t i, place, lead = DIGITS - len(spelt)
    memset(digits, c"0", sizeof(digits))
    memcpy(digits + lead, <const char*>spelt, len(spelt))
    text.resize_uninitialized(len(str(first + count)) * count + DIGITS)
    with nogil:
        for i in range(count):
            memcpy(text.data() + starts[i], digits + lead, DIGITS)
            starts[i + 1] = starts[i] + DIGITS - lead
            place = DIGITS - 1
            while digits[place] == c"9":
                digits[place], place = c"0", place - 1
            digits[place] += 1
            lead = min(lead, place)
    text.truncate(starts[count])
    return take_offsets(starts), take_bytes(text)
