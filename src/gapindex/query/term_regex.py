"""A regular expression over whole terms, by the RE2 that Arrow has."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gapindex.errors import QueryError
from gapindex.support import arrays


def _literal_start(pattern: str, ignores_case: bool) -> str:
    """What every match starts with, as far as that is plain to see."""
    structure = re.sub(r"(?s)\\.", "", pattern)
    if "|" in structure and ("[" in structure or "\\Q" in pattern or _has_outer_choice(structure)):
        return ""
    letters = re.match(r"\w*", pattern)[0]  # type: ignore[index]
    if pattern[len(letters) : len(letters) + 1] not in ("", ".", "[") and not pattern.startswith("(?:", len(letters)):
        letters = letters[:-1]  # something follows that may repeat the last of them, or make it optional
    if ignores_case and letters.lower() != letters.casefold():
        return ""
    return letters.lower() if ignores_case else letters


def _has_outer_choice(structure: str) -> bool:
    depth = 0
    for char in structure:
        depth += (char == "(") - (char == ")")
        if char == "|" and not depth:
            return True
    return False


class TermRegex:
    def __init__(self, pattern: str, ignores_case: bool) -> None:
        self._options = {"pattern": rf"(?s)\A(?:{pattern})\z", "ignore_case": ignores_case}
        try:
            for each in (pattern, self._options["pattern"]):  # alone too, or `a)|(b` would pass
                pc.match_substring_regex(arrays.from_bytes([b""]), each)
            self.start = _literal_start(pattern, ignores_case).encode()
        except (pa.ArrowInvalid, UnicodeError) as error:
            raise QueryError(f"Regex({pattern!r:.80}): {error}") from None

    def matches(self, terms: list[pa.Array], field: bytes = b"") -> arrays.Offsets:
        """The places of those that match once the field's prefix is taken off, counted through all the arrays."""
        # Arrow compiles the pattern anew for each chunk, which can take far longer than matching.
        column = pa.concat_arrays([arrays.from_bytes([]), *terms])
        if field:
            column = pc.utf8_replace_slice(column, 0, len(field.decode()), "")
        found = pc.match_substring_regex(column, **self._options).cast(pa.uint8())
        return np.flatnonzero(arrays.to_numpy(found)) if len(found) else np.zeros(0, np.int64)

    def matching_rows(
        self, ranges: list[tuple[int, int, int]], texts: list[tuple[arrays.Offsets, arrays.Bytes]], field: bytes
    ) -> list[tuple[int, int, int]]:
        """Of ranges of rows as a Finder has them, given each one's block's terms."""
        terms = [arrays.from_text(*text)[first:end] for (_, first, end), text in zip(ranges, texts, strict=True)]
        starts = arrays.starts_of(np.array(list(map(len, terms)), np.int64))
        places = self.matches(terms, field)
        parts = np.searchsorted(starts, places, "right") - 1
        pairs = zip(parts.tolist(), (places - starts[parts]).tolist(), strict=True)
        return [(ranges[part][0], ranges[part][1] + row, ranges[part][1] + row + 1) for part, row in pairs]
