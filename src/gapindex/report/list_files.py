"""Reads lists of ids as people keep them: text, JSON or numpy files, alone or in a folder or a zip archive."""

import io
import json
import lzma
import re
import sys
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from gapindex.corpus.decoding.compression import DamagedError, Inflated, format_suffix
from gapindex.errors import CorpusError

Named = Iterator[tuple[str, Any]]

_ZIP_MAGIC, _NUMPY_MAGIC = (b"PK\x03\x04", b"PK\x05\x06"), b"\x93NUMPY"
_STEP_BYTES = 1 << 20
_LONGEST_ID = 18  # digits that are sure to fit int64; the range of an id is checked with its order
_NOT_AN_ID = re.compile(rf"(?<![^\s,])(?![0-9]{{1,{_LONGEST_ID}}}(?![^\s,]))[^\s,]+")


def read_lists(path: Path) -> Named:
    """Each list with a name that says where it is. Its ids are not checked yet."""
    if path.is_dir():
        for entry in sorted(path.iterdir()):
            if not _is_hidden(entry.name):
                yield from read_lists(entry)
    else:
        yield from _in_file(str(path), sys.stdin.buffer.read() if str(path) == "-" else path.read_bytes())


def _is_hidden(name: str) -> bool:
    return any(part.startswith(".") or part == "__MACOSX" for part in PurePath(name).parts if part != "..")


def _in_file(name: str, stored: bytes) -> Named:
    try:
        inflated = Inflated(io.BufferedReader(io.BytesIO(stored)), name)
        data = b"".join(iter(lambda: inflated.read(_STEP_BYTES), b""))
        if data.startswith(_ZIP_MAGIC):
            yield from _in_archive(name, data)
        elif data.startswith(_NUMPY_MAGIC):
            yield from _in_value(name, np.load(io.BytesIO(data)))
        elif format_suffix(name) == ".json":
            yield from _in_value(name, json.loads(data, object_pairs_hook=tuple))
        else:
            yield from _in_text(name, data.decode("utf-8-sig", "replace"))
    # zipfile raises RuntimeError for a member that is encrypted, or compressed in a way that it does not know.
    except (DamagedError, zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, ValueError) as error:
        raise CorpusError(f"{name} cannot be read: {error}") from None


def _in_archive(name: str, data: bytes) -> Named:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for member in archive.infolist():
            if not member.is_dir() and not _is_hidden(member.filename):
                yield from _in_file(f"{name}/{member.filename}", archive.read(member))


def _in_value(name: str, value: Any) -> Named:
    """One list, or rows of them. A JSON object comes as a tuple of pairs, so that a repeated key loses no list."""
    if isinstance(value, tuple):
        yield from ((f"{name}:{key}", ids) for key, ids in value)
    elif value.ndim == 2 if isinstance(value, np.ndarray) else isinstance(value, list) and list in map(type, value):
        yield from ((f"{name}:{row}", ids) for row, ids in enumerate(value))
    else:
        yield name, value


def _in_text(name: str, text: str) -> Named:
    """A list a line; but a column of single ids is one list."""
    lines = {}
    for number, line in enumerate(text.splitlines(), 1):
        if stranger := _NOT_AN_ID.search(line):
            raise CorpusError(
                f"{name}, line {number}: {stranger[0][:20]!r} is not an id; expected an index, or files of ids "
                "between commas or spaces"
            )
        if words := line.replace(",", " ").split():
            lines[number] = np.array(words, np.int64)
    if len(lines) > 1 and any(len(ids) > 1 for ids in lines.values()):
        yield from ((f"{name}:{number}", ids) for number, ids in lines.items())
    else:
        yield name, np.concatenate([np.zeros(0, np.int64), *lines.values()])
