"""CSV and TSV.

The dialect finds where records end, so that chunks can be parsed apart. Arrow parses a regular chunk; the dialect
parses any other, and so finds the line of each record.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np
import numpy.typing as npt
import pyarrow as pa

from gapindex.corpus.decoding.mail_files import opens_as_mailbox
from gapindex.corpus.read_options import ReadOptions
from gapindex.corpus.records.chunks import Chunk, RecordColumns
from gapindex.corpus.records.csv_grammar import Dialect
from gapindex.corpus.records.field_choice import (
    ChosenFields,
    FieldError,
    choose_fields,
    no_field,
    wanted_cells,
    with_stand_in,
)
from gapindex.corpus.records.open_records import OpenRow
from gapindex.corpus.records.origin import NoRecordsError, Origin, Record
from gapindex.corpus.records.python_cells import is_named
from gapindex.corpus.records.record_content import RecordContent
from gapindex.corpus.records.record_file import RecordFile
from gapindex.corpus.records.text_window import TextWindow
from gapindex.corpus.sources import Problem
from gapindex.errors import CorpusError
from gapindex.support.arrays import to_text

_DELIMITERS = (b",", b"\t", b";", b"|")
_NO_DELIMITER = b"\x1f"  # for a table of one column, whose commas are text
_TITLE_ROWS = 30
_DATA = re.compile(r"^(?:[A-Za-z_-]{0,4}[0-9][0-9.]*$|(?:\S++\s++){5}|\w+://)")  # a number, a sentence or an address
_WHOLE_FLOAT = re.compile(r"^(-?[0-9]+)\.0$")  # how pandas writes the integers of a column that has a null
_ARROW_BYTES = 1 << 30  # Arrow's offsets are 32 bits wide


@dataclass(frozen=True)
class _Header:
    """What the header says."""

    dialect: Dialect
    names: list[str]
    id: int | None
    texts: list[int]
    values: list[int]  # the columns of `fields`
    origin: Origin
    name: str

    @property
    def _padded(self) -> bool:
        """Whether the id's header has spaces around it. Then those around an id are padding too."""
        return self.id is not None and self.names[self.id] != self.names[self.id].strip()

    def records(self, data: bytes, line: int, problems: list[Problem]) -> Iterator[Record]:
        start = 0
        least = max(column for column, name in enumerate(self.names) if name.strip()) + 1
        for end, cells in self.dialect.rows(data):
            row = data[start:end]
            lines = row.count(b"\n")
            # In a table of one column, "" is how an empty text is written.
            if any(map(bytes.strip, cells)) or (len(self.names) == 1 and b'"' in row):
                if len(cells) < least or any(map(bytes.strip, cells[len(self.names) :])):
                    header = ", ".join(repr(name) for name in self.names)
                    raise self.origin.error(line, f"expected {len(self.names)} cells ({header}), found {len(cells)}")
                if lines > 1 and self._could_be_rows(row):
                    problems.append(Problem(self.name, "guessed", "quoted cell", f"lines {line}-{line + lines - 1}"))
                name = None if self.id is None else cells[self.id].decode()
                texts = [cells[at].decode() for at in self.texts]
                texts += [_WHOLE_FLOAT.sub(r"\1", cells[at].decode()) for at in self.values]
                yield line, name.strip() if name and self._padded else name, texts
            start, line = end, line + lines
        if start < len(data):
            raise self.origin.error(line, 'a quoted cell is not closed, or holds a quote that is not doubled ("")')

    def _could_be_rows(self, row: bytes) -> bool:
        """Whether two stray quotes in a TSV file may have joined records."""
        tabs = len(self.names) - 1
        return self.dialect.delimiter == b"\t" and all(part.count(b"\t") == tabs for part in row[:-1].split(b"\n"))

    def columns(self, data: bytes, lines: int) -> RecordColumns | None:
        from pyarrow import csv

        if len(data) > _ARROW_BYTES or self._padded or 0 in data:
            return None
        types = {} if self.id is None else {str(self.id): pa.string()}
        types |= {str(column): pa.large_string() for column in (*self.texts, *self.values)}
        numbers = [str(column) for column in range(len(self.names))]
        try:
            table = csv.read_csv(
                pa.BufferReader(data),
                csv.ReadOptions(use_threads=False, block_size=len(data) + 1, column_names=numbers),
                csv.ParseOptions(delimiter=self.dialect.delimiter.decode(), newlines_in_values=True),
                csv.ConvertOptions(column_types=types, include_columns=list(types), check_utf8=False),
            )
        except pa.ArrowException:
            return None
        if not len(table) or table[0].num_chunks > 1 or (self.dialect.delimiter == b"\t" and len(table) != lines):
            return None
        cells = {int(name): table[name].chunk(0) for name in types}
        if not np.any([_surely_filled(column) for column in cells.values()], axis=0).all():
            return None  # there may be a blank row
        texts = [cells[column] for column in self.texts] + [_whole_floats_cut(cells[column]) for column in self.values]
        return RecordColumns(None if self.id is None else cells[self.id], texts)


