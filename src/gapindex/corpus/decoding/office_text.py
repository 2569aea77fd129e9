"""Gets the text of spreadsheets, slides, OpenDocument, EPUB, RTF and the older Office files from anydoc.

Its document model is read, since its Markdown would split a word that is partly bold. That never uses the network.
"""

import re
from collections.abc import Iterator
from importlib.util import find_spec
from typing import TYPE_CHECKING

from gapindex.corpus.decoding.container import Container
from gapindex.corpus.decoding.office_repairs import repaired_rtf, split_off_comments
from gapindex.errors import GapindexError

if TYPE_CHECKING:
    from anydoc import Block, Inline

SUFFIXES = (
    *(".xlsx", ".xlsm", ".xlsb", ".xltx", ".xltm", ".pptx", ".pptm", ".ppsx", ".ppsm", ".potx", ".potm"),
    *(".odt", ".ott", ".ods", ".ots", ".odp", ".otp", ".epub"),
    *(".doc", ".dot", ".xls", ".xlt", ".ppt", ".pps", ".pot"),
)
RTF_OPENING = re.compile(rb"(?:\xef\xbb\xbf)?\s*+\{\\rtf")


def office_text(file: Container) -> str:
    """The content decides the format, since programs often save one under the suffix of another."""
    if find_spec("anydoc") is None:
        raise GapindexError("it needs firecrawl-anydoc: install gapindex with its `extract` extra")
    import anydoc

    data, comments = repaired_rtf(file.data) if RTF_OPENING.match(file.data) else file.data, list[str]()
    format = anydoc.format_from_bytes(data) or anydoc.format_from_path(file.name)
    if format in ("odt", "ods", "odp"):
        data, comments = split_off_comments(file)
    document = anydoc.to_document(data, format)
    lines, size = [], 0
    for blocks in (document.blocks, *(note.blocks for note in document.notes)):
        for line in _lines(blocks):
            file.check_size(size := size + len(line))
            lines.append(line)
    return "\n".join(lines + comments)


def _lines(blocks: "list[Block]") -> Iterator[str]:
    """Give a line for each paragraph, and for each row of a table."""
    for block in blocks:
        if line := block.text or _joined(block.content or []):
            yield line
        yield from _lines(block.blocks or [])
        for item in block.list.items if block.list else ():
            yield from _lines(item.blocks)
        for row in block.table.grid if block.table else ():
            yield "\t".join(" ".join(_lines(slot.cell.blocks)) for slot in row if slot.cell)


def _joined(inlines: "list[Inline]") -> str:
    return "".join(map(_inline_text, inlines))


def _inline_text(inline: "Inline") -> str:
    match inline.kind:
        case "text":
            return inline.text or ""
        case "link":  # A link within the document is often a footnote's number, which must not join its word.
            text = _joined(inline.content or [])
            return f" {text} " if text.isdecimal() else text
        case "line_break":
            return "\n"
        case "anchor" | "note_ref":
            return ""
        case _:
            return f" {inline.text or inline.alt or ''} "
