"""Parsing JSON with the json module, so that each value and each error has its line."""

import json
import re
from collections.abc import Iterator
from typing import Any

from gapindex.corpus.records.origin import Origin
from gapindex.corpus.records.record_columns import JsonFloat, JsonInteger
from gapindex.errors import CorpusError

# This decoder keeps numbers as they were written, and lets a raw tab stand in a string.
DECODER = json.JSONDecoder(parse_int=str, parse_float=JsonFloat, strict=False)
STORING_DECODER = json.JSONDecoder(parse_int=JsonInteger, parse_float=JsonFloat, strict=False)
FAULTS = (json.JSONDecodeError, RecursionError)


class JsonValues:
    """The values that follow each other in a text, each with its line. `between` matches what may separate them."""

    def __init__(self, text: str, decoder: json.JSONDecoder, between: str, line: int = 1) -> None:
        self._text, self._decoder, self._between = text, decoder, re.compile(between)
        self.line, self.start = line, 0  # After an error, these say where the faulty value begins.

    def __iter__(self) -> Iterator[tuple[int, Any]]:
        end = 0
        while (gap := self._between.match(self._text, end)) and gap.end() < len(self._text):
            self.line, self.start = self.line + self._text.count("\n", self.start, gap.end()), gap.end()
            value, end = self._decoder.raw_decode(self._text, self.start)
            yield self.line, value


def invalid_json(error: Exception, line: int, origin: Origin, start: int = 0) -> CorpusError:
    """Describe a fault in the value that begins on `line`, at `start` in the text that was decoded."""
    if not isinstance(error, json.JSONDecodeError):
        return origin.error(line, "not valid JSON (nested too deeply)")
    fault = line + error.doc.count("\n", start, error.pos)
    within = f", in the record that starts on line {line}" if fault > line else ""
    return origin.error(fault, f"not valid JSON ({error.msg.removesuffix(' at').removesuffix(' starting')}){within}")


def not_a_record(value: object) -> str:
    return f"a record must be a JSON object, not {value!r:.60}"
