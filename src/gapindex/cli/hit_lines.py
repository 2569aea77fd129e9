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
_GAP = "--"  # With --context, this stands between lines that are not neighbours.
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


def _with_context(texts: list[str], chosen: list[Line], found: list[Line], context: int) -> list[Line]:
    """Give the chosen lines and their neighbours. `found` has every line that matches."""
    if not context:
        return chosen
    every = [line for text in texts if text for line in _lines_of(text)]
    del every[len(every) - (every[-1:] == [""]) :]  # What follows the last line break is no line.
    matching, lines, reached = {line.number: line for line in found}, [], 0
    for line in chosen:
        numbers = range(max(line.number - context, reached + 1), min(line.number + context, len(every)) + 1)
        lines += [matching.get(number) or Line(number, every[number - 1].removesuffix("\r"), []) for number in numbers]
        reached = numbers.stop - 1
    return lines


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


def _coloured(colour: str, text: str, in_colour: bool) -> str:
    return f"{colour}{text}{_PLAIN}" if in_colour else text


def _found_lines(hit: HitText, marks: list[Spans]) -> list[Line]:
    """A filter alone matches no line, so the beginning of a stored text stands in."""
    if (found := list(matching_lines(hit.texts, marks))) or not hit.is_stored:
        return found
    first = islice(matching_lines(hit.texts, list(map(_first_character, hit.texts))), 1)
    return [line._replace(spans=[]) for line in first]


def _numbered(
    lines: list[Line], highlighter: Highlighter, name: str | None, context: int, in_colour: bool
) -> Iterator[str]:
    """Spell each line after the name, if there is one, and its number. A line of context has "-" for ":"."""
    for place, line in enumerate(lines):
        if context and place and line.number > lines[place - 1].number + 1:
            yield _GAP
        parts = [_coloured(_NUMBER, str(line.number), in_colour), _shown(highlighter, line, in_colour)]
        yield ("-" if context and not line.spans else ":").join(parts if name is None else [name, *parts])


def print_hits(hits: MarkedHits, highlighter: Highlighter, scores: list[float] | None, context: int) -> None:
    """On a terminal, print each hit as a heading over its lines. In a pipe, start each line with the hit's name."""
    on_terminal = sys.stdout.isatty()
    in_colour = on_terminal and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    for place, (hit, marks) in enumerate(hits):
        if hit.remark:
            sys.stdout.flush()
            warn(f"{hit.name}: {hit.remark}")
        name = _coloured(_NAME, visible(hit.name), in_colour)
        score = "" if scores is None else f"\t{scores[place]:.4f}"
        found = _found_lines(hit, marks)
        chosen = found if scores is None else _best_lines(highlighter, found)
        shown = _with_context(hit.texts, chosen, found, context)
        lines = list(_numbered(shown, highlighter, None if on_terminal else name, context, in_colour))
        if left_out := len(found) - len(chosen):
            lines.append(f"({left_out:,} more)" if on_terminal else f"{name}:({left_out:,} more)")
        if on_terminal:
            write_lines([*[""] * (place > 0), name + score, *lines])
        else:
            print_lines([*[_GAP] * bool(context and place), *[name + score] * bool(score or not lines), *lines])


def lines_as_json(hits: MarkedHits, context: int) -> dict[str, Any]:
    lines, remarks = [], []
    for hit, marks in hits:
        found = list(matching_lines(hit.texts, marks))
        lines.append([line._asdict() for line in _with_context(hit.texts, found, found, context)])
        remarks.append(hit.remark)
    return {"lines": lines, "remarks": remarks}
