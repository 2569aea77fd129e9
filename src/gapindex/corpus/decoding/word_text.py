"""Finds the parts of a Word file that hold text. anydoc would leave out its headers, footers and comments."""

import io
import posixpath
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import IO
from urllib.parse import unquote

from gapindex.corpus.decoding.container import Container
from gapindex.corpus.decoding.office_text import RTF_OPENING, office_text
from gapindex.corpus.decoding.word_markup import attributes_of, markup_text

SUFFIXES = (".docx", ".docm", ".dotx", ".dotm")

# These are the types of relationship that lead to text. The first five are also the usual names of their parts.
_USUAL = ("footnotes", "endnotes", "header", "footer", "comments")
_RELATED = (*_USUAL, "diagramdata", "chart", "afchunk")
_SUFFIX_OF_TYPE = {"text/html": ".html", "application/xhtml+xml": ".html", "message/rfc822": ".mht"}
_WORD_XML = re.compile(rb"<(?:pkg:package|w:wordDocument|w:document)\s")
_MOST_LEVELS = 8


def word_text(file: Container) -> str:
    return "\n".join(_WordPackage(file, file.data, None).texts())


class _WordPackage:
    """Reads the zip that a Word file is. The names of its parts are kept in lower case, without a leading slash."""

    def __init__(self, file: Container, data: bytes, outer: "_WordPackage | None") -> None:
        import zipfile

        self._file = file
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        self._parts = {_resolved("", part.filename): part for part in self._archive.infolist()}
        self._outermost: _WordPackage = outer._outermost if outer else self
        self._level: int = outer._level + 1 if outer else 0
        self._unpacked_bytes = 0  # Only the outermost package's count is used, and it includes the inner ones.

    def texts(self) -> Iterator[str]:
        main = next((part for kind, part in self._related("") if kind == "officedocument"), "word/document.xml")
        if main not in self._parts:
            raise ValueError(f"it has no {main}")
        usual = {part: part.removeprefix("word/").removesuffix(".xml").rstrip("0123456789") for part in self._parts}
        waiting = [("", main), *((kind, part) for kind in _USUAL for part in usual if usual[part] == kind)]
        seen = set()
        for kind, part in waiting:
            if part not in seen:
                seen.add(part)
                waiting += [(kind, other) for kind, other in self._related(part) if kind in _RELATED]
                with self._open(part) as content:
                    yield self._chunk_text(part, content.read()) if kind == "afchunk" else markup_text(content)

    def _related(self, part: str) -> list[tuple[str, str]]:
        """Return the type and the target of each relationship that leads to a part."""
        folder, name = posixpath.split(part)
        links = self._entries(posixpath.join(folder, "_rels", f"{name}.rels"))
        found = [(link.get("Type", ""), _resolved(folder, link.get("Target", ""))) for link in links]
        return [(kind.rpartition("/")[2].lower(), target) for kind, target in found if target in self._parts]

    def _chunk_text(self, part: str, data: bytes) -> str:
        """Return the text of an altChunk, which is a whole file that Word merges in when it opens the document."""
        if data.startswith(b"PK\3\4") and self._level < _MOST_LEVELS:
            return "\n".join(_WordPackage(self._file, data, self).texts())
        if _WORD_XML.search(data, 0, 1024):
            return markup_text(io.BytesIO(data))
        if RTF_OPENING.match(data):
            return office_text(replace(self._file, data=data))
        return self._file.embedded_text(data, part + self._missing_suffix(part))

    def _missing_suffix(self, part: str) -> str:
        """Return the suffix for a chunk's type.

        A chunk may have any name, so we look in the package's list of types.
        """
        kind = self._types.get(part) or self._types.get(part.rpartition(".")[2], "")
        return _SUFFIX_OF_TYPE.get(kind, "")

    @cached_property
    def _types(self) -> dict[str, str]:
        """Return the content types. A key is the name of a part, or a suffix without its dot."""
        return {
            _resolved("", entry.get("PartName") or entry.get("Extension", "")): entry.get("ContentType", "")
            for entry in self._entries("[content_types].xml")
        }

    def _entries(self, part: str) -> list[dict[str, str]]:
        if part not in self._parts:
            return []
        with self._open(part) as xml:
            return attributes_of(xml)

    def _open(self, part: str) -> IO[bytes]:
        self._outermost._unpacked_bytes += self._parts[part].file_size
        self._file.check_markup_size(self._outermost._unpacked_bytes)
        return self._archive.open(self._parts[part])


def _resolved(folder: str, target: str) -> str:
    return posixpath.normpath(posixpath.join("/", folder, unquote(target).replace("\\", "/"))).lstrip("/").lower()