def _whole_floats_cut(cells: pa.Array) -> pa.Array:
    from pyarrow import compute

    return compute.replace_substring_regex(cells, _WHOLE_FLOAT.pattern, r"\1")


def _surely_filled(cells: pa.Array) -> npt.NDArray[np.bool_]:
    """Which cells begin or end with something other than a space."""
    offsets, _ = to_text(cells)
    if offsets[0] == offsets[-1]:
        return np.zeros(len(cells), np.bool_)
    data = np.frombuffer(cells.buffers()[2], np.uint8)
    ends = np.maximum(data.take(offsets[:-1], mode="clip"), data.take(offsets[1:] - 1, mode="clip"))
    return np.logical_and(np.diff(offsets) > 0, ends > ord(" "))


def delimited_chunks(content: RecordContent, usual: bytes) -> Iterator[Chunk]:
    """`usual` is the delimiter that the file's name or `format` suggests."""
    source, text = content.source, content.text
    _extend(text, usual)
    if text.ended and not text.window.strip():
        return
    table = _read_header(source, text, usual)
    named = None
    while True:
        end, regular = table.dialect.whole_records(text.window, final=text.ended)
        if end < len(text.window) and (text.ended or not (end or table.dialect.may_continue(text.window))):
            end, regular = len(text.window), False  # what is broken goes to a job too, so that errors come in order
        line, data = text.take(end)
        problems: list[Problem] = []
        if named is None and (first := next(table.records(data, line, []), None)):
            named = is_named(first[1], source.options)
        if data:
            chunk = Chunk(table.origin, bool(named), partial(table.records, data, line, problems), problems=problems)
            if regular:
                chunk.columns = partial(table.columns, data, text.line - line)
            yield chunk
        if text.ended:
            return
        _extend(text, table.dialect.delimiter)


def _extend(text: TextWindow, delimiter: bytes) -> None:
    if not text.ended:
        text.extend(OpenRow(delimiter).may_end)
    if text.ended and text.window and not text.window.endswith(b"\n"):
        text.window += b"\n"


class _TopRow(NamedTuple):
    """A row near the top, as one delimiter splits it."""

    start: int
    end: int
    dialect: Dialect
    names: list[str]
    width: int  # its cells that are not blank
    widest_yet: bool


def _top_rows(data: bytes, usual: bytes) -> list[_TopRow]:
    """The rows that may be the header, under every delimiter, the likeliest first."""
    rows = []
    for delimiter in sorted(_DELIMITERS, key=usual.__ne__):
        dialect, start, widest = Dialect(delimiter), 0, 0
        for end, cells in islice(dialect.rows(data), _TITLE_ROWS):
            names = [cell.decode() for cell in cells]
            width = sum(bool(name.strip()) for name in names)
            rows.append(_TopRow(start, end, dialect, names, width, width > widest))
            start, widest = end, max(widest, width)
    return sorted(rows, key=lambda row: (row.start, -len(row.names)))


