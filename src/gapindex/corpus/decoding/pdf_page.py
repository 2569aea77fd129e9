"""Holds the characters that PDFium finds on a page, and where each one is drawn."""

from typing import Any, NamedTuple


class Box(NamedTuple):
    """The sides of a box are named as a reader sees them, even if the text is rotated on the page."""

    left: float
    bottom: float
    right: float
    top: float

    @property
    def middle(self) -> float:
        return (self.left + self.right) / 2

    @property
    def height(self) -> float:
        return self.top - self.bottom


class PdfPage:
    """`drawn` is the text as PDFium gives it, and a place is an index into it.

    `mended` has one string for each place. A repair changes those strings, so it never moves a place.
    """

    def __init__(self, text_page: Any) -> None:
        from pypdfium2 import raw

        self._raw, self._page = raw, text_page
        self._boxes: dict[tuple[int, bool], Box] = {}
        count = text_page.count_chars()
        self.drawn: str = text_page.get_text_range(count=count)
        if len(self.drawn) != count:
            self.drawn = "".join(chr(raw.FPDFText_GetUnicode(text_page, place)) for place in range(count))
        self.mended = list(self.drawn)

    @property
    def text(self) -> str:
        """PDFium may count the halves of a surrogate pair as two characters, and they are joined here."""
        return "".join(self.mended).replace("\0", "").encode("utf-16", "surrogatepass").decode("utf-16", "replace")

    def box(self, place: int, *, loose: bool = False) -> Box:
        """Return the box around a character's ink. A `loose` box is as wide as its advance and as high as its font."""
        if (place, loose) not in self._boxes:
            left, bottom, right, top = self._page.get_charbox(place, loose=loose)
            matrix = self._raw.FS_MATRIX()
            self._raw.FPDFText_GetMatrix(self._page, place, matrix)
            if abs(matrix.b) > abs(matrix.a):
                box = Box(bottom, -right, top, -left) if matrix.b > 0 else Box(-top, left, -bottom, right)
            elif matrix.a < 0 and matrix.d < 0:
                box = Box(-right, -top, -left, -bottom)
            else:
                box = Box(left, bottom, right, top)
            self._boxes[place, loose] = box
        return self._boxes[place, loose]
