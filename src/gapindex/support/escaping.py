"""This escapes names so that Arrow can store them.

A Python name may hold lone surrogates: Python uses them for a path that is not UTF-8. Arrow strings may not, so
each is stored as U+FFFD and four hex digits. Any other name is stored as it is.
"""

import re

_MARK = "\ufffd"
_CODE = "d[89a-f][0-9a-f]{2}|fffd"
_NEEDS_ESCAPE = re.compile(f"[\ud800-\udfff]|{_MARK}(?={_CODE})")
_ESCAPE = re.compile(f"{_MARK}({_CODE})")


def escape(name: str) -> str:
    return name if name.isascii() else _NEEDS_ESCAPE.sub(lambda found: f"{_MARK}{ord(found[0]):04x}", name)


def unescape(stored: str) -> str:
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), stored) if _MARK in stored else stored
