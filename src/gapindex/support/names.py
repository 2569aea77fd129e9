"""Names as Arrow stores them.

A Python name may hold lone surrogates: that is how a path that is not UTF-8 reaches us. Arrow strings may not, so
each is stored as U+FFFD and four hex digits. Any other name is stored as it is.
"""

import re
from collections.abc import Sequence

import pyarrow as pa

from gapindex.support import arrays

_MARK = "\ufffd"
_CODE = "d[89a-f][0-9a-f]{2}|fffd"
_NEEDS_ESCAPE = re.compile(f"[\ud800-\udfff]|{_MARK}(?={_CODE})")
_ESCAPE = re.compile(f"{_MARK}({_CODE})")


def escape(name: str) -> str:
    return name if name.isascii() else _NEEDS_ESCAPE.sub(lambda found: f"{_MARK}{ord(found[0]):04x}", name)


def unescape(stored: str) -> str:
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), stored) if _MARK in stored else stored


def to_arrow(names: Sequence[str]) -> pa.Array:
    return arrays.from_strings(names if "".join(names).isascii() else map(escape, names), pa.string())


def from_arrow(stored: pa.Array | pa.ChunkedArray) -> list[str]:
    return [unescape(name) for name in stored.to_pylist()]


def pick(stored: pa.Array, rows: arrays.Ids) -> list[str]:
    starts, text = arrays.to_text(stored)
    view = text.data
    spans = zip(starts[rows].tolist(), starts[rows + 1].tolist(), strict=True)
    return [unescape(str(view[start:end], "utf-8")) for start, end in spans]
