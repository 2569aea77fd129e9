"""Writing for people and for programs. Users' text is never markup, and on a terminal never a control sequence."""

import json
import os
import sys
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

import click
import pyarrow as pa

from gapindex.support import arrays

_ROWS_AT_A_TIME = 1 << 16

json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON, for programs.")
index_argument = click.argument("index", type=click.Path())


def visible(text: str) -> str:
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def _encode(text: str) -> bytes:
    try:
        return os.fsencode(text)  # a path comes out as the bytes that open it
    except UnicodeEncodeError:
        return text.encode("utf-8", "backslashreplace")


def print_lines(lines: Iterable[str], end: str = "\n") -> None:
    shown = map(visible, lines) if sys.stdout.isatty() else lines
    sys.stdout.buffer.writelines(_encode(line + end) for line in shown)


def warn(message: str) -> None:
    print(f"gapindex: {visible(message)}", file=sys.stderr)


def print_json(value: Any) -> None:
    print_lines([json.dumps(value)])


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _cell(value: Any) -> str:
    if isinstance(value, int | float):
        return f"{value:,.2f}" if isinstance(value, float) else f"{value:,}"
    return "" if value is None else visible(str(value))


def _distinct(column: pa.ChunkedArray) -> tuple[list[Any], pa.Array]:
    """A million terms have few lengths, so each value is formatted once and Arrow repeats it."""
    encoded = arrays.whole(column).dictionary_encode("encode")
    return encoded.dictionary.to_pylist(), encoded.indices


def _joined(columns: list[tuple[list[str], pa.Array]], separator: str) -> Iterator[str]:
    import pyarrow.compute as pc

    cells = [(arrays.from_strings(texts), places) for texts, places in columns]
    for first in range(0, len(cells[0][1]), _ROWS_AT_A_TIME):
        parts = (texts.take(places.slice(first, _ROWS_AT_A_TIME)) for texts, places in cells)
        yield from pc.binary_join_element_wise(*parts, arrays.from_strings([separator])[0]).to_pylist()


def print_table(table: pa.Table) -> None:
    """In aligned columns: text to the left, numbers to the right."""
    from rich.cells import cell_len

    header, columns = [], []
    for name, column in zip(table.column_names, table.columns, strict=True):
        values, places = _distinct(column)
        cells = [name, *map(_cell, values)]
        widths = [len(cell) if cell.isascii() else cell_len(cell) for cell in cells]
        widest = min(max(widths), 40)
        align = str.rjust if pa.types.is_integer(column.type) or pa.types.is_floating(column.type) else str.ljust
        padded = [align(cell, len(cell) + widest - width) for cell, width in zip(cells, widths, strict=True)]
        header.append(padded[0])
        columns.append((padded[1:], places))
    print_lines(map(str.rstrip, chain(["  ".join(header)], _joined(columns, "  "))))


def print_json_rows(table: pa.Table) -> None:
    """An array with an object a line."""
    columns = []
    for name, column in zip(table.column_names, table.columns, strict=True):
        values, places = _distinct(column)
        key, spell = f"{json.dumps(name)}: ", json.JSONEncoder().encode
        columns.append(([key + spell(value) for value in values], places))
    rows = (f"{{{row}}}{',' * (number < len(table))}" for number, row in enumerate(_joined(columns, ", "), 1))
    print_lines(chain("[", rows, "]"))


def print_rows(table: pa.Table, as_json: bool) -> None:
    (print_json_rows if as_json else print_table)(table)
