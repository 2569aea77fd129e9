"""Recognises HTML, finds the encoding that a page declares, and returns the page's visible text."""

import codecs
import re

from gapindex.corpus.problem import Problem

SUFFIXES = (".html", ".htm", ".xhtml")

# Comments may come first, because a browser adds one there when it saves a page.
OPENING = re.compile(rb"(?is:\s*+(?:(?>(?:<\?xml[^>]*+>|<!--.*?-->))\s*+)*+<(?:!doctype\s+html|html[\s>]))")
_DECLARATION = re.compile(
    rb"""<!--.*?-->|<(?:meta\s[^<>]*?charset|\?xml\s[^<>]*?encoding)\s*=\s*["']?\s*([\w.:-]+)""",
    re.IGNORECASE | re.DOTALL,
)
# A page that declares an encoding on the left often uses the larger one on the right, and browsers read it so.
_SUPERSETS = {
    "iso8859-1": "cp1252",
    "iso8859-9": "cp1254",
    "iso8859-11": "cp874",
    "tis-620": "cp874",
    "shift_jis": "cp932",
    "gb2312": "gb18030",
    "gbk": "gb18030",
    "big5": "cp950",
    "euc_kr": "cp949",
}


def opens_as_html(text: bytes) -> bool:
    return OPENING.match(text) is not None


def declared_code_page(head: bytes) -> str | None:
    """Return the legacy encoding that an HTML or XML file declares, if it declares one."""
    label = next((found[1] for found in _DECLARATION.finditer(head) if found[1]), b"")
    return code_page_named(label.decode())


def code_page_named(label: str) -> str | None:
    """Return the Python codec that a label such as "windows-1251" means in a web page or a mail."""
    try:
        name = codecs.lookup(label.lower().removeprefix("x-").replace("windows-", "cp")).name
        readable = b"<meta>".decode(name, "replace") == "<meta>"
    except (LookupError, ValueError):
        return None
    # Templates declare ASCII or UTF-8 whatever the page holds, so those are left to detection.
    return _SUPERSETS.get(name, name) if readable and not name.startswith(("ascii", "utf")) else None


def visible_text(html: bytes, name: str, problems: list[Problem]) -> bytes:
    """Return the text of a page. Both are UTF-8. Block elements separate words, and inline elements do not."""
    from gapindex.corpus.decoding.compiled import MAX_DEPTH, scan_html

    text, too_deep = scan_html(html)
    if too_deep:
        problems.append(Problem(name, "repaired", "deep nesting", f"over {MAX_DEPTH:,} open elements"))
    return text.replace(b"\0", b"")
