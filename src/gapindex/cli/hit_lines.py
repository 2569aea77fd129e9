"""Prints hits with the lines that matched, as ripgrep does. A document's text can never act on the terminal."""

import os
import re
import sys
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from heapq import nlargest
from itertools import accumulate, chain, islice
from math import log1p
from typing import Any, NamedTuple

from gapindex.cli.output import print_lines, visible, warn, write_lines
from gapindex.cli.rereading import HitText

Spans = list[tuple[int, int]]

# A long line is cut to this many characters, and this many of them come before its first match.
_LINE_CHARACTERS, _LEAD_CHARACTERS = 200, 40
_RANKED_LINES = 5  # A ranked hit shows at most this many lines.
_NAME, _NUMBER, _MATCH, _PLAIN = "\x1b[35m", "\x1b[32m", "\x1b[1;31m", "\x1b[0m"


class Line(NamedTuple):
    number: int
    text: str
    spans: Spans


def _lines_of(text: str) -> list[str]:
    """A carriage return on its own ends a line only in a text that has more of those than newlines."""
    if text.count("\r") - text.count("\r\n") > text.count("\n"):
        text = re.sub("\r(?!\n)", "\n", text)
    return text.split("\n")


def matching_lines(texts: list[str], highlight: Callable[[str], Spans]) -> Iterator[Line]:
    """Give the lines that have matches. Line numbers run on from one text field of a record to the next."""
    before = 0
    for text in texts:
        lines = _lines_of(text)
        starts = [0, *accumulate(len(line) + 1 for line in lines)]
        by_line: dict[int, Spans] = {}
        for start, end in highlight(text):
            for place in range(bisect_right(starts, start) - 1, bisect_right(starts, end - 1)):
                by_line.setdefault(place, []).append((max(0, start - starts[place]), end - starts[place]))
        for place, spans in by_line.items():
            line = lines[place].removesuffix("\r")
            yield Line(before + place + 1, line, [(start, min(end, len(line))) for start, end in spans])
        before += len(lines) if text else 0


def _first_character(text: str) -> Spans:
    return [found.span()] if (found := re.search(r"\S", text)) else []


def _best_lines(lines: list[Line]) -> list[Line]:
    """Pick the lines whose matches are rarest among these lines, in order. A ranked text has many common words."""
    words = [{line.text[start:end].lower() for start, end in line.spans} for line in lines]
    lines_with = Counter(chain.from_iterable(words))
    worth = [sum(log1p(len(lines) / lines_with[word]) for word in own) for own in words]
    return [lines[place] for place in sorted(nlargest(_RANKED_LINES, range(len(lines)), worth.__getitem__))]


def _shown(line: Line, coloured: Callable[[str, str], str]) -> str:
    first = 0 if len(line.text) <= _LINE_CHARACTERS else max(0, line.spans[0][0] - _LEAD_CHARACTERS)
    end, at, pieces = first + _LINE_CHARACTERS, first, ["…" * (first > 0)]

    def safe(start: int, stop: int) -> str:
        return "\t".join(map(visible, line.text[start : min(stop, end)].split("\t")))

    for start, stop in line.spans:
        if start < end:
            pieces += [safe(at, start), coloured(_MATCH, safe(start, stop))]
            at = stop
    return "".join([*pieces, safe(at, end), "…" * (end < len(line.text))])


def print_hits(hits: Iterable[HitText], highlight: Callable[[str], Spans], scores: list[float] | None = None) -> None:
    """On a terminal, print each hit as a heading over its lines. In a pipe, start each line with the hit's name."""
    on_terminal = sys.stdout.isatty()
    in_colour = on_terminal and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"

    def coloured(colour: str, text: str) -> str:
        return f"{colour}{text}{_PLAIN}" if in_colour else text

    for place, hit in enumerate(hits):
        if hit.remark:
            sys.stdout.flush()
            warn(f"{hit.name}: {hit.remark}")
        name, score = coloured(_NAME, visible(hit.name)), "" if scores is None else f"\t{scores[place]:.4f}"
        found = list(matching_lines(hit.texts, highlight))
        if not found and hit.is_stored:  # A filter alone matches no line, so the text's beginning stands in.
            found = [*islice(matching_lines(hit.texts, _first_character), 1)]
            found = [line._replace(spans=[(line.spans[0][0],) * 2]) for line in found]
        chosen = found if scores is None else _best_lines(found)
        lines = [f"{coloured(_NUMBER, str(line.number))}:{_shown(line, coloured)}" for line in chosen]
        lines += [f"({len(found) - len(chosen):,} more)"] * (len(found) > len(chosen))
        if on_terminal:
            write_lines([*[""] * (place > 0), name + score, *lines])
        else:
            print_lines([*[name + score] * bool(score or not lines), *(f"{name}:{line}" for line in lines)])


def lines_as_json(hits: Iterable[HitText], highlight: Callable[[str], Spans]) -> dict[str, Any]:
    found = [([line._asdict() for line in matching_lines(hit.texts, highlight)], hit.remark) for hit in hits]
    return {"lines": [lines for lines, _ in found], "remarks": [remark for _, remark in found]}
