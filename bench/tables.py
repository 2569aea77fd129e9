"""Tables, and their places in the docs."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any


@dataclass
class Table:
    key: str  # of its place in the page
    header: list[str]
    rows: list[list[Any]] = field(default_factory=list)
    terminal_only: Sequence[str] = ()  # These columns are printed, but never written into the page.

    def lines(self, without: Sequence[str] = ()) -> list[str]:
        """The table in Markdown. It leaves out the columns named in `without`, and those that have no figure."""
        filled = [at for at in range(len(self.header)) if any(row[at] is not None for row in self.rows)]
        shown = [at for at in filled if self.header[at] not in without]
        lines = [self.header, ["---"] * len(self.header), *self.rows]
        return ["| " + " | ".join(figure(line[at]) for at in shown) + " |" for line in lines]

    def write(self, page: Path, corpus: str | None) -> None:
        """Replace the page's table, or only the rows of `corpus`."""
        text, lines = page.read_text(), self.lines(without=self.terminal_only)
        place = re.search(rf"<!-- {self.key} -->\n((?:\|.*\n)*)", text)
        if not place:
            raise LookupError(f"{page} has no place for the table {self.key!r}")
        if corpus and (old := place[1].splitlines()) and self.header[0] == "corpus":
            others = [line for line in old[2:] if not line.startswith(f"| {corpus} |")]
            if others and old[0] != lines[0]:
                raise ValueError(f"the page's table {self.key!r} has other columns; write it without --corpus")
            at = next((at for at, line in enumerate(old[2:]) if line not in others), len(others))
            lines = [*lines[:2], *others[:at], *lines[2:], *others[at:]]
        page.write_text(text[: place.start(1)] + "\n".join(lines) + "\n" + text[place.end(1) :])


def figure(value: Any) -> str:
    """Three significant digits."""
    if isinstance(value, float):
        return f"{value:,.0f}" if value >= 100 else f"{value:.{1 if value >= 10 else 2 if value >= 1 else 3}f}"
    return "" if value is None else f"{value:,}" if isinstance(value, int) else str(value)


def times(ratio: float) -> str:
    return f"{figure(ratio)}×"


def lead(ratio: float) -> str:
    """A peer's cost over ours. A loss is bold."""
    return times(ratio) if ratio >= 1 else f"**{times(ratio)}**"
