"""Prints hits with the lines that matched, as ripgrep does. A document's text can never act on the terminal."""

import os
import re
import sys
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from heapq import nlargest
from itertools import accumulate, islice
from typing import Any, NamedTuple

from gapindex.cli.output import print_lines, visible, warn, write_lines
from gapindex.cli.rereading import HitText
from gapindex.query.highlighting import Highlighter, Spans
from gapindex.query.passages import best_passage, marked, worth_of

MarkedHits = Iterable[tuple[HitText, list[Spans]]]

_LINE_CHARACTERS = 200  # A longer line is cut to its best passage.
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


def matching_lines(texts: list[str], marks: list[Spans]) -> Iterator[Line]:
    """Give the lines that have matches. Line numbers run on from one text field of a record to the next."""
    before = 0
    for text, found in zip(texts, marks, strict=True):
        lines = _lines_of(text)
        starts = [0, *accumulate(len(line) + 1 for line in lines)]
        by_line: dict[int, Spans] = {}
        for start, end in found:
            for place in range(bisect_right(starts, start) - 1, bisect_right(starts, end - 1)):
                by_line.setdefault(place, []).append((max(0, start - starts[place]), end - starts[place]))
        for place, spans in by_line.items():
            line = lines[place].removesuffix("\r")
            yield Line(before + place + 1, line, [(start, min(end, len(line))) for start, end in spans])
        before += len(lines) if text else 0


def _first_character(text: str) -> Spans:
    return [found.span()] if (found := re.search(r"\S", text)) else []


def _best_lines(highlighter: Highlighter, lines: list[Line]) -> list[Line]:
    return sorted(nlargest(_RANKED_LINES, lines, lambda line: worth_of(highlighter, line.text, line.spans)))


def _shown(highlighter: Highlighter, line: Line, in_colour: bool) -> str:
    start, end = 0, len(line.text)
    if end > _LINE_CHARACTERS:
        start, end = best_passage(highlighter, line.text, line.spans, _LINE_CHARACTERS)
    text = marked(line.text, line.spans, (start, end), (_MATCH * in_colour, _PLAIN * in_colour), _visible_with_tabs)
    return "…" * bool(line.text[:start].strip()) + text + "…" * bool(line.text[end:].strip())


def _visible_with_tabs(text: str) -> str:
    return "\t".join(map(visible, text.split("\t")))


def print_hits(hits: MarkedHits, highlighter: Highlighter, scores: list[float] | None = None) -> None:
    """On a terminal, print each hit as a heading over its lines. In a pipe, start each line with the hit's name."""
    on_terminal = sys.stdout.isatty()
    in_colour = on_terminal and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"

    def coloured(colour: str, text: str) -> str:
        return f"{colour}{text}{_PLAIN}" if in_colour else text

    for place, (hit, marks) in enumerate(hits):
        if hit.remark:
            sys.stdout.flush()
            warn(f"{hit.name}: {hit.remark}")
        name, score = coloured(_NAME, visible(hit.name)), "" if scores is None else f"\t{scores[place]:.4f}"
        found = list(matching_lines(hit.texts, marks))
        if not found and hit.is_stored:  # A filter alone matches no line, so the text's beginning stands in.
            first = islice(matching_lines(hit.texts, list(map(_first_character, hit.texts))), 1)
            found = [line._replace(spans=[]) for line in first]
        chosen = found if scores is None else _best_lines(highlighter, found)
        lines = [f"{coloured(_NUMBER, str(line.number))}:{_shown(highlighter, line, in_colour)}" for line in chosen]
        lines += [f"({len(found) - len(chosen):,} more)"] * (len(found) > len(chosen))
        if on_terminal:
            write_lines([*[""] * (place > 0), name + score, *lines])
        else:
            print_lines([*[name + score] * bool(score or not lines), *(f"{name}:{line}" for line in lines)])


def lines_as_json(hits: MarkedHits) -> dict[str, Any]:
    found = [([line._asdict() for line in matching_lines(hit.texts, marks)], hit.remark) for hit, marks in hits]
    return {"lines": [lines for lines, _ in found], "remarks": [remark for _, remark in found]}
