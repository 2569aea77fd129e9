"""Writes output for people and for programs. Users' text never acts as markup or as a terminal's control codes."""

import json
import os
import sys
from collections.abc import Iterable
from typing import Any

import click

json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON, for programs.")
index_argument = click.argument("index", type=click.Path())


def visible(text: str) -> str:
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def _encode(text: str) -> bytes:
    try:
        return os.fsencode(text)  # A path comes out as the bytes that open it.
    except UnicodeEncodeError:
        return text.encode("utf-8", "backslashreplace")


def write_lines(lines: Iterable[str], end: str = "\n") -> None:
    """Write lines as they are. For a terminal, the users' text in them must have been made `visible` already."""
    sys.stdout.buffer.writelines(_encode(line + end) for line in lines)


def print_lines(lines: Iterable[str], end: str = "\n") -> None:
    write_lines(map(visible, lines) if sys.stdout.isatty() else lines, end)


def warn(message: str) -> None:
    from gapindex.cli.flag_names import with_flags  # Its patterns take long to compile.

    print(f"gapindex: {visible(with_flags(message))}", file=sys.stderr)


def print_json(value: Any) -> None:
    print_lines([to_json(value)])


def to_json(value: Any) -> str:
    """JSON has no infinity, NaN, dates, decimals or bytes, so those are written as strings."""
    try:
        return json.dumps(value, default=_json_string, allow_nan=False)
    except ValueError:
        return json.dumps(json.loads(json.dumps(value, default=_json_string), parse_constant=str))


def _json_string(value: Any) -> str:
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    return str(value.isoformat() if hasattr(value, "isoformat") else value)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
