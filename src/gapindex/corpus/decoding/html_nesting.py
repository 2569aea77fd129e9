"""Keeping the parsing of HTML linear.

For most tags an HTML parser searches the elements that are open, so its time is the number of tags times their depth.
Only the parser knows that depth, since many end tags are implied or ignored. So a long page is first parsed in
sections, each inside the elements that the one before left open.
"""

import re
from html import escape
from itertools import islice

from gapindex.native.interrupts import check_interrupts

MAX_DEPTH = 1024
_SECTION_TAGS = 2048
_SHORT_PAGE_TAGS = 8192  # so few parse quickly at any depth, which spares most pages the check

_ATTRIBUTES = rb"""(?:[^>=]++|=\s*+(?:"[^"]*+"?|'[^']*+'?)?+)*+>?"""
_RAW_TEXT = b"|".join(
    rb"%b(?=[\s/>])(?:[^<]++|<(?!/%b[\s/>]))*+(?:<[^>]*+>?)?" % (name, name)
    for name in b"script style textarea title xmp iframe noembed noframes".split()
)
# A tag, a comment or an element of raw text, with the text that follows it. Each may run to the page's end.
_TAG = rb"<(?:/[^>]*+>?|!(?=--).*?(?:--!?>|\Z)|%b|[a-z]%b|)[^<]*+" % (_RAW_TEXT, _ATTRIBUTES)
_SECTION = re.compile(rb"[^<]*+(?:%b){1,%d}+" % (_TAG, _SECTION_TAGS), re.IGNORECASE | re.DOTALL)
# A script stays where it is put, even between the rows of a table.
_PROBE, _PROBE_SELECTOR = b"<script gapindex-probe></script>", "script[gapindex-probe]"
# Start tags are repeated for each section, so they must be short.
_MOST_ATTRIBUTES, _MOST_CHARACTERS = 8, 32


def shallow_pages(html: bytes) -> list[bytes]:
    """The page itself. Or, if it nests deeper than MAX_DEPTH where a section ends, its sections as a page each."""
    if html.count(b"<") <= _SHORT_PAGE_TAGS:
        return [html]
    pages: list[bytes] = []
    start_tags: list[bytes] = []
    too_deep = False
    for section in _SECTION.finditer(html):
        check_interrupts()
        pages.append(b"".join([*start_tags, section[0]]))
        if section.end() < len(html):
            start_tags = _left_open(pages[-1]) or start_tags
        if len(start_tags) > MAX_DEPTH:
            del start_tags[MAX_DEPTH // 2 : -MAX_DEPTH // 2]
            too_deep = True
    return pages if too_deep else [html]


def _left_open(html: bytes) -> list[bytes]:
    """The start tags of the elements that are open at the end, outermost first. Empty within a template."""
    from selectolax.lexbor import LexborHTMLParser

    node = LexborHTMLParser(html + _PROBE).css_first(_PROBE_SELECTOR)
    start_tags = []
    while node is not None and (node := node.parent) is not None and node.parent is not None:
        attributes = (
            f' {name[:_MOST_CHARACTERS]}="{escape((value or "")[:_MOST_CHARACTERS])}"'
            for name, value in islice(node.attributes.items(), _MOST_ATTRIBUTES)
        )
        start_tags.append(f"<{(node.tag or '')[:_MOST_CHARACTERS]}{''.join(attributes)}>".encode())
    return start_tags[::-1]
