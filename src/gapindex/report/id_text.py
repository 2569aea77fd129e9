"""Reading lists of ids from a text file, as scripts and spreadsheets write them."""

import re
from collections.abc import Iterator
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from gapindex.corpus.records.csv_grammar import Dialect
from gapindex.errors import CorpusError, warn

_LONGEST_ID = 18  # This many digits always fit in an int64. The exact range of an id is checked later.
_TITLE_ROWS = 30
_SEPARATORS = str.maketrans(",;|", "   ")
_ONLY_IDS = re.compile(rf"\s*+(?:[0-9]{{1,{_LONGEST_ID}}}(?:\s++|\Z))*+")
_CELL = re.compile(r""""([^"]*+)"|'([^']*+)'|([^\s,;|]++)""")
_NUMBER = re.compile(r"\+?[0-9]{1,40}(?:\.[0-9]{0,40})?(?:[eE][+-]?[0-9]{1,3})?")
_HAS_NUMBER = re.compile(r"""(?:^|[,;|\t])[ "']*+[-+.]?[0-9]""")  # The number must start a cell.
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}(?:,[0-9]{3})+")
_DECIMAL_COMMAS = re.compile(r"(?<=[0-9]),(?=0{1,2}(?![0-9]))")
# These match a spreadsheet's error in any language, and a missing value. Neither starts a comment or a header.
_SHEET_ERROR = r"#[¡¿]?[^\Wa-z][^\sa-z,;|!?]*+[!?]|#\w/\w|#N[VBD]|#YOK|#+(?=[,;\t]\d)"
_NO_VALUE = re.compile(rf"(?:{_SHEET_ERROR}|NaN|nan|NA|N/A|NULL)(?=[,;|\t]|\s*+$|\s++\d)")
_ID_HEADER = re.compile(r"(?i)(?:.*[ _-])?(?:doc|p)?(?:ids?|no)")

Lines = list[tuple[int, str]]


def lists_in_text(name: str, text: str) -> Iterator[tuple[str, NDArray[np.int64]]]:
    """Yield each line as a list. If no line has more than one id, they are all one list."""
    lines = [
        (number, line)
        for number, line in enumerate(text.splitlines(), 1)
        if line.translate(_SEPARATORS).strip() and (not line.startswith(("#", "sep=")) or _NO_VALUE.match(line))
    ]
    lines = _below_header(name, lines)
    _warn_of_thousands(name, lines)
    rows = {number: ids for number, line in lines if len(ids := _ids(line, f"{name}, line {number}"))}
    if len(rows) > 1 and any(len(ids) > 1 for ids in rows.values()):
        yield from ((f"{name}:{number}", ids) for number, ids in rows.items())
    else:
        yield name, np.concatenate([np.zeros(0, np.int64), *rows.values()])


def _cells(line: str) -> Iterator[str]:
    return filter(None, ((found[1] or found[2] or found[3] or "").strip() for found in _CELL.finditer(line)))


def _below_header(name: str, lines: Lines) -> Lines:
    """Drop the title and the header, which are the lines before the first number. Of a table, keep the ids only."""
    top = enumerate(lines[: _TITLE_ROWS + 1])
    first = next((at for at, (_, line) in top if _HAS_NUMBER.search(line) or _NO_VALUE.match(line)), None)
    if not first:
        return lines
    (number, header), rows = lines[first - 1], lines[first:]
    dialect = Dialect(max(",;\t|", key=header.count).encode())
    names = [cell.strip().strip("\"'") for cell in dialect.split(header)]
    named = [at for at, cell in enumerate(names) if cell]
    is_title = _is_title(names, [line for _, line in rows], dialect)
    if first > 1 or is_title or re.search("[0-9]", header):
        warn(f"{name}: the ids are read from line {rows[0][0]}, and what is above it is taken for a title or a header")
    if is_title or len(names) == 1 or len(dialect.split(rows[0][1])) < max(named, default=0) + 1:
        return rows
    columns = [at for at in named if _ID_HEADER.fullmatch(names[at])] if len(named) > 1 else named
    if len(columns) != 1:
        raise CorpusError(f"{name}, line {number}: this is a table, and it has no one column called 'id': {header:.60}")
    kept = []
    for number, line in rows:
        if len(cells := dialect.split(line)) <= columns[0]:
            raise CorpusError(f"{name}, line {number}: there is no cell for {names[columns[0]]!r}")
        kept.append((number, cells[columns[0]]))
    return kept


def _is_title(names: list[str], rows: list[str], dialect: Dialect) -> bool:
    """Tell a title from a header. A spreadsheet pads a title with empty cells, so it seems to name one column."""
    named = [at for at, cell in enumerate(names) if cell]
    if len(names) == 1 or len(named) != 1 or _ID_HEADER.fullmatch(names[named[0]]):
        return False
    others = [[cell.strip() for at, cell in enumerate(dialect.split(row)) if at != named[0]] for row in rows]
    is_frame = named == [1] and others == [[str(row)] for row in range(len(rows))]  # pandas writes row numbers.
    return not is_frame and any(map(any, others))


def _warn_of_thousands(name: str, lines: Lines) -> None:
    """Warn where a comma or a point may mark thousands. The file is still read as if it did not."""
    marked = (each for each in lines if "," in each[1])
    if (
        len(lines) > 1
        and (first := next(marked, None))
        and all(_THOUSANDS.fullmatch(line.strip()) for _, line in (first, *marked))
    ):
        number, line = first[0], first[1].strip()[:40]
        warn(
            f"{name}, line {number}: {line!r} is read as the ids {line.replace(',', ' and ')}, "
            "and each line as a list; if the commas mark thousands, remove them"
        )
    if dotted := next(
        (each for each in lines if ".000" in each[1] and re.search(r"\b[1-9][0-9]{0,2}\.000\b", each[1])), None
    ):
        warn(f"{name}, line {dotted[0]}: '.000' is read as a fraction; if the point marks thousands, remove it")


def _ids(line: str, place: str) -> NDArray[np.int64]:
    if ";" in line:
        line = _DECIMAL_COMMAS.sub(".", line)
    if _ONLY_IDS.fullmatch(spaced := line.translate(_SEPARATORS)):
        return np.array(spaced.split(), np.int64)
    return np.array([_id(cell, place) for cell in _cells(line)], np.int64)


def _id(cell: str, place: str) -> int:
    number = cell.replace(",", "") if _THOUSANDS.fullmatch(cell) else cell  # Only a quoted cell can hold commas.
    if _NUMBER.fullmatch(number) and (value := Decimal(number)) < 10**_LONGEST_ID and value == int(value):
        return int(value)
    raise CorpusError(
        f"{place}: {cell[:20]!r} is not an id; expected an index, or files of ids between commas or spaces"
    )
