"""A word in which * stands for any characters, and ? for one."""

import re

from gapindex.errors import QueryError
from gapindex.query.compiled import Expansion, LeafNode, Node, Planner, term_node
from gapindex.query.objects import Leaf
from gapindex.text.analyzer import Analyzer
from gapindex.text.compiled import TermList

# No rule changes these letters, which are cuneiform, so they can stand for * and ? while a pattern is tokenised.
_STAND_INS = range(0x12000, 0x12300)
_STARS = re.compile(rb"\*\*+")
_SYMBOL = re.compile(rb"([*?])")
REAL_QUESTION_MARK = b"\xfe"  # text/wildcards.pxd explains this byte.


class Wildcard(Leaf):
    """Matches the documents that contain a term which fits a wildcard pattern.

    Parameters
    ----------
    text : str
        A word in which ``*`` stands for any number of characters, and ``?`` for exactly one. The rest is folded like
        the text of a `Term`, but it is not stemmed. A longer start before the first wildcard makes the search faster.
    exact : bool
        Match the rest exactly as `Index.terms` lists it, without folding it.

    Examples
    --------
    >>> gapindex.build(["woman", "women", "wombat"], "words.idx").search(gapindex.Wildcard("Wom?n"))
    array([0, 1], dtype=uint32)
    """

    __slots__ = ()

    def _plan(self, planner: Planner, operands: list[Node]) -> Node:
        if planner.has_builtin_tokeniser and not self._exact:
            return _tokenised(planner, self._text, "*?")
        pattern = _STARS.sub(b"*", self._text.encode("utf-8", "surrogatepass"))
        return planner.joined([WildcardNode(pattern)], False, True)


class WildcardNode(Expansion):
    def start(self) -> bytes:
        return _SYMBOL.split(self.term, 1)[0].replace(REAL_QUESTION_MARK, b"?")

    def select(self, terms: TermList) -> list[int]:
        return terms.fitting(self.term)

    def stemmed(self, analyzer: Analyzer) -> Node:
        """A pattern is never stemmed, but it needs the folding that follows stemming."""
        self.term = b"".join(map(analyzer.unstemmed, _SYMBOL.split(self.term)))
        return super().stemmed(analyzer)


def from_word(planner: Planner, word: re.Match[str]) -> Node:
    """In a query's text only * is a wildcard, since ? is ordinary punctuation."""
    if planner.has_builtin_tokeniser:
        return _tokenised(planner, word[0], "*")
    pieces = [planner.tokens(piece) if piece else [(b"", 0)] for piece in word[0].split("*")]
    if any(len(tokens) != 1 or b"?" in tokens[0][0] for tokens in pieces):
        raise planner.error("the tokenizer splits or drops part of this wildcard: use a Wildcard")
    return planner.joined([WildcardNode(b"*".join(tokens[0][0] for tokens in pieces))], False, True)


def _tokenised(planner: Planner, text: str, symbols: str) -> Node:
    """Fold a pattern as any word is folded. Like any word, it may split into several."""
    present = set(text)
    stand_ins = [chr(code) for code in _STAND_INS[: len(present) + 2] if chr(code) not in present][: len(symbols)]
    if len(stand_ins) < len(symbols):
        raise planner.error("a wildcard is too long")
    for symbol, stand_in in zip(symbols, stand_ins, strict=True):
        text = text.replace(symbol, stand_in)
    parts: list[LeafNode] = []
    for token, offset in planner.tokens(text):
        pattern = token
        for symbol, stand_in in zip(symbols, stand_ins, strict=True):
            pattern = pattern.replace(stand_in.encode(), symbol.encode())
        parts.append(term_node(token, offset) if pattern == token else WildcardNode(_STARS.sub(b"*", pattern), offset))
    # Scripts without spaces are indexed by character, so a * at their edge adds nothing.
    for edge, inwards in ((-1, text[::-1]), (0, text)) if len(parts) > 1 else ():
        beside = inwards.lstrip(stand_ins[0])[:1]
        if len(parts) > 1 and parts[edge].term == b"*" and beside.isalnum() and beside not in stand_ins:
            del parts[edge]
    if not parts:
        raise QueryError(f"Wildcard({text!r}) has no letter or digit to search for")
    first_offset = parts[0].offset
    for part in parts:
        part.offset -= first_offset
        if part.term == b"*" and (planner.position is not None or len(parts) > 1):
            raise planner.error("a * needs a letter or digit of a word beside it; between words, use NEAR")
    return planner.joined(parts, False, False)
