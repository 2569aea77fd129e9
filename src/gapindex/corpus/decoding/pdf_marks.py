"""Mends the words of a PDF page that an accent has split, or that the number of a footnote has joined."""

import re
import unicodedata

from gapindex.corpus.decoding.pdf_page import Box, PdfPage

_ACCENTS = {accent: unicodedata.normalize("NFKD", accent)[-1] for accent in "´˜¯˘˙¨˚˝¸˛"}
_ACCENTS |= {"`": "\u0300", "^": "\u0302", "ˆ": "\u0302", "~": "\u0303", "ˉ": "\u0304", "ˇ": "\u030c"}
_BELOW = "¸˛"
_ACCENT = re.compile(f"[{re.escape(''.join(_ACCENTS))}]")
_DOTTED = str.maketrans("ıȷ", "ij")
_LONGEST_LINE = 150
_ATTACHED = "\uffff"  # This is no character, so it can stand for an accent that has found its letter.
_GAP = re.compile(rf"[\s{_ATTACHED}]+")
_NUMBER = re.compile(r"[0-9]+")


def attach_accents(page: PdfPage) -> None:
    """Join each accent to its letter. TeX's default fonts have no accented letters, so TeX draws the two separately."""
    if not _ACCENT.search(page.drawn):
        return
    left_over = list(page.drawn)
    for found in _ACCENT.finditer(page.drawn):
        if (letter := _letter_at(page, found.start())) is not None:
            base = page.mended[letter].translate(_DOTTED)
            page.mended[letter] = unicodedata.normalize("NFC", base + _ACCENTS[found[0]])
            left_over[found.start()] = _ATTACHED
    for stretch in _GAP.finditer("".join(left_over)):
        if _ATTACHED in stretch[0]:
            _close_up(page, *stretch.span())


def _letter_at(page: PdfPage, place: int) -> int | None:
    """Find the letter that an accent belongs to. PDFium may put a capital's accent several words later."""
    drawn, accent = page.drawn, page.box(place)
    reach = _LONGEST_LINE if drawn[place - 1].isspace() else 2
    for other in (place + 1, place + 2, *range(place - 1, place - reach - 1, -1)):
        if 0 <= other < len(drawn) and drawn[other].isalpha() and drawn[other] not in _ACCENTS:
            letter = page.box(other)
            gap = letter.bottom - accent.top if drawn[place] in _BELOW else accent.bottom - letter.top
            if abs(gap) < 0.6 * letter.height and _is_over(accent, letter):
                return other
    return None


def _is_over(accent: Box, letter: Box) -> bool:
    return letter.left <= accent.middle <= letter.right or accent.left <= letter.middle <= accent.right


def _close_up(page: PdfPage, start: int, end: int) -> None:
    """Remove the attached accents from a stretch, and decide again whether it holds a space.

    PDFium guessed at the spaces beside those accents, and may have put one inside a word.
    """
    space = ""
    if any(character.isspace() for character in page.drawn[start:end]) and start > 0 and end < len(page.drawn):
        before, after = page.box(start - 1), page.box(end)
        if after.right < before.left:
            space = "\n"
        elif after.left - before.right > 0.35 * max(before.height, after.height):
            space = " "
    page.mended[start:end] = [space, *[""] * (end - start - 1)]


def detach_note_numbers(page: PdfPage) -> None:
    """Separate a footnote's raised number from its word.

    The numbers in "m2" and "13C" stay, as those words are short.
    """
    drawn = page.drawn
    for number in _NUMBER.finditer(drawn):
        start, end = number.span()
        if start >= 4 and drawn[start - 4 : start].isalpha() and _is_raised(page, start, start - 1):
            page.mended[start] = " " + page.mended[start]
        word = drawn[end : end + (1 if drawn[start - 1 : start] in "\n" else 2)]
        if word.isalpha() and _is_raised(page, end - 1, end):
            page.mended[end - 1] += " "


def _is_raised(page: PdfPage, digit: int, letter: int) -> bool:
    """Say whether a digit is set higher than a letter.

    A letter such as "y" reaches below the line, so we compare the boxes of their fonts as well as those of their ink.
    """
    pairs = ((page.box(digit, loose=loose), page.box(letter, loose=loose)) for loose in (False, True))
    return all(raised.bottom - level.bottom > 0.2 * level.height for raised, level in pairs)
