"""Finds the visible text of an HTML page in one pass, without building a tree.

We split the page into tags as the HTML standard does. Of the standard's tree we keep only the stack of open elements,
which is enough to tell where a block or a hidden element ends.

A parser searches that stack for most tags, which takes quadratic time on a deeply nested page. To avoid the search, we
remember the innermost open element of each kind. Each open element also remembers the nearest elements at which a
search would stop. So every tag takes constant time.
"""

from html.entities import html5

from gapindex.corpus.decoding.html_elements import ALIASES, IMPLIED_ENDS, TRAITS

from libc.stdint cimport uint16_t, uint32_t, uint64_t, uint8_t
from libc.string cimport memchr, memcmp, memset

from gapindex.corpus.decoding.utf8_writing cimport write_code_point
from gapindex.native.compiled cimport count_work, vector
from gapindex.native.terms cimport Text, compare, text_of


cdef enum:
    MOST_OPEN = 1 << 20
    KNOWN_KINDS = 512  # The hash table of the elements that have traits has this many slots.
    KINDS = 2 * KNOWN_KINDS  # Every other element gets one of the remaining kinds, by the hash of its name.
    MOST_IMPLIED = 8
    LONGEST_ENTITY = 32
    LONGEST_BARE_ENTITY = 6  # A few old entities, such as &eacute, need no semicolon.


cdef enum Trait:
    SEPARATES = 1 << 0  # The element's start and end separate words.
    UNSEEN = 1 << 1
    VOID = 1 << 2  # It has no content and no end tag.
    IGNORED = 1 << 3  # Every page has it, so its tags change nothing.
    RAW = 1 << 4  # Its content has no tags, as in <script>.
    ESCAPABLE = 1 << 5  # It is raw, but its entities are decoded.
    CLOSES_PARAGRAPH = 1 << 6
    STRUCTURAL = 1 << 7  # An inline element's end tag inside it cannot close an element outside it.
    WALL = 1 << 8  # No end tag inside it can close an element outside it, except that of a table's part.
    TABLE_PART = 1 << 9
    FORMATTING = 1 << 10  # It may overlap a block, as in <b><p></b></p>.
    FOREIGN = 1 << 11  # XML's rules hold inside it, as in <svg>.
    LIST = 1 << 12  # An item that starts inside it does not end an item outside it.
    READING = 1 << 13  # It is the reading of a ruby, which must not come between the characters of the text.


cdef struct ElementKind:
    uint64_t name_hash
    uint32_t traits
    uint16_t same_as
    uint16_t[MOST_IMPLIED + 1] implied_ends  # The list ends at a 0, which is not a kind.


cdef struct OpenElement:
    uint16_t kind
    bint hides
    # The fields below are depths on the stack. Depth 0 is the page itself.
    uint32_t outer  # This is the next open element of the same kind, going outward.
    uint32_t structure, wall, list_or_wall  # These are the nearest elements with those traits, and may be this one.


cdef struct StartTag:
    uint16_t kind
    Text name
    bint hidden, self_closed


cdef struct HtmlScan:
    At at, end
    vector[uint8_t] text, set_aside  # These two are swapped while a ruby's reading is open.
    vector[OpenElement] stack
    uint32_t[KINDS] innermost
    size_t hiding, foreign, reading  # These count the open elements of each sort.
    bint too_deep


MAX_DEPTH = MOST_OPEN

cdef ElementKind[KINDS] ELEMENTS
cdef list ENTITY_BYTES = sorted([(name.encode(), text.encode()) for name, text in html5.items()])
cdef vector[Text] ENTITY_NAMES, ENTITY_TEXTS
cdef uint32_t[32] WINDOWS_CODES  # &#128; to &#159; mean these characters of Windows-1252.


cdef inline uint8_t lowered(uint8_t byte) noexcept nogil:
    return byte | 0x20 if c"A" <= byte <= c"Z" else byte


cdef inline bint is_letter(uint8_t byte) noexcept nogil:
    return c"a" <= byte | 0x20 <= c"z"


