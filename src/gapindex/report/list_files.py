"""Reading lists of ids from text, JSON or numpy files, alone or in a folder or a zip archive."""

import io
import json
import sys
from collections.abc import Iterator
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from gapindex.corpus.decoding.compression import DamagedError, Inflated, format_suffix
from gapindex.corpus.decoding.text_decoder import TextDecoder
from gapindex.corpus.folders.archive_members import zip_members
from gapindex.corpus.records.json_syntax import JsonValues
from gapindex.errors import CorpusError
from gapindex.report.id_text import lists_in_text

Named = Iterator[tuple[str, Any]]

_ZIP_MAGIC, _NUMPY_MAGIC = (b"PK\x03\x04", b"PK\x05\x06"), b"\x93NUMPY"
# This decoder gives an object as a tuple of pairs, so that a repeated key loses no list.
_DECODER = json.JSONDecoder(object_pairs_hook=tuple)


def read_lists(path: Path) -> Named:
    """Yield each list with a name that says where it is. The ids are not checked here."""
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
        data = Inflated(io.BufferedReader(io.BytesIO(stored)), name).read(-1)
        if data.startswith(_ZIP_MAGIC):
            for member in zip_members(io.BufferedReader(io.BytesIO(data)), None, by_name=False):
                if member.kind != "folder" and not _is_hidden(member.name):
                    yield from _in_file(f"{name}/{member.name}", member.open().read())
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
    except (DamagedError, OSError, EOFError, RecursionError, ValueError) as error:
        raise CorpusError(f"{name} cannot be read: {error}") from None


def _in_value(name: str, value: Any) -> Named:
    """Yield the lists in a value, which is one list, a list of lists, or a JSON object of lists."""
    if isinstance(value, tuple):
        yield from ((f"{name}:{key}", ids) for key, ids in value)
    elif value.ndim == 2 if isinstance(value, np.ndarray) else isinstance(value, list) and list in map(type, value):
        yield from ((f"{name}:{row}", ids) for row, ids in enumerate(value))
    else:
        yield name, value


def _in_json(name: str, text: str) -> Named:
    """Read one JSON value, or several. Each of several is an array, or a record that has one array in it."""
    values = list(JsonValues(text, _DECODER, r"\s*+")) or [(1, _DECODER.decode(text))]  # An empty text is an error.
    if all(isinstance(value, int | float) for _, value in values):
        yield name, [value for _, value in values]
        return
    for line, value in values:
        arrays = [member for _, member in value if isinstance(member, list)] if isinstance(value, tuple) else []
        is_record = len(arrays) == 1 and len(value) > 1
        yield from _in_value(f"{name}:{line}" if len(values) > 1 else name, arrays[0] if is_record else value)
