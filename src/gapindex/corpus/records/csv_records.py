"""Reading CSV and TSV.

Our own grammar finds where records end, so that different threads can parse the chunks. Arrow parses a chunk on which
all CSV parsers would agree. The grammar parses any other, and finds the line of a record when a message needs it.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import NamedTuple, cast

import numpy as np
import numpy.typing as npt
import pyarrow as pa

from gapindex.corpus.decoding.mail_files import opens_as_mailbox
from gapindex.corpus.problem import Problem
from gapindex.corpus.read_options import ReadOptions
from gapindex.corpus.records.chunks import Chunk
from gapindex.corpus.records.compiled import OpenRow
from gapindex.corpus.records.csv_grammar import Dialect
from gapindex.corpus.records.field_choice import (
    ChosenFields,
    FieldError,
    choose_fields,
    no_field,
    wanted_cells,
    with_stand_in,
)
from gapindex.corpus.records.origin import NoRecordsError, Origin, Record
from gapindex.corpus.records.record_columns import Literals, RecordColumns, columns_of
from gapindex.corpus.records.record_content import RecordContent
from gapindex.corpus.records.record_file import RecordFile
from gapindex.corpus.records.text_buffer import TextBuffer
from gapindex.corpus.records.values import is_named
from gapindex.errors import CorpusError
from gapindex.support.arrays import from_bytes, to_text

_DELIMITERS = (b",", b"\t", b";", b"|")
_NO_DELIMITER = b"\x1f"  # A table of one column gets this delimiter, because its commas are text.
_TITLE_ROWS = 30
# A number, a sentence or an address is unlikely to be the name of a column.
_DATA = re.compile(r"^(?:[A-Za-z_-]{0,4}[0-9][0-9.]*$|(?:\S++\s++){5}|\w+://)")
_ARROW_BYTES = 1 << 30  # Arrow's offsets are 32 bits wide.


@dataclass(frozen=True)
class _Header:
    """What the header says, and the parsing of the rows below it."""

    dialect: Dialect
    names: list[str]
    id: int | None
    cells: list[int]  # These are in the order of ReadOptions.cells.
    origin: Origin
    name: str

    @property
    def _padded(self) -> bool:
        """Say whether the id's header has spaces around it. If so, the spaces around an id are padding too."""
        return self.id is not None and self.names[self.id] != self.names[self.id].strip()

    def read(self, data: bytes, line: int, lines: int, is_regular: bool, problems: list[Problem]) -> RecordColumns:
        """Parse a chunk that starts on `line` and takes `lines` lines."""
        if is_regular and (cells := self._arrow_cells(data, lines)):
            ids = None if self.id is None else cells[self.id]
            columns = RecordColumns(ids, [cells[at] for at in self.cells], partial(self._lines, data, line))
        else:
            columns = columns_of(self.records(data, line, problems), self.origin)
            strings = [from_bytes(cast(list[bytes], column)) for column in columns.cells]
            columns = columns._replace(cells=strings)
        mark = "," if self.dialect.delimiter == b";" else "."
        return columns._replace(cells=[Literals(column, decimal_mark=mark) for column in columns.cells])

    def _lines(self, data: bytes, line: int) -> list[int]:
        return [at for at, _ in self.records(data, line, [])]

    def records(self, data: bytes, line: int, problems: list[Problem]) -> Iterator[Record]:
        start = 0
        least = max(column for column, name in enumerate(self.names) if name.strip()) + 1
        for end, cells in self.dialect.rows(data):
            row = data[start:end]
            lines = row.count(b"\n")
            # A blank row is ignored, but in a table of one column "" is how an empty text is written.
            if any(map(bytes.strip, cells)) or (len(self.names) == 1 and b'"' in row):
                if len(cells) < least or any(map(bytes.strip, cells[len(self.names) :])):
                    header = ", ".join(repr(name) for name in self.names)
                    raise self.origin.error(line, f"expected {len(self.names)} cells ({header}), found {len(cells)}")
                if lines > 1 and self._could_be_rows(row):
                    problems.append(Problem(self.name, "guessed", "quoted cell", f"lines {line}-{line + lines - 1}"))
                name = None if self.id is None else cells[self.id].decode()
                yield line, [name.strip() if name and self._padded else name, *(cells[at] for at in self.cells)]
            start, line = end, line + lines
        if start < len(data):
            raise self.origin.error(line, 'a quoted cell is not closed, or holds a quote that is not doubled ("")')

    def _could_be_rows(self, row: bytes) -> bool:
        """Say whether two stray quotes in a TSV file may have joined records."""
        tabs = len(self.names) - 1
        return self.dialect.delimiter == b"\t" and all(part.count(b"\t") == tabs for part in row[:-1].split(b"\n"))

    def _arrow_cells(self, data: bytes, lines: int) -> dict[int, pa.Array] | None:
        """Return the wanted columns by their numbers, or None if Arrow might read the rows unlike the dialect."""
        from pyarrow import csv

        if len(data) > _ARROW_BYTES or self._padded or 0 in data:
            return None
        types = {str(column): pa.large_string() for column in (self.id, *self.cells) if column is not None}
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
        has_no_blank_row = np.any([_surely_filled(column) for column in cells.values()], axis=0).all()
        return cells if has_no_blank_row else None