cdef inline bint is_space(uint8_t byte) noexcept nogil:
    return byte in b" \t\n\r\f"


cdef inline bint ends_name(uint8_t byte) noexcept nogil:
    return byte in b" \t\n\r\f/>"


cdef inline uint64_t hash_of(Text name) noexcept nogil:
    cdef uint64_t mixed = 0
    cdef size_t i
    for i in range(name.size):
        mixed = (mixed + lowered(name.data[i])) * 0x9E3779B97F4A7C15ULL
        mixed ^= mixed >> 29
    return mixed | 1


cdef inline uint16_t slot_of(uint64_t name_hash) noexcept nogil:
    """Return the slot of a known element, or else a free slot. The result is never 0."""
    cdef uint16_t slot = (name_hash >> 32) % (KNOWN_KINDS - 1) + 1
    while ELEMENTS[slot].name_hash not in (0, name_hash):
        slot = slot % (KNOWN_KINDS - 1) + 1
    return slot


cdef inline uint16_t kind_of(Text name) noexcept nogil:
    cdef uint64_t name_hash = hash_of(name)
    cdef uint16_t slot = slot_of(name_hash)
    return ELEMENTS[slot].same_as if ELEMENTS[slot].name_hash else KNOWN_KINDS + (name_hash >> 32) % KNOWN_KINDS


cdef uint16_t register(str name) except 0:
    cdef bytes encoded = name.encode()
    cdef uint64_t name_hash = hash_of(text_of(encoded))
    cdef uint16_t slot = slot_of(name_hash)
    ELEMENTS[slot].name_hash = name_hash
    ELEMENTS[slot].same_as = slot if ALIASES.get(name, name) == name else register(ALIASES[name])
    return slot


cdef int fill_tables() except -1:
    bits = {
        "separates": SEPARATES, "unseen": UNSEEN, "void": VOID, "ignored": IGNORED, "raw": RAW, "escapable": ESCAPABLE,
        "closes_paragraph": CLOSES_PARAGRAPH, "structural": STRUCTURAL, "wall": WALL, "table_part": TABLE_PART,
        "formatting": FORMATTING, "foreign": FOREIGN, "list": LIST, "reading": READING,
    }
    for trait, names in TRAITS.items():
        for name in names.split():
            ELEMENTS[register(name)].traits |= <uint32_t>bits[trait]
    for name, ended in IMPLIED_ENDS.items():
        for i, other in enumerate(ended.split()[:MOST_IMPLIED]):
            ELEMENTS[register(name)].implied_ends[i] = register(other)
    for name, text in ENTITY_BYTES:
        ENTITY_NAMES.push_back(text_of(name))
        ENTITY_TEXTS.push_back(text_of(text))
    for code in range(128, 160):
        WINDOWS_CODES[code - 128] = ord(bytes([code]).decode("cp1252", "ignore") or chr(code))
    return 0


fill_tables()
cdef uint16_t BREAK = register("br"), PARAGRAPH = register("p"), SCRIPT = register("script")
cdef uint16_t TABLE = register("table"), TEMPLATE = register("template")


cdef inline At find(At at, At end, uint8_t byte) noexcept nogil:
    cdef At found = <At>memchr(at, byte, end - at)
    return found if found != NULL else end


cdef inline bint starts_with(At at, At end, const char* word, Py_ssize_t size) noexcept nogil:
    return end - at >= size and memcmp(at, word, size) == 0


cdef inline bint same_name(At one, At other, size_t size) noexcept nogil:
    cdef size_t i
    for i in range(size):
        if lowered(one[i]) != lowered(other[i]):
            return False
    return True


cdef inline bint spells(Text text, const char* word, size_t size) noexcept nogil:
    return text.size == size and same_name(text.data, <At>word, size)


cdef inline bint name_is_at(At at, At end, Text name) noexcept nogil:
    return end - at > <Py_ssize_t>name.size and same_name(at, name.data, name.size) and ends_name(at[name.size])


# Text


