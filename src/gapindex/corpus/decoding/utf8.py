"""Checks that bytes are UTF-8. Arrow checks long texts, since it needs neither the GIL nor a copy as a str."""

import pyarrow as pa

from gapindex.support import arrays


def holds_utf8(strings: pa.Array) -> bool:
    try:
        strings.validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True


def is_utf8(data: bytes) -> bool:
    """Python checks ASCII and short texts itself, which is quicker than a call to Arrow."""
    if data.isascii():
        return True
    if len(data) > 1 << 16:
        return holds_utf8(arrays.from_bytes([data]))
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True
