"""Prints tables for people and for programs. Arrow lays out the rows, since rich would make objects for each cell."""

import json
from collections.abc import Iterator
from itertools import chain
from typing import Any

import pyarrow as pa

from gapindex.cli.output import print_lines, visible
from gapindex.support import arrays

_ROWS_AT_A_TIME = 1 << 16


def _cell(value: Any) -> str:
    if isinstance(value, int | float):
        return f"{value:,.2f}" if isinstance(value, float) else f"{value:,}"
    return "" if value is None else visible(str(value))


def _distinct(column: pa.ChunkedArray) -> tuple[list[Any], pa.Array]:
    """Give the distinct values and each row's place among them, so that each value is formatted only once."""
    encoded = arrays.whole(column).dictionary_encode("encode")
    return encoded.dictionary.to_pylist(), encoded.indices


def _joined(columns: list[tuple[list[str], pa.Array]], separator: str) -> Iterator[str]:
    import pyarrow.compute as pc

    cells = [(arrays.from_strings(texts), places) for texts, places in columns]
    for first in range(0, len(cells[0][1]), _ROWS_AT_A_TIME):
        parts = (texts.take(places.slice(first, _ROWS_AT_A_TIME)) for texts, places in cells)
        yield from pc.binary_join_element_wise(*parts, arrays.from_strings([separator])[0]).to_pylist()


def print_table(table: pa.Table) -> None:
    """Print aligned columns, with text to the left and numbers to the right."""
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
    """Print a JSON array, with one object on each line."""
    columns = []
    for name, column in zip(table.column_names, table.columns, strict=True):
        values, places = _distinct(column)
        key, spell = f"{json.dumps(name)}: ", json.JSONEncoder().encode
        columns.append(([key + spell(value) for value in values], places))
    rows = (f"{{{row}}}{',' * (number < len(table))}" for number, row in enumerate(_joined(columns, ", "), 1))
    print_lines(chain("[", rows, "]"))


def print_rows(table: pa.Table, as_json: bool) -> None:
    (print_json_rows if as_json else print_table)(table)