cdef const Text* entity_named(Text name) noexcept nogil:
    cdef size_t middle, low = 0, high = ENTITY_NAMES.size()
    cdef int order
    while low < high:
        middle = (low + high) // 2
        order = compare(ENTITY_NAMES[middle], name)
        if order == 0:
            return &ENTITY_TEXTS[middle]
        low, high = (middle + 1, high) if order < 0 else (low, middle)
    return NULL


cdef At copy_named_entity(HtmlScan* scan, At name, At end) except NULL nogil:
    """Return where the entity ends, or `name` if there is none."""
    cdef const Text* found = NULL
    cdef size_t size = 0, most = min(<size_t>(end - name), <size_t>LONGEST_ENTITY)
    while size < most and (is_letter(name[size]) or c"0" <= name[size] <= c"9"):
        size += 1
    if name + size < end and name[size] == c";":
        size += 1
        found = entity_named(Text(name, size))
    if found == NULL:
        size = min(size, <size_t>LONGEST_BARE_ENTITY) + 1
    while found == NULL and size > 2:
        size -= 1
        found = entity_named(Text(name, size))
    if found == NULL:
        return name
    scan.text.append(found.data, found.data + found.size)
    return name + size


cdef At copy_numbered_entity(HtmlScan* scan, At sign, At end) except NULL nogil:
    """Return where the entity ends. If there is no entity, return `sign`, which is the place of the "#"."""
    cdef bint is_hex = end - sign > 1 and lowered(sign[1]) == c"x"
    cdef At digits = sign + 1 + is_hex, at = digits
    cdef uint32_t digit, code = 0
    cdef uint8_t[4] encoded
    while at < end and (c"0" <= at[0] <= c"9" or (is_hex and c"a" <= lowered(at[0]) <= c"f")):
        digit = at[0] - c"0" if at[0] <= c"9" else lowered(at[0]) - c"a" + 10
        code = min(code * (16 if is_hex else 10) + digit, 0x110000U)
        at += 1
    if at == digits:
        return sign
    if 128 <= code < 160:
        code = WINDOWS_CODES[code - 128]
    elif code == 0 or code > 0x10FFFF or 0xD800 <= code < 0xE000:
        code = 0xFFFD
    scan.text.append(encoded, write_code_point(encoded, code))
    return at + (at < end and at[0] == c";")


cdef int copy_text(HtmlScan* scan, At end, bint with_entities) except -1 nogil:
    """Copy everything up to `end` as text."""
    cdef At after, ampersand, at = scan.at
    scan.at = end
    while at < end and not scan.hiding:
        ampersand = find(at, end, c"&") if with_entities else end
        scan.text.append(at, ampersand)
        if ampersand == end:
            break
        after = ampersand + 1
        count_work(100)
        if starts_with(after, end, "#", 1):
            at = copy_numbered_entity(scan, after, end)
        else:
            at = copy_named_entity(scan, after, end)
        if at == after:
            scan.text.push_back(c"&")
    return 0


cdef inline int separate(HtmlScan* scan, uint16_t kind) except -1 nogil:
    if ELEMENTS[kind].traits & SEPARATES and not scan.hiding:
        scan.text.push_back(c"\n")
    return 0


# The stack


cdef int push(HtmlScan* scan, uint16_t kind, bint hides) except -1 nogil:
    cdef uint32_t traits = ELEMENTS[kind].traits, depth = scan.stack.size()
    cdef OpenElement element = scan.stack.back()
    if depth > MOST_OPEN:
        scan.too_deep = True
        return 0
    element.kind, element.hides, element.outer = kind, hides, scan.innermost[kind]
    if traits & STRUCTURAL:
        element.structure = depth
    if traits & WALL:
        element.wall = depth
    if traits & (LIST | WALL):
        element.list_or_wall = depth
    scan.stack.push_back(element)
    scan.innermost[kind] = depth
    scan.hiding += hides
    scan.foreign += traits & FOREIGN != 0
    if traits & READING:
        if not scan.reading:
            scan.text.swap(scan.set_aside)
        scan.reading += 1
        scan.text.push_back(c"\n")
    return 0


