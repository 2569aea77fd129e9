"""This finds the characters that each token came from. The scanner does not record them, as indexing has no need."""

import functools
import re
from collections.abc import Callable, Iterator
from itertools import chain, islice, pairwise
from operator import itemgetter
from typing import NamedTuple

from gapindex.text.analyzer import Analyzer
from gapindex.text.compiled import mask_terminal_codes, tokenize
from gapindex.text.folding import CharacterRule, Folding, Translation

_PIECE_CHARACTERS, _STRETCH_PIECES = 1024, 512
_NOT_IN_WORDS = re.compile(r"\W")
_REACH = 4096  # A token from the user's tokeniser must end within this many characters of the previous one's start.


class TokenSpan(NamedTuple):
    token: bytes
    position: int
    start: int
    end: int


@functools.lru_cache(maxsize=1 << 16)
def _rule(folding: Folding, char: str) -> CharacterRule:
    return folding.describe(ord(char))


@functools.cache
def _separators_as_spaces(folding: Folding) -> Translation:
    return Translation(lambda char: " " if _rule(folding, char).folded == b" " else "w")


def token_spans(analyzer: Analyzer, text: str, choose: Callable[[set[bytes]], set[bytes]]) -> Iterator[TokenSpan]:
    """Yield the spans of the chosen tokens, unstemmed and in the order of their positions.

    `choose` gets the distinct tokens of one long stretch of the text at a time, and returns those that it wants.
    Finding spans is slow, so it is done only in the pieces of the text that have a chosen token.
    """
    if analyzer.options.kind != "builtin":
        tokens = analyzer.tokenize(text)
        chosen = choose({token.encode("utf-8", "surrogatepass") for token in set(tokens)})
        yield from (span for span in _users_tokens(tokens, text) if span.token in chosen) if chosen else ()
        return
    pieces = _pieces(analyzer, mask_terminal_codes(text) if analyzer.scanning.rules >= 2 else text)
    while stretch := list(islice(pieces, _STRETCH_PIECES)):
        chosen = choose(set().union(*(piece.tokens for piece in stretch)))
        for piece in stretch:
            if not chosen.isdisjoint(piece.tokens):
                yield from (span for span in _spans_in(analyzer, piece) if span.token in chosen)


class _Piece(NamedTuple):
    text: str
    start: int
    position: int
    tokens: set[bytes]


def _pieces(analyzer: Analyzer, text: str) -> Iterator[_Piece]:
    """Cut the text into pieces at word separators, since no folding rule reaches across one."""
    start = position = 0
    while start < len(text):
        cuts = _NOT_IN_WORDS.finditer(text, start + _PIECE_CHARACTERS)
        end = next((cut.end() for cut in cuts if _rule(analyzer.scanning, cut[0]).folded == b" "), len(text))
        found = tokenize(analyzer.table, text[start:end], False)
        yield _Piece(text[start:end], start, position, set(map(itemgetter(0), found)))
        start, position = end, position + (found[-1][1] + 1 if found else 0)


def _spans_in(analyzer: Analyzer, piece: _Piece) -> Iterator[TokenSpan]:
    folding, position = analyzer.scanning, piece.position
    for run in re.finditer("w+", piece.text.translate(_separators_as_spaces(folding))):
        word, start = piece.text[run.start() : run.end()], piece.start + run.start()
        if word.isascii():
            token = (word if folding.case_sensitive else word.lower()).encode()
            yield TokenSpan(token, position, start, start + len(word))
            position += 1
        elif spans := list(_inside(analyzer, word, position, start)):
            yield from spans
            position = spans[-1].position + 1


def _clusters(folding: Folding, word: str) -> Iterator[tuple[int, int]]:
    """Yield the range of each character together with the following ones that may compose with it."""
    start = 0
    for at in range(1, len(word)):
        rule = _rule(folding, word[at])
        if not (rule.needs_context or rule.is_mark or rule.first_class):
            yield start, at
            start = at
    yield start, len(word)


def _inside(analyzer: Analyzer, word: str, first_position: int, offset: int) -> Iterator[TokenSpan]:
    """Fold the word one cluster at a time, and find each token in the result to learn which clusters it came from."""
    folding, pieces, origins = analyzer.scanning, [], list[tuple[int, int]]()
    for start, end in _clusters(folding, word):
        pieces.append(
            _rule(folding, word[start]).folded if end == start + 1 else folding.fold(word[start:end]).encode()
        )
        origins += [(start, end)] * len(pieces[-1])
    folded, at, following, last_position = b"".join(pieces), 0, 0, -1
    for token, position in tokenize(analyzer.table, word, False):
        is_pair = position == last_position  # A pair starts at the single character that came just before it.
        found = folded.find(token, at if is_pair else following)
        if found < 0:  # A folding rule reached across clusters, so the span is the whole word.
            yield TokenSpan(token, first_position + position, offset, offset + len(word))
            continue
        start, end = origins[found][0], origins[found + len(token) - 1][1]
        yield TokenSpan(token, first_position + position, offset + start, offset + end)
        if not is_pair:
            at, following, last_position = found, found + len(token), position


_LOWERED = Translation(lambda char: char.lower()[0])


def _lowered(text: str) -> str:
    """Lower the case and keep every character at its offset, which `str.lower` does not promise."""
    return text.translate(_LOWERED)


def _find_word(text: str, word: str, start: int) -> int:
    found = text.find(word, start, start + _REACH)
    while found >= 0 and (
        text[found - 1 : found].isalnum() or text[found + len(word) : found + len(word) + 1].isalnum()
    ):
        found = text.find(word, found + 1, start + _REACH)
    return found


def _users_tokens(tokens: list[str], text: str) -> Iterator[TokenSpan]:
    """Search the text for each token in turn, as a user's tokeniser gives no offsets. A missing one's span is empty."""
    lowered, at = _lowered(text), 0
    words = pairwise(chain(map(_lowered, tokens), "\0"))
    for position, (token, (word, following)) in enumerate(zip(tokens, words, strict=True)):
        found = _find_word(lowered, word, at)
        # A match that lies beyond the next token belongs to a later token.
        if found < 0 or 0 <= _find_word(lowered, following, at) < found:
            beyond = at + _REACH if found < 0 else found
            found = lowered.find(word, at, beyond)
        start, end = (at, at) if found < 0 else (found, found + len(word))
        yield TokenSpan(token.encode("utf-8", "surrogatepass"), position, start, end)
        at = max(at, found + 1)  # Tokens may overlap.
