"""Puts the Hebrew and Arabic lines of a PDF page into the order in which they are read.

PDFium guesses whether to reverse such text, and the guess is wrong for the files of many programs. The positions of the
glyphs are certain, so we rebuild each line from them.
"""

import re
import unicodedata
from bisect import bisect
from itertools import groupby

from gapindex.corpus.decoding.pdf_page import PdfPage

_RIGHT_TO_LEFT = re.compile("[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]")
_LINE = re.compile("[^\r\n\x02\ufffe]+")
_LIGATURES = ("لا", "لأ", "لإ", "لآ", "لله", "الله")
# Each glyph is given a letter for the patterns below: L is left to right, R is right to left, D is a digit, S is a
# separator inside a number, and N is anything else.
_KINDS = {"L": "L", "R": "R", "AL": "R", "EN": "D", "AN": "D", "CS": "S", "ES": "S"}
_LEFTWARD_RUN = re.compile("R(?:[^L]*R)?")
_RIGHTWARD_RUN = re.compile("(?:[LD][^R]{0,200})?L[LD]*|D+(?:SD+)*")


def order_for_reading(page: PdfPage) -> None:
    for line in _LINE.finditer(page.drawn) if _RIGHT_TO_LEFT.search(page.drawn) else ():
        if _RIGHT_TO_LEFT.search(line[0]) and (glyphs := _from_the_left(page, range(*line.span()))):
            page.mended[line.start() : line.end()] = [_as_read(glyphs), *[""] * (len(line[0]) - 1)]


def _from_the_left(page: PdfPage, line: range) -> list[str]:
    """Return the text of each glyph with its marks, and a space for each gap."""
    inked = [place for place in line if page.mended[place].strip()]
    marks = {place for place in inked if unicodedata.category(page.drawn[place]) == "Mn"}
    letters = sorted((place for place in inked if place not in marks), key=lambda place: page.box(place).middle)
    glyphs, ends, edge = [], [], float("inf")
    for _, together in groupby(letters, page.box):
        places = list(together)
        box = page.box(places[0], loose=True)
        text = "".join(page.mended[place] for place in places)
        if _RIGHT_TO_LEFT.match(text) and text not in _LIGATURES:
            text = text[::-1]  # PDFium has reversed the letters of a ligature along with the line.
        if box.left - edge > 0.12 * box.height:
            glyphs.append(" ")
            ends.append((edge + box.left) / 2)
        glyphs.append(text)
        ends.append(edge := box.right)
    for mark in sorted(marks) if glyphs else ():
        glyphs[min(bisect(ends, page.box(mark).middle), len(glyphs) - 1)] += page.mended[mark]
    return glyphs


def _as_read(glyphs: list[str]) -> str:
    """Put a line's glyphs, which are given from left to right, into reading order.

    A line runs in the direction of most of its letters. Numbers and Latin words run from left to right in any line.
    """
    kinds = "".join(_KINDS.get(unicodedata.bidirectional(glyph[0]), "N") for glyph in glyphs)
    is_leftward = kinds.count("R") >= kinds.count("L")
    for start, end in [(0, len(kinds))] if is_leftward else [run.span() for run in _LEFTWARD_RUN.finditer(kinds)]:
        turned = glyphs[start:end][::-1]
        for run in _RIGHTWARD_RUN.finditer(kinds[start:end][::-1]):
            turned[run.start() : run.end()] = turned[run.start() : run.end()][::-1]
        glyphs[start:end] = turned
    return "".join(glyphs)