cdef int end_element(HtmlScan* scan, OpenElement* element) except -1 nogil:
    """End an element. It keeps its place on the stack, but no longer has a kind."""
    scan.innermost[element.kind] = element.outer
    scan.hiding -= element.hides
    scan.foreign -= ELEMENTS[element.kind].traits & FOREIGN != 0
    if ELEMENTS[element.kind].traits & READING:
        scan.reading -= 1
        if not scan.reading:
            scan.text.swap(scan.set_aside)
    separate(scan, element.kind)
    element.kind, element.hides = 0, False
    return 0


cdef int close(HtmlScan* scan, uint16_t kind, bint implied) except -1 nogil:
    """End the innermost element of a kind, and all the elements inside it.

    Return False if none is open, or if an element in between shields it.
    """
    cdef uint32_t reach, traits = ELEMENTS[kind].traits, depth = scan.innermost[kind]
    cdef OpenElement* top = &scan.stack.back()
    if kind == TEMPLATE:
        reach = 0
    elif traits & TABLE_PART:
        reach = max(scan.innermost[TABLE], scan.innermost[TEMPLATE])
    elif traits & (STRUCTURAL | FORMATTING):
        reach = top.list_or_wall if implied and not traits & FORMATTING else top.wall
    else:
        reach = top.structure
    if depth == 0 or depth < reach:
        return False
    if traits & FORMATTING and depth < top.structure:
        # The block that it overlaps began while hidden, so its line break is still missing.
        if scan.stack[depth].hides:
            scan.text.push_back(c"\n")
        end_element(scan, &scan.stack[depth])
        return True
    while scan.stack.size() > depth:
        end_element(scan, &scan.stack.back())
        scan.stack.pop_back()
    return True


# Tags


cdef inline At after_spaces(At at, At end) noexcept nogil:
    while at < end and is_space(at[0]):
        at += 1
    return at


cdef Text read_attribute_value(HtmlScan* scan) noexcept nogil:
    """Read an attribute's value, starting just after its name."""
    cdef At start, end = scan.end, at = after_spaces(scan.at, end)
    if at == end or at[0] != c"=":
        return Text(at, 0)
    start = at = after_spaces(at + 1, end)
    if at < end and at[0] in b"\"'":
        start, at = at + 1, find(at + 1, end, at[0])
        scan.at = at + (at < end)
    else:
        while at < end and not is_space(at[0]) and at[0] != c">":
            at += 1
        scan.at = at
    return Text(start, at - start)


cdef int read_tag(HtmlScan* scan, StartTag* tag) except -1 nogil:
    """Read a tag, starting at the first letter of its name. Return False if the page ends inside the tag."""
    cdef At start = scan.at
    cdef Text name, value
    while scan.at < scan.end and not ends_name(scan.at[0]):
        scan.at += 1
    tag.name = Text(start, scan.at - start)
    tag.kind, tag.hidden, tag.self_closed = kind_of(tag.name), False, False
    while scan.at < scan.end:
        start = scan.at
        scan.at += 1
        if start[0] == c">":
            return True
        tag.self_closed = start[0] == c"/"
        if not ends_name(start[0]):
            while scan.at < scan.end and not ends_name(scan.at[0]) and scan.at[0] != c"=":
                scan.at += 1
            name = Text(start, scan.at - start)
            value = read_attribute_value(scan)
            if spells(name, "hidden", 6):
                tag.hidden = not spells(value, "until-found", 11)
    return False


cdef At raw_text_end(At at, At end, const StartTag* tag) noexcept nogil:
    """Find the end tag of a raw element.

    A comment in a script may hold another script, whose end tag does not count.
    """
    cdef bint in_comment = False, in_inner_script = False
    while True:
        while in_comment and at < end and at[0] != c"<":
            if starts_with(at, end, "-->", 3):
                in_comment = in_inner_script = False
            at += 1
        at = find(at, end, c"<")
        if at == end:
            return end
        if starts_with(at, end, "</", 2) and name_is_at(at + 2, end, tag.name):
            if not in_inner_script:
                return at
            in_inner_script = False
        elif tag.kind == SCRIPT:
            in_inner_script |= in_comment and name_is_at(at + 1, end, tag.name)
            in_comment |= starts_with(at, end, "<!--", 4)
        at += 1


