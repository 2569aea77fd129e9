"""Reads a JSON file or a Jupyter notebook as one document."""

import json
import re
from collections.abc import Iterator
from typing import Any

from gapindex.corpus.decoding.html_text import visible_text
from gapindex.corpus.problem import Problem

SUFFIXES = (".json", ".jsonl", ".ndjson", ".geojson", ".jsonld", ".ipynb")
OPENING = re.compile(rb'\s*+(?:\[\s*+)*+\{\s*+"(?:[^"\\\n]|\\.){0,8188}+"\s*+:')
_ESCAPES = re.compile(rb'\\(?:u[0-9a-fA-F]{4}|["\\/bfnrt])(?:\\u[0-9a-fA-F]{4})*+')
_EMBEDDED_FILE = re.compile(r"data:[\w/+.-]{1,60};base64,[\w+/=]*+")
# An output may come in several forms. We read the first of these that it has.
_OUTPUT_FORMS = ("text/markdown", "text/html", "text/plain", "text/latex")


def with_escapes_decoded(text: bytes) -> bytes:
    """Decode JSON's escapes. Nothing else is parsed, so this also reads a file that is cut short or has comments."""
    return _ESCAPES.sub(lambda found: json.loads(b'"%b"' % found[0]).encode(errors="replace"), text)


def notebook_text(text: bytes, name: str, problems: list[Problem]) -> bytes:
    """Return the text of a notebook's cells and outputs, without the pictures and the metadata."""
    try:
        notebook = json.loads(text, strict=False)
        sheets = notebook.get("worksheets") or [notebook]  # Before version 4, a notebook kept its cells in worksheets.
        parts = [part for sheet in sheets for cell in sheet["cells"] for part in _cell_texts(cell, name, problems)]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        problems.append(Problem(name, "repaired", "not a notebook", "it is read as any JSON"))
        return with_escapes_decoded(text)
    return _EMBEDDED_FILE.sub(" ", "\n".join(parts)).encode(errors="replace")


def _cell_texts(cell: dict[str, Any], name: str, problems: list[Problem]) -> Iterator[str]:
    yield "".join(cell.get("source") or cell.get("input") or "")  # The source is a string, or a list of lines.
    for output in cell.get("outputs") or ():
        yield "".join(output.get("text") or "")
        yield "\n".join(output.get("traceback") or [output.get("ename", ""), output.get("evalue", "")])
        forms = output.get("data") or {}
        if form := next((form for form in _OUTPUT_FORMS if form in forms), None):
            shown = "".join(forms[form])
            yield (
                visible_text(shown.encode(errors="replace"), name, problems).decode() if form == "text/html" else shown
            )
