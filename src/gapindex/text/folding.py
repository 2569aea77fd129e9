"""These Unicode rules say which characters make words, and what each folds to. docs/text.md describes them."""

import functools
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

UNICODE_VERSION = unicodedata.unidata_version
# An index records the version of the rules that built it, and goes on using them. Version 2 splits words at letters
# that are apostrophes, drops letters that only stretch a word, skips terminal codes, and stems both before and after it
# folds accents.
TEXT_RULES = 2
MAX_MARKS = 256  # A longer run of marks is cut. Normalising it takes quadratic time, and no token has room for it.

_Ranges = tuple[tuple[int, int], ...]

_ZERO_WIDTH_SPACE = "\u200b"  # This is the only format character that separates words.
# These marks and letters draw nothing. They are the grapheme joiner, fillers and variation selectors.
_INVISIBLE: _Ranges = (
    (0x034F, 0x034F), (0x115F, 0x1160), (0x17B4, 0x17B5), (0x180B, 0x180F), (0x3164, 0x3164), (0xFE00, 0xFE0F),
    (0xFFA0, 0xFFA0), (0xE0100, 0xE01EF),
)  # fmt: skip
_APOSTROPHES = "\u02b9\u02ba\u02bb\u02bc\u02bd\u02be\u02bf\u02c8\u02ca\u02cb\u02ee"  # Unicode calls these letters.
_STRETCHERS = "\u0640\u07fa"  # These are the Arabic tatweel and its equivalent in N'Ko.
# These are Latin, Greek and Cyrillic diacritics, and Hebrew and Arabic points. Other marks are part of the spelling.
_ACCENTS: _Ranges = (
    (0x0300, 0x036F), (0x0483, 0x0487), (0x0591, 0x05C7), (0x0610, 0x061A), (0x064B, 0x065F), (0x0670, 0x0670),
    (0x1AB0, 0x1AFF), (0x1DC0, 0x1DFF), (0xFE20, 0xFE2F),
)  # fmt: skip
_UNDECOMPOSED_ACCENTS = str.maketrans("øØłŁđĐħĦı", "oOlLdDhHi")
_UNSPACED: _Ranges = (
    (0x0E00, 0x0EFF),  # Thai, Lao
    (0x1000, 0x109F), (0xA9E0, 0xA9FF), (0xAA60, 0xAADF),  # Myanmar, Tai Viet
    (0x1100, 0x11FF), (0x3130, 0x318F), (0xA960, 0xA9DF), (0xAC00, 0xD7FF),  # Hangul, Javanese
    (0x1780, 0x17FF), (0x1950, 0x19DF), (0x1A20, 0x1AAF), (0x1B00, 0x1B7F),  # Khmer, the Tai scripts, Balinese
    (0x3005, 0x312F), (0x31A0, 0x31FF), (0x1AFF0, 0x1B2FF),  # kana, bopomofo, iteration marks
    (0x3400, 0x9FFF), (0xF900, 0xFAFF), (0x20000, 0x3FFFF),  # Han
    (0xA000, 0xA48F),  # Yi
)  # fmt: skip


def _within(ranges: _Ranges, char: str) -> bool:
    code = ord(char)
    return any(first <= code <= last for first, last in ranges)


def _is_unspaced(char: str) -> bool:
    return unicodedata.category(char) in ("Lo", "Lm", "Nl") and _within(_UNSPACED, char)


def _is_mark(char: str) -> bool:
    return unicodedata.category(char)[0] == "M"


def _is_all_marks(char: str) -> bool:
    return all(_is_mark(part) or part in _STRETCHERS for part in unicodedata.normalize("NFKD", char))


@functools.cache
def _composing() -> frozenset[str]:
    """Return the characters that can compose with the one before them."""
    pairs = (unicodedata.decomposition(chr(code)).split() for code in range(0x20000))
    seconds = {int(pair[1], 16) for pair in pairs if len(pair) == 2 and not pair[0].startswith("<")}
    return frozenset(map(chr, seconds.union(range(0x1161, 0x1176), range(0x11A8, 0x11C3))))  # Hangul composes by rule.


