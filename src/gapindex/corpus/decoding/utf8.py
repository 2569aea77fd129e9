"""Checking that bytes are UTF-8: much text without the GIL and without making a str."""

import pyarrow as pa

from gapindex.support import arrays


def holds_utf8(strings: pa.Array) -> bool:
    try:
        strings.validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True


def is_utf8(data: bytes) -> bool:
    """ASCII, the usual case, needs no call to Arrow. Nor does a short text, which Python decodes in less time."""
    if data.isascii():
        return True
    if len(data) > 1 << 16:
        return holds_utf8(arrays.from_bytes([data]))
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True
