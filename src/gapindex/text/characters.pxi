"""This table caches the rules of folding.py for each character met, so that any script folds without the GIL."""

cimport cython
from libc.stdint cimport uint64_t
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy, memset

from gapindex.native.words cimport is_published, load_word, publish, trailing_zeros
from gapindex.text.byte_lanes cimport EACH_BYTE, HIGH_BITS, gather_high_bits


cdef inline uint32_t read_code_point(Text text, size_t* at) noexcept nogil:
    """Decode the character at `at` and move past it. A byte that starts no character reads as a space."""
    cdef uint32_t code = text.data[at[0]]
    at[0] += 1
    if code < 0x80:
        return code
    if 0xC2 <= code < 0xE0 and at[0] < text.size and text.data[at[0]] & 0xC0 == 0x80:  # Most alphabets take two bytes.
        at[0] += 1
        return (code & 0x1F) << 6 | text.data[at[0] - 1] & 0x3F
    cdef size_t i, more = 1 + (code >= 0xE0) + (code >= 0xF0)
    if code < 0xC2 or code > 0xF4 or at[0] + more > text.size:
        return 32
    code &= 0x3F >> more
    for i in range(at[0], at[0] + more):
        if text.data[i] & 0xC0 != 0x80:
            return 32
        code = code << 6 | text.data[i] & 0x3F
    at[0] += more
    return code if code < CODE_POINTS else 32


@cython.final
cdef class CharacterTable:
    def __init__(self, folding):
        self.folding, self.fold_case, self.underscore = folding, not folding.case_sensitive, folding.underscore
        self.skips_terminal_codes = folding.rules >= 2
        self.characters = <Character*>calloc(CODE_POINTS, sizeof(Character))
        if self.characters == NULL:
            raise MemoryError

    def __dealloc__(self):
        free(self.characters)

    cdef int load(self, uint32_t code) except -1:
        rule = self.folding.describe(code)
        cdef bytes folded = rule.folded
        cdef Character* character = &self.characters[code]
        if character.is_known:  # Another thread loaded it while `describe` ran.
            return 0
        character.size = min(len(folded), FOLDED_BYTES)
        memset(character.folded, c" ", FOLDED_BYTES)
        memcpy(character.folded, <const char*>folded, character.size)
        character.needs_context = rule.needs_context or len(folded) > FOLDED_BYTES
        character.first_class, character.last_class = rule.first_class, rule.last_class
        character.is_mark, character.is_unspaced = rule.is_mark, rule.is_unspaced
        character.folds_in_place = rule.folds_in_place
        publish(&character.is_known)
        return 0

    cdef const Character* read(self, Text text, size_t* at) except NULL nogil:
        """Return the entry for the character at `at`, and move `at` past it."""
        cdef uint32_t code = read_code_point(text, at)
        if not is_published(&self.characters[code].is_known):
            load_character(self, code)
        return &self.characters[code]

    cdef int fold_in_place(self, uint8_t* text, size_t size) except -1 nogil:
        """Fold the text in place, which is the fast path for alphabets. Return False if a character does not allow it.

        The text is then left partly folded. ASCII is not changed, and must pad the text to a multiple of 64 bytes.
        """
        cdef const Character* character
        cdef uint64_t word, leads
        cdef uint32_t code
        cdef size_t i, at, after, base = 0, unread = 0  # `unread` counts the non-ASCII bytes that are not yet decoded.
        for i in range((size + 7) // 8):
            unread += ((load_word(text + 8 * i) & HIGH_BITS) >> 7) * EACH_BYTE >> 56
        while base < size:
            leads = 0
            for i in range(8):
                word = load_word(text + base + 8 * i)
                leads |= <uint64_t>gather_high_bits(word & word << 1 & HIGH_BITS) << 8 * i
            while leads:
                at = after = base + trailing_zeros(leads)
                leads &= leads - 1
                code = read_code_point(Text(text, size), &after)
                character = &self.characters[code]
                if not is_published(&character.is_known):
                    load_character(self, code)
                if not character.folds_in_place:
                    return False
                memcpy(text + at, character.folded, 2)
                if after - at > 2:
                    memcpy(text + after - 2, character.folded + (after - at - 2), 2)
                unread -= after - at
            base += 64
        return unread == 0

    cdef Py_ssize_t fold(self, Text text, vector[uint8_t]& out) except -1 nogil:
        """Write the folded text at the start of `out`, and return its size."""
        cdef const Character* character
        cdef size_t at = 0, size = 0
        cdef uint8_t last_class = 0
        while at < text.size:
            if size + FOLDED_BYTES >= out.size():
                out.resize(2 * size + text.size + FOLDED_BYTES)
            if at + 8 <= text.size and not load_word(text.data + at) & HIGH_BITS:
                memcpy(out.data() + size, text.data + at, 8)  # The scanner folds ASCII itself.
                at, size, last_class = at + 8, size + 8, 0
                continue
            character = self.read(text, &at)
            if character.needs_context or 0 < character.first_class < last_class:
                with gil:
                    return self.fold_in_context(text, out)
            if character.size or character.last_class:
                last_class = character.last_class
            memcpy(out.data() + size, character.folded, FOLDED_BYTES)
            size += character.size
        return size

    cdef Py_ssize_t fold_in_context(self, Text text, vector[uint8_t]& out) except -1:
        cdef bytes folded = self.folding.fold(text.data[:text.size].decode("utf-8", "replace")).encode()
        out.resize(max(out.size(), <size_t>len(folded) + 1))
        memcpy(out.data(), <const char*>folded, len(folded))
        return len(folded)


cdef int load_character(CharacterTable table, uint32_t code) except -1 nogil:
    with gil:
        return table.load(code)
