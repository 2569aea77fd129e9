"""A regular expression over whole terms. It is matched by Arrow's copy of RE2."""

import re
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gapindex.errors import QueryError
from gapindex.query.compiled import Expansion, Node, Planner
from gapindex.query.objects import Query
from gapindex.support import arrays
from gapindex.text.compiled import TermList


class Regex(Query):
    """Matches the documents that contain a term which a regular expression matches in full.

    Parameters
    ----------
    pattern : str
        The expression, in the syntax of RE2. RE2 takes linear time, and has no backreferences or lookaround. The
        pattern is matched against the terms as `Index.terms` lists them, and in a stemmed index also against the words.
        It ignores case if the index does.

    Examples
    --------
    >>> gapindex.build(["color", "Colour", "colours"], "words.idx").search(gapindex.Regex("colou?r"))
    array([0, 1], dtype=uint32)
    """

    __slots__ = ("_pattern",)

    def __init__(self, pattern: str) -> None:
        if not isinstance(pattern, str):
            raise TypeError(f"a pattern is a str, not {type(pattern).__name__}")
        self._pattern = pattern

    def _arguments(self) -> tuple[Any, ...]:
        return (self._pattern,)

    def _plan(self, planner: Planner, operands: list[Node]) -> Node:
        planner.count_terms(1)
        return planner.stemmed(RegexNode(self._pattern, planner.analyzer.folds_case))


class RegexNode(Expansion):
    def __init__(self, pattern: str, ignores_case: bool) -> None:
        super().__init__(pattern.encode("utf-8", "surrogatepass"))
        self._options = {"pattern": rf"(?s)\A(?:{pattern})\z", "ignore_case": ignores_case}
        try:
            for each in (pattern, self._options["pattern"]):  # It must be valid on its own too, or `a)|(b` would pass.
                pc.match_substring_regex(arrays.from_bytes([b""]), each)
            self._start = _literal_start(pattern, ignores_case).encode()
        except (pa.ArrowInvalid, UnicodeError) as error:
            raise QueryError(f"Regex({pattern!r:.80}): {error}") from None

    def start(self) -> bytes:
        return self._start

    def select(self, terms: TermList) -> list[int]:
        # Arrow compiles the pattern anew for each array, which can take far longer than matching, so it gets just one.
        found = pc.match_substring_regex(arrays.from_text(*terms.packed()), **self._options)
        return np.flatnonzero(arrays.to_mask(found)).tolist()

    def spell_word(self) -> str:
        return f"/{super().spell_word()}/"


def _literal_start(pattern: str, ignores_case: bool) -> str:
    """Give what every match starts with, as far as that is plain to see."""
    structure = re.sub(r"(?s)\\.", "", pattern)
    if "|" in structure and ("[" in structure or "\\Q" in pattern or _has_outer_choice(structure)):
        return ""
    letters = re.match(r"\w*", pattern)[0]  # type: ignore[index]
    if pattern[len(letters) : len(letters) + 1] not in ("", ".", "[") and not pattern.startswith("(?:", len(letters)):
        letters = letters[:-1]  # What follows may repeat the last of them, or make it optional.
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
