"""The scanner splits UTF-8 into tokens, one cache-sized buffer at a time. Pure ASCII needs no character table."""

from libc.string cimport memchr, memcpy, memset

from gapindex.native.compiled cimport HAS_AVX2, count_work, list_bits, register_kernels
from gapindex.native.words cimport load_word, store_word
from gapindex.text.byte_lanes cimport EACH_BYTE, HIGH_BITS, gather_high_bits, in_range
from gapindex.text.terminal_codes cimport ESCAPE, end_of_code, is_colour, may_be_in_code, strip_codes


cdef extern from "gapindex/text/classify_avx2.h" nogil:
    bint classify_avx2(
        const uint8_t* text, size_t size, bint fold_case, bint underscore, uint8_t* out, uint8_t* in_word
    )

cdef bint (*classify_bytes)(const uint8_t*, size_t, bint, bint, uint8_t*, uint8_t*) noexcept nogil

cdef enum:
    SCAN_BYTES = 4096


cdef bint classify_portable(
    const uint8_t* text, size_t size, bint fold_case, bint underscore, uint8_t* out, uint8_t* in_word
) noexcept nogil:
    """Copy the text, folding ASCII, and set a bit for each word byte or non-ASCII byte. Say whether all were ASCII."""
    cdef uint64_t word, ascii, letters, others, seen = 0, case_bits = HIGH_BITS if fold_case else 0
    cdef uint8_t extra = c"_" if underscore else c"0"
    cdef size_t i
    for i in range(size // 8):
        word = load_word(text + 8 * i)
        ascii = word & ~HIGH_BITS
        letters = in_range(ascii | EACH_BYTE * 0x20, c"a", c"z") & ~word
        others = in_range(ascii, c"0", c"9") | in_range(ascii, extra, extra) | word & HIGH_BITS
        store_word(out + 8 * i, word | (letters & case_bits) >> 2)
        in_word[i] = gather_high_bits(letters | others)
        seen |= word
    return not seen & HIGH_BITS


cdef inline bint classify_part(CharacterTable table, Text part, size_t at, TokenBuffer* buffer) noexcept nogil:
    cdef uint8_t* out = buffer.text.data() + at
    cdef uint64_t* in_word = buffer.bitmap.data() + at // 64
    return classify_bytes(part.data, part.size, table.fold_case, table.underscore, out, <uint8_t*>in_word)


cdef int classify(CharacterTable table, Text text, TokenBuffer* buffer) except -1 nogil:
    """Classify the text, and say whether it is ASCII. The kernels take 64 bytes at a time, so its end is padded."""
    cdef size_t whole = text.size // 64 * 64
    cdef uint8_t[64] end
    if (whole + 64) >> 32:
        too_long()
    if buffer.text.size() < whole + 64 + 16:
        buffer.text.resize(whole + 64 + 16)
    buffer.bitmap.resize(whole // 64 + 1)
    memset(end, c" ", 64)
    memcpy(end, text.data + whole, text.size - whole)
    cdef bint is_ascii = classify_part(table, Text(text.data, whole), 0, buffer)
    return classify_part(table, Text(&end[0], 64), whole, buffer) and is_ascii


cdef int too_long() except -1 nogil:
    with gil:
        raise OverflowError("a text runs for 4 GiB with no space or punctuation")


cdef int find_edges(TokenBuffer* buffer) except -1 nogil:
    cdef uint64_t in_word, carry = 0
    cdef size_t i
    for i in range(buffer.bitmap.size()):
        in_word = buffer.bitmap[i]
        buffer.bitmap[i] = in_word ^ (in_word << 1 | carry)
        carry = in_word >> 63
    list_bits(buffer.bitmap.data(), buffer.bitmap.size(), 0, buffer.edges)
    buffer.positions.clear()
    buffer.length = buffer.edges.size() // 2
    return 0


cdef inline int emit(TokenBuffer* buffer, uint32_t start, uint32_t end, uint32_t position) except -1 nogil:
    buffer.edges.push_back(start)
    buffer.edges.push_back(end)
    buffer.positions.push_back(position)
    return 0


cdef Py_ssize_t end_of_unit(CharacterTable table, Text word, size_t at, bint unspaced) except -1 nogil:
    """Return the end of an unspaced character's marks or, without `unspaced`, the start of the next such character."""
    cdef const Character* character
    cdef size_t after = at
    while at < word.size:
        if word.data[at] < 0x80 and not unspaced:
            at = after = at + 1
            continue
        character = table.read(word, &after)
        if character.is_unspaced or (unspaced and not character.is_mark):
            break
        at = after
    return at


cdef int split_word(CharacterTable table, TokenBuffer* buffer, size_t at, size_t end, bint for_query) except -1 nogil:
    """Emit a word's tokens. In a script without spaces, these are each character and each adjacent pair.

    A pair has the position of its first character. A query needs only the pairs, unless a character stands alone.
    """
    cdef Text word = Text(buffer.text.data(), end)
    cdef const Character* first
    cdef size_t start, previous = 0, run = 0
    while at < end:
        start = at
        first = table.read(word, &at)
        if first.is_mark:  # The mark belonged to a character that was not part of a word.
            continue
        at = end_of_unit(table, word, at, first.is_unspaced)
        run = run + 1 if first.is_unspaced else 0
        if for_query and run == 2:
            buffer.edges[buffer.edges.size() - 1] = at
        elif run >= 2:
            emit(buffer, previous, at, buffer.length - 1)
        if run < 2 or not for_query:
            emit(buffer, start, at, buffer.length)
        buffer.length += 1
        previous = start
        if buffer.length % SCAN_BYTES == 0:
            count_work(20 * SCAN_BYTES)
    return 0


cdef inline bint in_ascii_word(uint8_t byte) noexcept nogil:
    return c"a" <= byte | 0x20 <= c"z" or c"0" <= byte <= c"9" or byte == c"_"


cdef Py_ssize_t scan_size(CharacterTable table, Text text) except -1 nogil:
    """Return how many bytes to scan next. They end after a word separator, since no rule reaches across one."""
    cdef size_t at = SCAN_BYTES
    cdef const Character* character
    if text.size <= at:
        return text.size
    while at < text.size and text.data[at] & 0xC0 == 0x80:
        at += 1
    while at < text.size:
        if text.data[at] < 0x80:
            at += 1
            if not in_ascii_word(text.data[at - 1]) and not may_be_in_code(text.data[at - 1]):
                break
        else:
            character = table.read(text, &at)
            if character.size == 1 and character.folded[0] == c" ":
                break
        if at % SCAN_BYTES == 0:
            count_work(2 * SCAN_BYTES)
    return at


cdef int scan(CharacterTable table, Text* rest, bint for_query, TokenBuffer* buffer) except -1 nogil:
    """Fill the buffer with tokens from the start of `rest`, and move `rest` past them."""
    cdef Text text = Text(rest.data, scan_size(table, rest[0]))
    cdef vector[uint32_t] words
    cdef size_t i, size
    rest.data += text.size
    rest.size -= text.size
    if table.skips_terminal_codes and memchr(text.data, ESCAPE, text.size):
        buffer.stripped.resize(text.size)
        text = Text(buffer.stripped.data(), strip_codes(text, buffer.stripped.data()))
    if classify(table, text, buffer):
        return find_edges(buffer)
    if table.fold_in_place(buffer.text.data(), text.size):
        classify(table, Text(buffer.text.data(), text.size), buffer)
        return find_edges(buffer)

    size = table.fold(text, buffer.folded)
    classify(table, Text(buffer.folded.data(), size), buffer)
    find_edges(buffer)
    words.swap(buffer.edges)
    buffer.edges.reserve(words.size())
    buffer.length = 0
    for i in range(words.size() // 2):
        split_word(table, buffer, words[2 * i], words[2 * i + 1], for_query)
    return 0


cdef Py_ssize_t drop_long_tokens(TokenBuffer* buffer) except -1 nogil:
    """Drop overlong tokens and return their number. Their positions stay empty, so no phrase matches across one."""
    cdef uint32_t* edges = buffer.edges.data()
    cdef size_t i, kept = 0, count = buffer.edges.size() // 2
    cdef uint32_t sizes = 0
    cdef vector[uint32_t] positions
    for i in range(count):
        sizes |= edges[2 * i + 1] - edges[2 * i]
    if sizes <= MAX_TOKEN_BYTES:
        return 0
    for i in range(count):
        if edges[2 * i + 1] - edges[2 * i] <= MAX_TOKEN_BYTES:
            edges[2 * kept], edges[2 * kept + 1] = edges[2 * i], edges[2 * i + 1]
            positions.push_back(position_at(buffer, i))
            kept += 1
    buffer.edges.resize(2 * kept)
    buffer.positions.swap(positions)
    return count - kept


cpdef list tokenize(CharacterTable table, str text, bint for_query):
    """Return each token as a pair of its UTF-8 bytes and its position."""
    cdef bytes encoded = text.encode("utf-8", "replace")
    cdef Text token, rest = Text(<const uint8_t*><const char*>encoded, len(encoded))
    cdef TokenBuffer buffer
    cdef size_t i, position = 0
    found = []
    while rest.size:
        scan(table, &rest, for_query, &buffer)
        for i in range(buffer.edges.size() // 2):
            token = token_at(&buffer, i)
            found.append((token.data[:token.size], position + position_at(&buffer, i)))
        position += buffer.length
    return found


def mask_terminal_codes(str text not None):
    """Replace the characters of each terminal code with as many others that tokenise as the code does."""
    cdef bytes narrow = text.encode("ascii", "replace")  # Each character becomes one byte, so offsets agree.
    cdef Text codes = Text(<const uint8_t*><const char*>narrow, len(narrow))
    cdef Py_ssize_t end, done = 0, at = text.find("\x1b")
    pieces = []
    while at >= 0:
        end = end_of_code(codes, at)
        if end > at and text[at:end].isascii():
            pieces += [text[done:at], ("\u200d" if is_colour(codes, at, end) else " ") * (end - at)]
            done = end
        at = text.find("\x1b", at + 1)
    return "".join(pieces) + text[done:]


cdef void choose_kernels(unsigned capabilities) noexcept:
    global classify_bytes
    classify_bytes = classify_portable
    if capabilities & HAS_AVX2:
        classify_bytes = classify_avx2


register_kernels(choose_kernels)
LONGEST_TOKEN = MAX_TOKEN_BYTES
