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
from gapindex.corpus.decoding.text_decoder import TextDecoder
from gapindex.errors import CorpusError
from gapindex.report.id_text import lists_in_text

Named = Iterator[tuple[str, Any]]

_ZIP_MAGIC, _NUMPY_MAGIC = (b"PK\x03\x04", b"PK\x05\x06"), b"\x93NUMPY"
_STEP_BYTES = 1 << 20
_SPACE = re.compile(r"\s*+")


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
            array = np.load(io.BytesIO(data))
            yield from _in_value(name, array[:, 0] if array.shape[1:] == (1,) else array)
        else:
            decoder = TextDecoder(name, data, None)
            if decoder.binary:
                raise CorpusError(f"{name} is binary; expected an index, or files of ids")
            text = decoder.decode(data).decode()
            is_json = format_suffix(name) == ".json" or text.lstrip().startswith(("[", "{"))
            yield from _in_json(name, text) if is_json else lists_in_text(name, text)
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


def _in_json(name: str, text: str) -> Named:
    """One value, or a list a line: an array, or a record with one array in it."""
    decoder, end, line = json.JSONDecoder(object_pairs_hook=tuple), 0, 1
    values: list[tuple[int, Any]] = []
    while (space := _SPACE.match(text, end)) and (space.end() < len(text) or not values):
        value, after = decoder.raw_decode(text, space.end())
        line += text.count("\n", end, space.end())
        values.append((line, value))
        line, end = line + text.count("\n", space.end(), after), after
    if all(isinstance(value, int | float) for _, value in values):
        yield name, [value for _, value in values]
        return
    for line, value in values:
        arrays = [member for _, member in value if isinstance(member, list)] if isinstance(value, tuple) else []
        is_record = len(arrays) == 1 and len(value) > 1
        yield from _in_value(f"{name}:{line}" if len(values) > 1 else name, arrays[0] if is_record else value)
