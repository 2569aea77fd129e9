"""The record of input that was skipped, guessed at or repaired."""

from typing import Literal, NamedTuple


class Problem(NamedTuple):
    """Input that was not indexed just as it stood."""

    name: str  # This is the file's relative path, or the document's name.
    action: Literal["skipped", "guessed", "repaired"]
    reason: str  # This is one of a few fixed phrases, so that problems can be grouped by it.
    detail: str = ""


# These reasons for skipping a file say nothing about its content, and may be gone at the next try.
READ_FAILURES = ("unreadable", "dangling link", "damaged")
