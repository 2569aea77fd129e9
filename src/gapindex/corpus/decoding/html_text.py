"""HTML as a reader sees it."""

import codecs
import re

from gapindex.corpus.decoding.html_nesting import MAX_DEPTH, shallow_pages
from gapindex.corpus.sources import Problem
from gapindex.native.interrupts import check_interrupts

SUFFIXES = (".html", ".htm", ".xhtml")

_OPENING = re.compile(rb"(?:<\?xml[^>]*>\s*)?<(?:!doctype\s+html|html[\s>])", re.IGNORECASE)
_DECLARATION = re.compile(
    rb"""<!--.*?-->|<(?:meta\s[^<>]*?charset|\?xml\s[^<>]*?encoding)\s*=\s*["']?\s*([\w.:-]+)""",
    re.IGNORECASE | re.DOTALL,
)
# Pages that name the first use the second, and browsers read them so.
_SUPERSETS = {
    "iso8859-1": "cp1252",
    "iso8859-9": "cp1254",
    "shift_jis": "cp932",
    "gb2312": "gb18030",
    "gbk": "gb18030",
    "big5": "cp950",
    "euc_kr": "cp949",
}
_UNSEEN = "script, style, template, iframe, noembed, noframes, [hidden]:not(html, body, [hidden=until-found])"
# XHTML may close these in the opening tag. As HTML, each would swallow the rest of the page.
_SELF_CLOSED = re.compile(rb"<(?:script|style|title|textarea|iframe)(?:\s[^<>]*)?/>")
_BLOCKS = (
    "address, article, aside, blockquote, body, br, button, caption, center, dd, desc, details, dialog, dir, div, dl, "
    "dt, fieldset, figcaption, figure, footer, form, h1, h2, h3, h4, h5, h6, header, hgroup, hr, img, input, "
    "legend, li, main, menu, nav, noscript, ol, option, p, pre, q, rt, section, select, summary, svg, table, td, "
    "text, textarea, th, title, tr, ul, xmp"
)


def opens_as_html(text: bytes) -> bool:
    return _OPENING.match(text) is not None


def declared_code_page(head: bytes) -> str | None:
    """The legacy encoding that an HTML or XML file says it has."""
    label = next((found[1] for found in _DECLARATION.finditer(head) if found[1]), b"")
    try:
        name = codecs.lookup(label.decode().lower().removeprefix("x-").replace("windows-", "cp")).name
        readable = b"<meta>".decode(name, "replace") == "<meta>"
    except (LookupError, ValueError):
        return None
    # Templates declare ASCII or UTF-8 whatever the page holds, so those are left to detection.
    return _SUPERSETS.get(name, name) if readable and not name.startswith(("ascii", "utf")) else None


def visible_text(html: bytes, name: str, problems: list[Problem]) -> bytes:
    """From UTF-8 to UTF-8. Block elements separate words; inline ones do not."""
    pages = shallow_pages(_SELF_CLOSED.sub(b"", html))
    if len(pages) > 1:
        problems.append(Problem(name, "repaired", "deep nesting", f"over {MAX_DEPTH:,} open elements"))
    return b"".join(map(_page_text, pages))


def _page_text(html: bytes) -> bytes:
    from selectolax.lexbor import LexborHTMLParser

    check_interrupts()
    page = LexborHTMLParser(html)
    for node in page.css(f":is({_BLOCKS})"):
        node.insert_before("\n")
        node.insert_after("\n")
    for node in reversed(page.css(f":is({_UNSEEN})")):  # children before the parents that hold them
        node.decompose()
    return page.root.text().encode() if page.root else b""
