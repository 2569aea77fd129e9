"""Terms that are no words. They start with the last code point, which no token of ours has, and so sort last.

A field's terms share the dictionary, so merging, spilling, reordering and checking need know nothing of fields.
"""

RESERVED = "\U0010ffff"

# Stands at the empty position between two texts of one document, so that NEAR can tell that they are two.
BOUNDARY = RESERVED.encode()


def field_prefix(name: str) -> bytes:
    """What each of a field's terms starts with, its BOUNDARY too."""
    return f"{RESERVED}{name}:".encode()


def field_name(prefix: bytes) -> str:
    return prefix[len(BOUNDARY) : -1].decode()
