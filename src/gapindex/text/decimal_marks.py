"""Decides whether a column's "1,234" has a decimal comma, by its other numbers."""

from collections.abc import Iterable
from typing import NamedTuple

from gapindex.text.number_text import read_number


class MarkEvidence(NamedTuple):
    """A column is read a part at a time, so each part's evidence is kept, to be checked against the whole column's."""

    usual_mark: str | None  # A CSV file's delimiter suggests this mark. It is None for any other source.
    only_with: dict[str, str]  # For each mark, this has a text that is a number only if that is the decimal mark.
    either_way: dict[str, str]  # For each mark, this has a text that holds it, and could be read in both ways.
    guessed: dict[str, str]  # For each mark, this has such a text that was read with it.

    @property
    def mark(self) -> str:
        if len(self.only_with) == 1:
            return next(iter(self.only_with))
        return "." if not self.only_with and "." in self.either_way else self.usual_mark or "."

    def joined(self, later: "MarkEvidence") -> "MarkEvidence":
        return MarkEvidence(
            self.usual_mark,
            later.only_with | self.only_with,
            later.either_way | self.either_way,
            later.guessed | self.guessed,
        )

    def surprise(self) -> str | None:
        """Describe a reading that the kind of source does not suggest."""
        if self.usual_mark != ",":
            text, mark = self.only_with.get(","), ","
        else:
            text, mark = None if self.only_with else self.either_way.get("."), "."
        return text and f"{text[:40]!r} is read as {read_number(text, mark)}"

    def contradiction(self) -> str | None:
        """Describe a text that its part of the column read in one way, and the whole column would read in the other."""
        for mark, text in self.guessed.items():
            if mark != self.mark:
                witness = self.only_with.get(self.mark) or self.either_way[self.mark]
                readings = " or ".join(str(read_number(text, each)) for each in ".,")
                return f"{text[:40]!r} could be {readings}, and {witness[:40]!r} is too far from it to decide"
        return None


def weigh_marks(texts: Iterable[str], usual_mark: str | None) -> MarkEvidence:
    evidence = MarkEvidence(usual_mark, {}, {}, {})
    for text in texts:
        if "," in text or ("." in text and not ("." in evidence.only_with and usual_mark != ",")):
            ways = [mark for mark in ".," if read_number(text, mark) is not None]
            if len(ways) == 1:
                evidence.only_with.setdefault(ways[0], text)
            elif ways and ("," in text or usual_mark is not None):  # Outside CSV, 1.234 is as a program writes it.
                evidence.either_way.setdefault("," if "," in text else ".", text)
    if evidence.either_way:
        evidence.guessed[evidence.mark] = next(iter(evidence.either_way.values()))
    return evidence
