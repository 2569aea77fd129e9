"""Reserved terms start with the last code point. No built-in token contains it, so they sort after all words.

A field's terms share the dictionary, so merging, spilling, reordering and checking need know nothing of fields.
"""

RESERVED = "\U0010ffff"

# This term stands at the empty position between two texts of one document, so that NEAR does not match across them.
BOUNDARY = RESERVED.encode()


def field_prefix(name: str) -> bytes:
    """Return the prefix of all of a field's terms, including its BOUNDARY."""
    return f"{RESERVED}{name}:".encode()


def field_name(prefix: bytes) -> str:
    return prefix[len(BOUNDARY) : -1].decode()


def readable_term(term: str) -> str:
    """Write a field's term as a query would, as in title:rice."""
    return term.removeprefix(RESERVED) or term
