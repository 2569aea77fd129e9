"""JSON records: one a line, or an array of them, or objects that follow each other over many lines."""

import json
import re
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import BinaryIO, NamedTuple

import pyarrow as pa

from gapindex.corpus.decoding.sniffing import HEAD_BYTES
from gapindex.corpus.records.chunks import Chunk, FieldPicker, Origin, Record, RecordColumns, TypedNumber, is_named
from gapindex.corpus.records.field_choice import DEFAULT_ID, ChosenFields
from gapindex.corpus.records.items import chunks_of
from gapindex.corpus.records.json_scanner import read_fields
from gapindex.corpus.records.record_file import RecordFile, Span
from gapindex.corpus.records.text_window import TextWindow
from gapindex.support.arrays import from_text

_FIRST_LINE = re.compile(rb"\s*+([^\n]*+)")
_SPACE = re.compile(r"[\s\ufeff]*+")


# Numbers stay as they were typed. strict=False lets a raw tab stand in a string.
_DECODER = json.JSONDecoder(parse_int=str, parse_float=TypedNumber, strict=False)


class _Shape(NamedTuple):
    """What the first record of a file leads us to expect of the others."""

    chosen: ChosenFields
    named: bool


def json_chunks(source: RecordFile, raw: BinaryIO, text: TextWindow) -> Iterator[Chunk]:
    shape = _line_shape(text)
    if shape is None:
        return chunks_of(_JsonValues(text).records(), text.origin)
    if source.span is not None:
        text = _span_text(source, raw, source.span)
    return _line_chunks(text, shape)


def json_spans(raw: BinaryIO, text: TextWindow, size: int, share_bytes: int) -> tuple[list[Span], bool]:
    """Cut a plain file of UTF-8 lines at line ends; also say whether its records have ids."""
    shape = _line_shape(text)
    if shape is None or not text.decoder.reads_utf8 or text.carriage_returns:
        return [], False
    cuts = [0]
    while cuts[-1] < size:
        raw.seek(min(cuts[-1] + share_bytes, size) - 1)
        while (rest := raw.readline(HEAD_BYTES)) and not rest.endswith(b"\n"):
            pass
        cuts.append(min(raw.tell(), size) if rest else size)
    return [Span(start, stop, stop - start) for start, stop in pairwise(cuts)], shape.named


def _span_text(source: RecordFile, raw: BinaryIO, span: Span) -> TextWindow:
    def read(size: int) -> bytes:
        return raw.read(min(size, span.stop - raw.tell()))

    raw.seek(span.start)
    return TextWindow(source, read, read(HEAD_BYTES), source.lines(span.start))


def _line_shape(text: TextWindow) -> _Shape | None:
    """None unless the first line is one whole record, of no great size."""
    if not text.window and not text.ended:
        text.extend()
    first = _FIRST_LINE.match(text.window)
    assert first is not None
    try:
        value = _DECODER.decode(first[1].decode()) if first[1].startswith(b"{") else None
    except (ValueError, RecursionError):
        return None
    if value is None:
        return None
    pick = FieldPicker(text.origin)
    _, first_id, _ = pick(text.line + text.window.count(b"\n", 0, first.start(1)), value)
    return _Shape(pick.chosen, is_named(first_id, text.origin.options))


def _line_chunks(text: TextWindow, shape: _Shape) -> Iterator[Chunk]:
    while True:
        if end := len(text.window) if text.ended else text.window.rfind(b"\n") + 1:
            line, data = text.take(end)
            records = partial(_line_records, data, line, text.origin)
            yield Chunk(text.origin, shape.named, records, partial(_line_columns, data, shape, text.origin))
        if text.ended:
            return
        text.extend()


def _line_columns(data: bytes, shape: _Shape, origin: Origin) -> RecordColumns | None:
    if origin.options.fields:
        return None
    texts = [key for key in shape.chosen.cells if isinstance(key, str)]
    id_key = DEFAULT_ID if shape.chosen.id is None else shape.chosen.id
    keys = list(dict.fromkeys([*texts, id_key]))
    required = len(set(texts)) if shape.chosen.id is None else len(keys)
    found = read_fields(data, [key.encode(errors="surrogatepass") for key in keys], required)
    if found is None:
        return None
    fields = dict(zip(keys, found, strict=True))
    starts, text = fields[id_key]
    # The ids are copied: they outlive the batch, and would keep a buffer of the whole chunk's size alive.
    ids = from_text(starts, text[: starts[-1]].to_pybytes(), pa.string()) if starts[-1] else None
    return RecordColumns(ids, [from_text(*fields[key]) for key in texts])


def _line_records(data: bytes, first_line: int, origin: Origin) -> Iterator[Record]:
    pick = FieldPicker(origin)
    for at, line in enumerate(data.decode().split("\n"), first_line):
        if line := line.lstrip("\ufeff").strip():  # joining files leaves their marks in the middle
            try:
                value = _DECODER.decode(line)
            except (json.JSONDecodeError, RecursionError) as error:
                raise origin.error(at, _complaint(error)) from None
            yield pick(at, _record(value, at, origin))


def _record(value: object, at: int, origin: Origin) -> dict[str, object]:
    if not isinstance(value, dict):
        raise origin.error(at, f"a record must be a JSON object, not {value!r:.60}")
    return value


def _complaint(error: Exception) -> str:
    cause = error.msg.removesuffix(" at").removesuffix(" starting") if isinstance(error, json.JSONDecodeError) else None
    return f"not valid JSON ({cause or 'nested too deeply'})"


class _JsonValues:
    """Parses an array, or objects in a row, a record at a time and wherever the lines break."""

    def __init__(self, text: TextWindow) -> None:
        self._text = text
        self._window = text.window.decode()
        self._at = 0
        self._line = text.line  # of the character at self._at
        self._pick = FieldPicker(text.origin)

    def records(self) -> Iterator[Record]:
        while start := self._peek():
            if start == "[":
                yield from self._array()
            else:
                yield self._record()

    def _array(self) -> Iterator[Record]:
        self._at += 1
        while self._peek() != "]":
            yield self._record()
            if self._peek() == ",":
                self._at += 1
            elif self._peek() != "]":
                raise self._text.origin.error(self._line, "not valid JSON (Expecting ',' or ']')")
        self._at += 1

    def _record(self) -> Record:
        origin, line = self._text.origin, self._line
        while True:
            try:
                value, end = _DECODER.raw_decode(self._window, self._at)
            except RecursionError as error:
                raise origin.error(line, _complaint(error)) from None
            except json.JSONDecodeError as error:
                # A record cut by the window's end looks like an open string, or like an error in the last bytes.
                cut = error.msg.startswith("Unterminated") or len(self._window) - error.pos < 16
                fault = line + self._window.count("\n", self._at, error.pos)
                if not (cut and self._extend()):
                    within = f", in the record that starts on line {line}" if fault > line else ""
                    raise origin.error(fault, _complaint(error) + within) from None
            else:
                self._advance(end)
                return self._pick(line, _record(value, line, origin))

    def _peek(self) -> str:
        """The next character that is not a space; empty at the end."""
        while True:
            space = _SPACE.match(self._window, self._at)
            assert space is not None
            self._advance(space.end())
            if self._at < len(self._window) or not self._extend():
                return self._window[self._at : self._at + 1]

    def _advance(self, end: int) -> None:
        self._line += self._window.count("\n", self._at, end)
        self._at = end

    def _extend(self) -> bool:
        if self._text.ended:
            return False
        self._text.take(len(self._text.window) - len(self._window[self._at :].encode()))
        self._text.extend()
        self._window, self._at = self._text.window.decode(), 0
        return True
