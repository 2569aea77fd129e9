"""Loops over a column of names. Arrow could do the last two, but importing its kernels outlasts a small build."""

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
    """Give the least and the greatest name. There must be one name at least."""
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
    """Spell `count` consecutive numbers in decimal, and give their starts and their bytes."""
    cdef vector[int64_t] starts = vector[int64_t](count + 1)
    cdef vector[uint8_t] text
    cdef bytes spelt = str(first).encode()
    cdef uint8_t digits[2 * DIGITS]  # The number ends at DIGITS. The rest is room for a copy of fixed size.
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
