"""Reads the XML of one part of a Word file."""

import string
from typing import IO, TYPE_CHECKING

if TYPE_CHECKING:
    from xml.parsers.expat import XMLParserType

_BREAKS = ("p", "br", "cr", "tab", "ptab", "tc", "noBreakHyphen", "rt")
# These elements hold a second copy of a text box, text that was moved or deleted, and formatting that was changed.
_UNSEEN = ("Fallback", "moveFrom", "del", "rPrChange")
# The Symbol font has Greek letters where others have Latin ones. Word may add 0xF000 to the codes of such a font.
_GREEK = "αβχδεφγηιϕκλμνοπθρστυϖωξψζΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ"
_SYMBOL_CODES = str.maketrans(string.ascii_letters + string.digits, _GREEK + string.digits)
_SYMBOL = _SYMBOL_CODES | {0xF000 + code: _SYMBOL_CODES.get(code, ord(" ")) for code in range(256)}


def attributes_of(xml: IO[bytes]) -> list[dict[str, str]]:
    """Return the attributes of each element."""
    found: list[dict[str, str]] = []
    parser = _parser()
    parser.StartElementHandler = lambda _, attributes: found.append(attributes)
    parser.ParseFile(xml)
    return found


def markup_text(xml: IO[bytes]) -> str:
    runs, parser = _Runs(), _parser()
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = runs.start, runs.end, runs.text
    parser.ParseFile(xml)
    return "".join(runs.pieces + runs.readings)


class _Runs:
    """Collects the text of a part.

    Word may start a new run inside a word, so only paragraphs and breaks separate words.
    """

    def __init__(self) -> None:
        self.pieces: list[str] = []
        self.readings: list[str] = []  # A ruby's readings are kept apart, so that they do not split a word.
        self._in_text = self._in_reading = self._in_symbol_font = False
        self._unseen = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        element = tag.rpartition(":")[2]
        self._in_text = element == "t"
        self._in_reading |= element == "rt"
        self._unseen += element in _UNSEEN
        if element in _BREAKS:
            self._add("\n")
        elif element == "r":
            self._in_symbol_font = False
        elif element == "rFonts" and not self._unseen:
            self._in_symbol_font = _value(attributes, "ascii") == "Symbol"
        elif element in ("sym", "symEx"):
            self._add(_symbol(_value(attributes, "font"), _value(attributes, "char")))

    def end(self, tag: str) -> None:
        element = tag.rpartition(":")[2]
        self._in_text = False
        if element in _BREAKS:
            self._add("\n")
        self._in_reading &= element != "rt"
        self._unseen -= element in _UNSEEN

    def text(self, text: str) -> None:
        if self._in_text:
            self._add(text.translate(_SYMBOL) if self._in_symbol_font else text)

    def _add(self, text: str) -> None:
        if not self._unseen:
            (self.readings if self._in_reading else self.pieces).append(text)


def _value(attributes: dict[str, str], name: str) -> str:
    return next((value for key, value in attributes.items() if key.rpartition(":")[2] == name), "")


def _symbol(font: str, code: str) -> str:
    """Return the character that a symbol stands for. A picture, such as any character of Wingdings, becomes a space."""
    try:
        character = chr(int(code, 16))
    except (ValueError, OverflowError):
        return " "
    if font == "Symbol":
        return character.translate(_SYMBOL)
    return character if character.isprintable() and "dings" not in font else " "


def _parser() -> "XMLParserType":
    from xml.parsers import expat

    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler = _refuse_definitions
    return parser


def _refuse_definitions(*_: object) -> None:
    raise ValueError("its XML has a DOCTYPE, which Word never writes")