cdef int start_element(HtmlScan* scan, const StartTag* tag) except -1 nogil:
    cdef uint32_t traits = ELEMENTS[tag.kind].traits
    cdef const uint16_t* implied = ELEMENTS[tag.kind].implied_ends
    if traits & IGNORED:
        return 0
    while implied[0]:
        close(scan, implied[0], True)
        implied += 1
    if traits & CLOSES_PARAGRAPH:
        close(scan, PARAGRAPH, False)
    separate(scan, tag.kind)
    # XHTML may close a raw element in its start tag. As HTML, it would swallow the rest of the page.
    if traits & VOID or (tag.self_closed and (scan.foreign or traits & (RAW | FOREIGN))):
        return 0
    push(scan, tag.kind, tag.hidden or traits & UNSEEN != 0)
    if traits & RAW:
        copy_text(scan, raw_text_end(scan.at, scan.end, tag), traits & ESCAPABLE)
    return 0


cdef At comment_end(At body, At end) noexcept nogil:
    """Find the end of a comment. `body` is just after the "<!--", whose own dashes may end it, as in "<!-->"."""
    cdef At at = find(body, end, c">")
    while at < end:
        if memcmp(at - 2, b"--", 2) == 0 or (at - body >= 3 and memcmp(at - 3, b"--!", 3) == 0):
            return at + 1
        at = find(at + 1, end, c">")
    return end


cdef int copy_cdata(HtmlScan* scan) except -1 nogil:
    cdef At at = scan.at
    while at < scan.end and not starts_with(at, scan.end, "]]>", 3):
        at += 1
    copy_text(scan, at, False)
    scan.at += min(3, scan.end - at)
    return 0


cdef int read_markup(HtmlScan* scan) except -1 nogil:
    """Read whatever starts at a "<", which may be a tag, a comment or just text."""
    cdef At end = scan.end, at = scan.at + 1
    cdef StartTag tag
    if at < end and is_letter(at[0]):
        scan.at = at
        if read_tag(scan, &tag):
            start_element(scan, &tag)
    elif end - at > 1 and at[0] == c"/" and is_letter(at[1]):
        scan.at = at + 1
        if read_tag(scan, &tag) and not close(scan, tag.kind, False) and tag.kind in (BREAK, PARAGRAPH):
            separate(scan, tag.kind)
    elif starts_with(at, end, "!--", 3):
        scan.at = comment_end(at + 3, end)
    elif scan.foreign and starts_with(at, end, "![CDATA[", 8):
        scan.at = at + 8
        copy_cdata(scan)
    elif at < end and (at[0] in b"!?" or (at[0] == c"/" and end - at > 1)):
        at = find(at, end, c">")
        scan.at = at + (at < end)
    else:
        copy_text(scan, at, False)
    return 0


def scan_html(bytes html not None):
    """Return the text of a page, and whether more than MAX_DEPTH elements were open at once.

    The page and its text are both UTF-8. Elements beyond that depth hide nothing.
    """
    cdef HtmlScan scan
    cdef Text page = text_of(html)
    cdef At start
    scan.at, scan.end = page.data, page.data + page.size
    scan.hiding = scan.foreign = scan.reading = scan.too_deep = 0
    memset(scan.innermost, 0, sizeof(scan.innermost))
    scan.stack.resize(1)
    scan.text.reserve(page.size // 2 + 1)
    with nogil:
        while scan.at < scan.end:
            start = scan.at
            if start[0] == c"<":
                read_markup(&scan)
            else:
                copy_text(&scan, find(start, scan.end, c"<"), True)
            count_work(scan.at - start)
        if scan.reading:
            scan.text.swap(scan.set_aside)
        scan.text.append(scan.set_aside.begin(), scan.set_aside.end())
    return (<char*>scan.text.data())[:scan.text.size()], scan.too_deep