def _surely_filled(cells: pa.Array) -> npt.NDArray[np.bool_]:
    """Say which cells begin or end with something other than a space."""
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
    if text.ended and not text.data.strip():
        return
    table = _read_header(source, text, usual)
    named = None
    while True:
        end, regular = table.dialect.whole_records(text.data, final=text.ended)
        if end < len(text.data) and (text.ended or not (end or table.dialect.may_continue(text.data))):
            end, regular = len(text.data), False  # A job reports the broken row, so that errors come in order.
        line, data = text.take(end)
        problems: list[Problem] = []
        if named is None and (first := next(table.records(data, line, []), None)):
            named = is_named(first[1][0], source.options)
        if data:
            read = partial(table.read, data, line, text.line - line, regular, problems)
            yield Chunk(table.origin, bool(named), read, problems)
        if text.ended:
            return
        _extend(text, table.dialect.delimiter)


def _extend(text: TextBuffer, delimiter: bytes) -> None:
    if not text.ended:
        text.extend(OpenRow(delimiter).may_end)
    if text.ended and text.data and not text.data.endswith(b"\n"):
        text.data += b"\n"


class _TopRow(NamedTuple):
    """A row near the top, as one delimiter splits it."""

    start: int
    end: int
    dialect: Dialect
    names: list[str]
    width: int  # This counts the cells that are not blank.
    widest_yet: bool


def _top_rows(data: bytes, usual: bytes) -> list[_TopRow]:
    """Return the rows that may be the header, as each delimiter splits them. The likeliest comes first."""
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
        if path and path.below:  # A dotted path cannot lead into a cell.
            raise FieldError(no_field(name, option, names))
    return chosen


def _find_header(text: TextBuffer, usual: bytes) -> tuple[_TopRow, ChosenFields]:
    rows, options = _top_rows(text.data, usual), text.origin.options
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
    # Complain about the likeliest header: the first row of two or more cells, since a title has only one.
    row, complaint = min(
        complaints, key=lambda failed: (-min(failed[0].width, 2), failed[0].start, failed[0].dialect.delimiter != usual)
    )
    if opens_as_mailbox(text.data):
        complaint = "this looks like a mailbox: `format='mbox'` reads its messages"
    elif _looks_like_data(row.names):
        complaint += f". The header seems to be missing: name the columns, as in `columns={_likely_names(row.names)!r}`"
    place = text.origin.place(1 + text.data.count(b"\n", 0, row.start))
    raise NoRecordsError(f"{place}: {complaint}")


def _looks_like_data(cells: list[str]) -> bool:
    return any(_DATA.search(cell.strip()) for cell in cells)


def _likely_names(cells: list[str]) -> list[str]:
    names = ["id", *(f"c{number}" for number in range(2, len(cells) + 1))]
    names[max(range(len(cells)), key=lambda column: (len(cells[column].split()), column))] = "text"
    return names


def _given_header(source: RecordFile, text: TextBuffer, usual: bytes) -> tuple[_TopRow, ChosenFields]:
    """Make a header of `columns`. The delimiter is the first that cuts the first row into that many cells."""
    names = list(source.options.columns)
    try:
        chosen = _choose(names, source.options)
    except FieldError as error:
        raise CorpusError(f"{source.label}: {error} (`columns`)") from None
    rows = (row for row in _top_rows(text.data, usual) if not row.start and len(row.names) == len(names))
    first = next(rows, None)
    repeats_them = first is not None and [name.strip() for name in first.names] == names
    header = _TopRow(
        0, first.end if first and repeats_them else 0, first.dialect if first else Dialect(usual), names, 0, True
    )
    return header, chosen


def _read_header(source: RecordFile, text: TextBuffer, usual: bytes) -> _Header:
    header, chosen = _given_header(source, text, usual) if source.options.columns else _find_header(text, usual)
    _, title = text.take(header.start)
    if re.sub(rb'sep=.|[\s",;|]', b"", title):
        source.problems.append(Problem(source.name, "skipped", "title", f"the header is on line {text.line}"))
    text.take(header.end - header.start)
    names = header.names
    dialect = header.dialect if len(names) > 1 else Dialect(_NO_DELIMITER)
    id_column = None if chosen.id is None else names.index(chosen.id.key)
    cells = [names.index(path.key) for path in chosen.cells if path]
    return _Header(dialect, names, id_column, cells, text.origin.with_fields(names), source.name)
