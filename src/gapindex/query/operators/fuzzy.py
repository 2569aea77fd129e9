"""A word that may be misspelt. It stands for every term within one or two edits of it."""

import re
from typing import Any

from gapindex.errors import warn
from gapindex.query.compiled import Expansion, LeafNode, Node, Planner, term_node, with_own_stems
from gapindex.query.objects import Query
from gapindex.store.compiled import Dictionary
from gapindex.text.analyzer import Analyzer
from gapindex.text.compiled import EditMatcher

MOST_EDITS = 2
FUZZY_WORD = re.compile(r"(?P<word>.*[^~])~(?P<edits>[0-9.]*)")


class Fuzzy(Query):
    """Matches the documents that contain a word, or one that is spelt nearly like it.

    An edit adds, removes or replaces one character, or swaps two that are side by side.

    Parameters
    ----------
    text : str
        The word. It is tokenised like the text of a `Term`.
    distance : {0, 1, 2}, optional
        The most edits to allow. By default a word of three to five characters gets one, and a longer word gets two.

    Examples
    --------
    >>> gapindex.build(["Golomb", "column"], "words.idx").search(gapindex.Fuzzy("golumb", distance=1))
    array([0], dtype=uint32)
    """

    __slots__ = ("_distance", "_text")

    def __init__(self, text: str, distance: int | None = None) -> None:
        if not isinstance(text, str):
            raise TypeError(f"a term is a str, not {type(text).__name__}")
        if distance is not None and (isinstance(distance, bool) or distance not in range(MOST_EDITS + 1)):
            raise ValueError(f"distance must be 0, 1 or 2, not {distance!r}")
        self._text, self._distance = text, None if distance is None else int(distance)

    def _arguments(self) -> tuple[Any, ...]:
        return self._text, self._distance

    def _plan(self, planner: Planner, operands: list[Node]) -> Node:
        return _from_tokens(planner, planner.tokens_of(self, [self._text], False), self._distance)

    @classmethod
    def _spell(cls, *arguments: Any) -> str:
        return f"Fuzzy({arguments[0]!r}{'' if arguments[1] is None else f', distance={arguments[1]}'})"


class FuzzyNode(Expansion):
    def __init__(self, term: bytes, offset: int, distance: int | None) -> None:
        super().__init__(term, offset)
        self.distance = (_characters(term) >= 3) + (_characters(term) >= 6) if distance is None else distance

    def pick(self, dictionary: Dictionary, prefix: bytes, beyond: bytes) -> list[tuple[int, int, int]]:
        return dictionary.close_rows(prefix, beyond, EditMatcher(self.term, self.distance))

    def start(self) -> bytes:
        return b""

    def among(self, terms: list[bytes]) -> list[bytes]:
        edits = EditMatcher(self.term, self.distance).edits
        return [term for term in terms if edits(term) <= self.distance]

    def stemmed(self, analyzer: Analyzer) -> Node:
        """People misspell words and not stems, and a stem is often close to an unrelated word."""
        folded = FuzzyNode(analyzer.unstemmed(self.term), 0, self.distance)
        folded.matches_words = folded.skips_stems = True
        return with_own_stems(self, folded, analyzer)

    def spell_word(self) -> str:
        return f"{super().spell_word()}~{self.distance}"


def from_word(planner: Planner, found: re.Match[str]) -> Node | None:
    """Give None for what is no fuzzy word after all: punctuation, a span such as 10~20, or one of the user's tokens."""
    tokens = planner.tokens(found["word"])
    if not tokens or (not planner.has_builtin_tokeniser and planner.has_token(found[0])):
        return None
    if found["edits"] not in ("", "0", "1", "2") and not any(map(str.isalpha, found["word"])):
        return None
    return _from_tokens(planner, tokens, distance_in(planner, found))


def distance_in(planner: Planner, found: re.Match[str]) -> int | None:
    if "*" in found["word"]:
        raise planner.error("a word cannot have both a * and a ~")
    if found["edits"] not in ("", "0", "1", "2"):
        raise planner.error(f'a fuzzy word allows ~1 or ~2 edits; write "{found[0]:.60}" in quotes to find that text')
    return int(found["edits"]) if found["edits"] else None


def _from_tokens(planner: Planner, tokens: list[tuple[bytes, int]], distance: int | None) -> Node:
    """If the word has several tokens, each may be misspelt. The short ones may not, as they would match anything."""
    leaves: list[LeafNode] = [
        FuzzyNode(token, offset, distance) if len(tokens) == 1 or _characters(token) > 2 else term_node(token, offset)
        for token, offset in tokens
    ]
    if not any(isinstance(leaf, FuzzyNode) for leaf in leaves):
        warn(
            "this word is indexed in pieces of one or two characters, so it is matched exactly and not as a fuzzy word"
        )
    return planner.joined(leaves, False, False)


def _characters(term: bytes) -> int:
    return len(term.decode("utf-8", "surrogatepass"))