def _choose(names: list[str], options: ReadOptions) -> ChosenFields:
    options = with_stand_in(names, options)
    chosen = choose_fields(names, options)
    wanted = [(str(options.id_field), "id_field"), *wanted_cells(options)]
    for path, (name, option) in zip((chosen.id, *chosen.cells), wanted, strict=True):
        if path and path.below:  # a cell holds no records
            raise FieldError(no_field(name, option, names))
    return chosen


def _find_header(text: TextWindow, usual: bytes) -> tuple[_TopRow, ChosenFields]:
    rows, options = _top_rows(text.window, usual), text.origin.options
    complaints = []
    # A stand-in for the text is looked for last: a cell that reads "body" is easily data.
    for row in sorted(rows, key=lambda row: with_stand_in(row.names, options) is not options):
        try:
            chosen = _choose(row.names, options)
        except FieldError as error:
            complaints.append((row, str(error)))
        else:
            # Below a row as wide as itself, a cell that reads "text" is more likely data than a header.
            if row.widest_yet or len(chosen.keys) > 1:
                return row, chosen
    if not complaints:
        raise NoRecordsError(f"{text.origin.place(1)}: there is no header")
    # A title has one cell, and a comma in a text makes two.
    row, complaint = min(
        complaints, key=lambda failed: (-min(failed[0].width, 2), failed[0].start, failed[0].dialect.delimiter != usual)
    )
    if opens_as_mailbox(text.window):
        complaint = "this looks like a mailbox: `format='mbox'` reads its messages"
    elif _looks_like_data(row.names):
        complaint += f". The header seems to be missing: name the columns, as in `columns={_likely_names(row.names)!r}`"
    place = text.origin.place(1 + text.window.count(b"\n", 0, row.start))
    raise NoRecordsError(f"{place}: {complaint}")


def _looks_like_data(cells: list[str]) -> bool:
    return any(_DATA.search(cell.strip()) for cell in cells)


def _likely_names(cells: list[str]) -> list[str]:
    names = ["id", *(f"c{number}" for number in range(2, len(cells) + 1))]
    names[max(range(len(cells)), key=lambda column: (len(cells[column].split()), column))] = "text"
    return names


def _given_header(source: RecordFile, text: TextWindow, usual: bytes) -> tuple[_TopRow, ChosenFields]:
    """The delimiter is the first that cuts the first row into the columns that the user named."""
    names = list(source.options.columns)
    try:
        chosen = _choose(names, source.options)
    except FieldError as error:
        raise CorpusError(f"{source.label}: {error} (`columns`)") from None
    rows = (row for row in _top_rows(text.window, usual) if not row.start and len(row.names) == len(names))
    first = next(rows, None)
    repeats_them = first is not None and [name.strip() for name in first.names] == names
    header = _TopRow(
        0, first.end if first and repeats_them else 0, first.dialect if first else Dialect(usual), names, 0, True
    )
    return header, chosen


def _read_header(source: RecordFile, text: TextWindow, usual: bytes) -> _Header:
    header, chosen = _given_header(source, text, usual) if source.options.columns else _find_header(text, usual)
    _, title = text.take(header.start)
    if re.sub(rb'sep=.|[\s",;|]', b"", title):
        source.problems.append(Problem(source.name, "skipped", "title", f"the header is on line {text.line}"))
    text.take(header.end - header.start)
    names = header.names
    dialect = header.dialect if len(names) > 1 else Dialect(_NO_DELIMITER)
    id_column = None if chosen.id is None else names.index(chosen.id.key)
    cells, count = [names.index(path.key) for path in chosen.cells if path], len(source.options.text_field)
    return _Header(dialect, names, id_column, cells[:count], cells[count:], text.origin.with_fields(names), source.name)
