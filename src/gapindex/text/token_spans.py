"""A text's tokens with the characters that each came from. The scanner keeps no such places, as indexing needs none."""

import functools
import re
from collections.abc import Iterator
from typing import NamedTuple

from gapindex.text.analyzer import Analyzer
from gapindex.text.folding import CharacterRule, Folding, Translation
from gapindex.text.scanner import mask_terminal_codes, tokenize

_REACH = 4096  # characters from one of the user's tokens to the end of the next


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


def token_spans(analyzer: Analyzer, text: str) -> Iterator[TokenSpan]:
    """In the order of their positions, and not yet stemmed."""
    if analyzer.options.kind != "builtin":
        yield from _users_tokens(analyzer, text)
        return
    folding, position = analyzer.scanning, 0
    text = mask_terminal_codes(text) if folding.rules >= 2 else text
    for run in re.finditer("w+", text.translate(_separators_as_spaces(folding))):  # no rule reaches across a separator
        start, end = run.span()
        word = text[start:end]
        if word.isascii():
            yield TokenSpan((word if folding.case_sensitive else word.lower()).encode(), position, start, end)
            position += 1
        elif spans := list(_inside(analyzer, word, position, start)):
            yield from spans
            position = spans[-1].position + 1


def _clusters(folding: Folding, word: str) -> Iterator[tuple[int, int]]:
    """Each character with those after it that may fuse with it."""
    start = 0
    for at in range(1, len(word)):
        rule = _rule(folding, word[at])
        if not (rule.needs_context or rule.is_mark or rule.first_class):
            yield start, at
            start = at
    yield start, len(word)


def _inside(analyzer: Analyzer, word: str, first_position: int, offset: int) -> Iterator[TokenSpan]:
    """Fold the word cluster by cluster, and find each token in that."""
    folding, pieces, origins = analyzer.scanning, [], list[tuple[int, int]]()
    for start, end in _clusters(folding, word):
        pieces.append(
            _rule(folding, word[start]).folded if end == start + 1 else folding.fold(word[start:end]).encode()
        )
        origins += [(start, end)] * len(pieces[-1])
    folded, at, following, last_position = b"".join(pieces), 0, 0, -1
    for token, position in tokenize(analyzer.table, word, False):
        is_pair = position == last_position  # it starts where the character before it did
        found = folded.find(token, at if is_pair else following)
        if found < 0:  # some rule took in more than a cluster
            yield TokenSpan(token, first_position + position, offset, offset + len(word))
            continue
        start, end = origins[found][0], origins[found + len(token) - 1][1]
        yield TokenSpan(token, first_position + position, offset + start, offset + end)
        if not is_pair:
            at, following, last_position = found, found + len(token), position


def _lowered(text: str) -> str:
    return "".join(char.lower()[0] for char in text)


def _find_word(text: str, word: str, start: int) -> int:
    found = text.find(word, start, start + _REACH)
    while found >= 0 and (
        text[found - 1 : found].isalnum() or text[found + len(word) : found + len(word) + 1].isalnum()
    ):
        found = text.find(word, found + 1, start + _REACH)
    return found


def _users_tokens(analyzer: Analyzer, text: str) -> Iterator[TokenSpan]:
    """A tokeniser says nothing of places, so each token is sought in turn. One that is not in the text has no span."""
    tokens, lowered, at = analyzer.tokenize(text), _lowered(text), 0
    words = [*map(_lowered, tokens), "\0"]
    for position, token in enumerate(tokens):
        word = words[position]
        found = _find_word(lowered, word, at)
        if found < 0 or 0 <= _find_word(lowered, words[position + 1], at) < found:  # then that word is a later token
            beyond = at + _REACH if found < 0 else found
            found = lowered.find(word, at, beyond)
        start, end = (at, at) if found < 0 else (found, found + len(word))
        yield TokenSpan(token.encode("utf-8", "surrogatepass"), position, start, end)
        at = max(at, found + 1)  # tokens may overlap