class Translation(dict[int, str]):
    """This table for `str.translate` computes each entry on first use."""

    def __init__(self, rule: Callable[[str], str]) -> None:
        self._rule = rule

    def __missing__(self, code: int) -> str:
        return self.setdefault(code, self._rule(chr(code)))


_MARKS_AS_M = Translation(lambda char: "m" if _is_all_marks(char) else " ")
_WITHOUT_ACCENTS = Translation(lambda char: "" if _is_mark(char) and _within(_ACCENTS, char) else char)


def _cut_runs_of_marks(text: str) -> str:
    if len(text) <= MAX_MARKS or "m" * MAX_MARKS not in (kinds := text.translate(_MARKS_AS_M)):
        return text
    kept = re.finditer(f"( *m{{0,{MAX_MARKS}}})m*", kinds)
    return "".join(text[found.start() : found.end(1)] for found in kept)


class CharacterRule(NamedTuple):
    folded: bytes
    needs_context: bool  # The character may compose with the one before it, and then `folded` is wrong.
    first_class: int  # the combining classes at the two ends of its decomposition
    last_class: int
    is_mark: bool
    is_unspaced: bool
    folds_in_place: bool


@dataclass(frozen=True)
class Folding:
    case_sensitive: bool
    fold_accents: bool
    underscore: bool
    rules: int = TEXT_RULES

    @functools.cached_property
    def _prepared(self) -> Translation:
        return Translation(self._prepare)

    @functools.cached_property
    def _finished(self) -> Translation:
        return Translation(self._finish)

    def fold(self, text: str) -> str:
        """Normalise the words of a text, and replace everything between them with spaces."""
        text = self._fold_letters(text.translate(self._prepared))
        return unicodedata.normalize("NFKC", text.translate(self._finished))

    def fold_keyword(self, text: str) -> str:
        """Fold case and accents as in a word, but keep all spaces and punctuation."""
        text = self._fold_letters(text)
        return unicodedata.normalize("NFKC", text.translate(_WITHOUT_ACCENTS) if self.fold_accents else text)

    def _fold_letters(self, text: str) -> str:
        text = unicodedata.normalize("NFKC", _cut_runs_of_marks(text))
        if not self.case_sensitive:
            # İ folds to i and a second dot, which nobody types.
            text = text.casefold().replace("i\u0307", "i")
        if self.fold_accents:
            text = unicodedata.normalize("NFD", text).translate(_UNDECOMPOSED_ACCENTS)
        return text

    def _in_words(self, char: str) -> bool:
        return unicodedata.category(char)[0] in "LNM" or (self.underscore and char == "_")

    def _prepare(self, char: str) -> str:
        """Separate words before normalising, which would turn some symbols into letters and join them to a word."""
        category = unicodedata.category(char)
        if (category in ("Cf", "Me") and char != _ZERO_WIDTH_SPACE) or _within(_INVISIBLE, char):
            return ""
        plain = unicodedata.normalize("NFKC", char)
        raised = unicodedata.decomposition(char).startswith(("<super>", "<sub>"))
        if category[0] in "LM" or category in ("Nd", "Nl") or (category == "No" and (raised or plain == char)):
            return char
        if len(plain) == 1 and (_is_unspaced(plain) or (self.underscore and plain == "_")):  # such as a Han radical
            return plain
        return " " if raised or category == "Sk" or plain == char else f" {plain} "

    def _finish(self, char: str) -> str:
        if self.rules >= 2 and char in _APOSTROPHES + _STRETCHERS:
            return " " if char in _APOSTROPHES else ""
        if self.fold_accents and _is_mark(char) and _within(_ACCENTS, char):
            return ""
        return char if self._in_words(char) else " "

    def describe(self, code: int) -> CharacterRule:
        char = chr(code)
        parts, folded = unicodedata.normalize("NFKD", char), self.fold(char)
        needs_context = parts[0] in _composing()
        fits = code >= 0x80 and (folded == " " or len(folded.encode()) == len(char.encode(errors="replace")))
        return CharacterRule(
            folded.encode(),
            needs_context,
            unicodedata.combining(parts[0]),
            unicodedata.combining(parts[-1]),
            _is_mark(char),
            _is_unspaced(char),
            fits and not needs_context and not any(_is_mark(each) or _is_unspaced(each) for each in parts[0] + folded),
        )
