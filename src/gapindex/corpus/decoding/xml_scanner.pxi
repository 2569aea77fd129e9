"""Takes the tags out of XML's running text, so that they do not split a word or a phrase.

For example, "<p>CO<sub>2</sub> rises</p>" becomes "<p>CO2 rises</p>". An element counts as inline if an element around
it has text of its own. A first pass finds the elements that have text, and a second pass copies the file. The XML need
not be well formed.
"""

from libc.stdint cimport uint8_t
from libc.string cimport memchr, memcmp, strlen, strstr

from gapindex.native.compiled cimport count_work, vector
from gapindex.native.terms cimport Text, text_of

# These are names in JATS, DocBook, TEI, DITA, OpenDocument and XHTML, each between spaces.
# A change of style may fall inside a word. Any other inline element, such as a footnote's mark, separates words.
cdef const char* STYLES = (
    " b bold em emph emphasis font hi i inf italic monospace overline roman sans-serif sc small small-caps span strike"
    " strong styled-content sub subscript sup superscript tt u underline "
)
cdef const char* SUPERSCRIPTS = " sup superscript "
cdef const char* PROSE = " article-title p para td th "  # These hold running text even if all of it is inside styles.


cdef enum:
    LONGEST_NAME = 14  # No name in the lists above is longer than this.
    LONGEST_SYMBOL = 3  # A superscript joins "m", "Ca" or "mol". Beside a longer word it is the mark of a note.


cdef enum XmlTokenKind:
    CHARACTERS, START_TAG, END_TAG, EMPTY_TAG, REMARK  # The last is a comment, a declaration or an instruction.


cdef struct XmlToken:
    XmlTokenKind kind
    At start, end
    Text name  # The name is without its namespace prefix.


cdef inline bint is_word_byte(uint8_t byte) noexcept nogil:
    return c"a" <= byte | 0x20 <= c"z" or byte >= 0x80


cdef At past(At at, At end, const char* closer) noexcept nogil:
    cdef Py_ssize_t size = strlen(closer)
    while end - at >= size and memcmp(at, closer, size):
        at += 1
    return min(at + size, end)


cdef XmlToken token_at(At start, At end) noexcept nogil:
    cdef XmlToken token = XmlToken(CHARACTERS, start, end, Text(start, 0))
    cdef At at = start + 1
    cdef uint8_t quote = 0
    if start[0] == c"<" and at < end:
        if end - at >= 8 and memcmp(at, b"![CDATA[", 8) == 0:
            token.end = past(at, end, "]]>")
            return token
        if at[0] in b"!?":
            token.kind = REMARK
            token.end = past(at, end, "-->" if end - at >= 3 and memcmp(at, b"!--", 3) == 0 else ">")
            return token
        at += at[0] == c"/"
        token.name.data = at
        while at < end and at[0] not in b" \t\r\n/<>":
            at += 1
            if (at - 1)[0] == c":":
                token.name.data = at
        token.name.size = at - token.name.data
        while at < end and at[0] != c"<" and (quote or at[0] != c">"):
            if at[0] == quote or (not quote and at[0] in b"\"'"):
                quote ^= at[0]
            at += 1
        if at < end and at[0] == c">" and token.name.size:
            token.kind = END_TAG if start[1] == c"/" else EMPTY_TAG if (at - 1)[0] == c"/" else START_TAG
            token.end = at + 1
            return token
    at = <At>memchr(at, c"<", end - at)
    token.end = at if at != NULL else end
    return token


cdef bint is_among(Text name, const char* names) noexcept nogil:
    cdef char[LONGEST_NAME + 3] wanted
    cdef size_t i
    if not 0 < name.size <= LONGEST_NAME:
        return False
    for i in range(name.size):
        wanted[i + 1] = name.data[i]
    wanted[0] = wanted[name.size + 1] = c" "
    wanted[name.size + 2] = 0
    return strstr(names, wanted) != NULL


cdef bint is_blank(At at, At end) noexcept nogil:
    while at < end and at[0] in b" \t\r\n":
        at += 1
    return at == end


cdef int find_running_text(At at, At end, vector[uint8_t]& has_text) except -1 nogil:
    """Note for each start tag whether its element has text of its own."""
    cdef vector[size_t] open_elements
    cdef XmlToken token
    while at < end:
        token = token_at(at, end)
        if token.kind == START_TAG:
            open_elements.push_back(has_text.size())
            has_text.push_back(is_among(token.name, PROSE))
        elif token.kind == END_TAG and not open_elements.empty():
            open_elements.pop_back()
        elif token.kind == CHARACTERS and not open_elements.empty() and not is_blank(at, token.end):
            has_text[open_elements.back()] = True
        count_work(token.end - at + 20)
        at = token.end
    return 0


cdef bint is_long_word(At start, Text xml) noexcept nogil:
    """Say whether more than LONGEST_SYMBOL letters follow `start`."""
    cdef size_t size = 0
    while size <= LONGEST_SYMBOL and start + size < xml.data + xml.size and is_word_byte(start[size]):
        size += 1
    return size > LONGEST_SYMBOL


cdef bint splits_words(const XmlToken* tag, Text xml) noexcept nogil:
    if tag.kind == REMARK:
        return False
    if tag.kind == EMPTY_TAG or not is_among(tag.name, STYLES):
        return True
    if not is_among(tag.name, SUPERSCRIPTS):
        return False
    if tag.kind == END_TAG:
        return is_long_word(tag.end, xml)
    return tag.start - xml.data > LONGEST_SYMBOL and is_long_word(tag.start - LONGEST_SYMBOL - 1, xml)


cdef bint says_more_than_style(const XmlToken* tag) noexcept nogil:
    return not is_among(tag.name, STYLES) or tag.name.data + tag.name.size + 1 < tag.end


cdef int copy_file(Text xml, const uint8_t* has_text, vector[uint8_t]& out) except -1 nogil:
    """Copy the file without its inline tags.

    Inline start tags and comments move to the end of their running text, so that their words can still be found.
    """
    cdef At at = xml.data, end = xml.data + xml.size
    cdef vector[uint8_t] moved
    cdef size_t depth = 0  # It counts the open elements, from the outermost one that has text.
    cdef XmlToken token
    while at < end:
        token = token_at(at, end)
        depth -= depth > 0 and token.kind == END_TAG
        if not depth:
            out.append(moved.begin(), moved.end())
            moved.clear()
        if not depth or token.kind == CHARACTERS:
            out.append(at, token.end)
        else:
            if splits_words(&token, xml):
                out.push_back(c" ")
            if token.kind != END_TAG and says_more_than_style(&token):
                moved.append(at, token.end)
        if token.kind == START_TAG:
            depth += depth > 0 or has_text[0] != 0
            has_text += 1
        count_work(token.end - at + 20)
        at = token.end
    out.append(moved.begin(), moved.end())
    return 0


def without_inline_tags(bytes xml not None):
    cdef Text file = text_of(xml)
    cdef vector[uint8_t] has_text, out
    with nogil:
        find_running_text(file.data, file.data + file.size, has_text)
        out.reserve(file.size + 1)
        copy_file(file, has_text.data(), out)
    return (<char*>out.data())[:out.size()]
