"""Reading JSON records, which stand one on each line or in any of the layouts of json_layout.py."""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, pairwise
from typing import BinaryIO

from gapindex.corpus.decoding.sniffing import HEAD_BYTES
from gapindex.corpus.records.chunks import Chunk
from gapindex.corpus.records.compiled import read_columns
from gapindex.corpus.records.field_choice import DEFAULT_ID, ChosenFields, choose_fields, wanted_cells
from gapindex.corpus.records.json_layout import JsonLayout, JsonRun
from gapindex.corpus.records.json_syntax import DECODER, FAULTS, STORING_DECODER, JsonValues, invalid_json, not_a_record
from gapindex.corpus.records.origin import FieldPicker, NoRecordsError, Origin
from gapindex.corpus.records.record_columns import RecordColumns, picked_columns
from gapindex.corpus.records.record_content import RecordContent
from gapindex.corpus.records.record_file import RecordFile, Span
from gapindex.corpus.records.text_buffer import TextBuffer
from gapindex.corpus.records.values import is_named

_FIRST_LINE = re.compile(rb"\s*+([^\n]*+)")
_OPENING = re.compile(rb"(?:\s|\xef\xbb\xbf)*+(?:\{|\[\s*+(?:[{\]]|\Z)|\Z)")


@dataclass(frozen=True)
class _Shape:
    """What the first records of a file lead us to expect of the others."""

    origin: Origin
    by_line: bool
    keys: list[bytes | None] | None  # The scanner looks for these. It is not used if a wanted field is nested.
    named: bool

    def chunk(self, run: JsonRun) -> Chunk:
        return Chunk(self.origin, self.named, partial(self._read, run))

    def _read(self, run: JsonRun) -> RecordColumns:
        options = self.origin.options
        stored = {1 + options.cells.index(name) for name in options.store}
        scanned = self.keys and read_columns(run.data, self.keys, len(options.fields), self.by_line, stored)
        if not scanned:
            return self._parse(run)
        (ids, *cells), (_, *lacking) = scanned
        return RecordColumns(ids, cells, lambda: self._parse(run).places(), lacking)

    def _parse(self, run: JsonRun) -> RecordColumns:
        return picked_columns(_objects(run, self.by_line, self.origin), self.origin)


def json_chunks(content: RecordContent) -> Iterator[Chunk]:
    source, raw, text = content.source, content.raw, content.text
    if not _is_by_line(text):
        if not _OPENING.match(text.data):
            raise NoRecordsError(f"{text.origin.place(1)}: not valid JSON records, which are objects or arrays of them")
        runs = JsonLayout(text, source.name, source.problems).runs()
        if first := next(runs, None):
            yield from map(_shape(first, False, text.origin).chunk, chain([first], runs))
        return
    shape = _line_shape(text)
    if source.span is not None:
        text = _span_text(source, raw, source.span)
        shape = replace(shape, origin=replace(shape.origin, place=text.origin.place))
    for line, data in text.pieces(lambda data: data.rfind(b"\n") + 1):
        yield shape.chunk(JsonRun(line, data))


def json_spans(content: RecordContent, size: int, share_bytes: int) -> tuple[list[Span], bool]:
    """Cut a file of JSON lines in UTF-8 at line ends, and say whether its records have ids."""
    raw, text = content.raw, content.text
    if not _is_by_line(text) or not text.decoder.reads_utf8 or text.carriage_returns:
        return [], False
    named = _line_shape(text).named
    cuts = [0]
    while cuts[-1] < size:
        raw.seek(min(cuts[-1] + share_bytes, size) - 1)
        while (rest := raw.readline(HEAD_BYTES)) and not rest.endswith(b"\n"):
            pass
        cuts.append(min(raw.tell(), size) if rest else size)
    return [Span(start, stop, stop - start) for start, stop in pairwise(cuts)], named


def _span_text(source: RecordFile, raw: BinaryIO, span: Span) -> TextBuffer:
    def read(size: int) -> bytes:
        return raw.read(min(size, span.stop - raw.tell()))

    raw.seek(span.start)
    return TextBuffer(source, read, read(HEAD_BYTES), source.lines(span.start))


def _is_by_line(text: TextBuffer) -> bool:
    """Say whether the first line is one whole record that fits in the first block."""
    if not text.data and not text.ended:
        text.extend()
    first = _FIRST_LINE.match(text.data)
    assert first is not None
    if not first[1].startswith(b"{"):
        return False
    try:
        DECODER.decode(first[1].decode())
    except FAULTS:
        return False
    return not JsonLayout(text, "", []).is_wrapped()


def _line_shape(text: TextBuffer) -> _Shape:
    end = len(text.data) if text.ended else text.data.rfind(b"\n") + 1 or len(text.data)
    return _shape(JsonRun(text.line, text.data[:end]), True, text.origin)


def _shape(first: JsonRun, by_line: bool, origin: Origin) -> _Shape:
    origin = origin.starting_with(_objects(first, by_line, origin))
    at, record = next(_objects(first, by_line, origin))
    named = is_named(FieldPicker(origin).row(at, record)[0], origin.options)
    return _Shape(origin, by_line, _scanner_keys(choose_fields(record, origin.options, sparse=True), origin), named)


def _scanner_keys(chosen: ChosenFields, origin: Origin) -> list[bytes | None] | None:
    """Return the wanted keys as the first record spells them, or as the options do where it lacks them."""
    if chosen.is_nested:
        return None
    wanted = [
        DEFAULT_ID if origin.options.id_field is None else None,
        *(name for name, _ in wanted_cells(origin.options)),
    ]
    keys = (path.key if path else name for path, name in zip((chosen.id, *chosen.cells), wanted, strict=True))
    return [None if key is None else key.encode(errors="surrogatepass") for key in keys]


def _objects(run: JsonRun, by_line: bool, origin: Origin) -> Iterator[tuple[int, dict[str, object]]]:
    for at, value in (_line_values if by_line else _run_values)(run, origin):
        if not isinstance(value, dict):
            raise origin.error(at, not_a_record(value))
        yield at, value


def _line_values(run: JsonRun, origin: Origin) -> Iterator[tuple[int, object]]:
    decoder = STORING_DECODER if origin.options.store else DECODER
    for at, data in enumerate(io.BytesIO(run.data), run.line):
        if line := data.decode().lstrip("\ufeff").strip():  # Joining files leaves byte-order marks in the middle.
            try:
                yield at, decoder.decode(line)
            except FAULTS as error:
                raise invalid_json(error, at, origin) from None


def _run_values(run: JsonRun, origin: Origin) -> Iterator[tuple[int, object]]:
    decoder = STORING_DECODER if origin.options.store else DECODER
    values = JsonValues(run.data.decode(), decoder, r"[\s,]*+", run.line)
    try:
        yield from values
    except FAULTS as error:
        raise invalid_json(error, values.line, origin, values.start) from None
