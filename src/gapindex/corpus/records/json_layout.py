"""Finding the records of a JSON file that does not have one on each line.

They may stand in an array, follow each other, or stand in arrays inside a wrapping object. This module only finds where
they end, and hands them on in runs for the jobs to parse.
"""

import json
import re
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from typing import NamedTuple

from gapindex.corpus.problem import Problem
from gapindex.corpus.read_options import ReadOptions
from gapindex.corpus.records.compiled import OpenValue, objects_end, value_end
from gapindex.corpus.records.field_choice import has_text
from gapindex.corpus.records.json_syntax import DECODER, FAULTS, invalid_json, not_a_record
from gapindex.corpus.records.record_file import count_lines
from gapindex.corpus.records.text_buffer import TextBuffer
from gapindex.errors import CorpusError

_SPACE = re.compile(rb"(?:\s++|\xef\xbb\xbf)*+")  # Joining files leaves byte-order marks in the middle.
_KEY = re.compile(rb'\s*+[{,]\s*+("(?:[^"\\]++|\\.)*+")\s*+:\s*+', re.DOTALL)
_OBJECTS_BEGIN = re.compile(rb"\[\s*+(?=\{)")
_NEXT_OBJECT = re.compile(rb"\s*+,\s*+(?=\{)")
_FIRST_OBJECTS = 1000
_LOOKAHEAD_BYTES = 1 << 20
_MOST_WRAPPERS = 3  # This is one more than {"hits": {"hits": [...]}} has.


class JsonRun(NamedTuple):
    """Whole objects, with nothing but commas and spaces between them."""

    line: int
    data: bytes


def _names_a_text(options: ReadOptions, quoted_key: bytes) -> bool:
    try:
        return has_text([DECODER.decode(quoted_key.decode())], options)
    except FAULTS:
        return False


class JsonLayout:
    def __init__(self, text: TextBuffer, name: str, problems: list[Problem]) -> None:
        self._text = text
        self._name = name
        self._problems = problems
        self._options = text.origin.options
        self._is_text = lru_cache(1 << 12)(partial(_names_a_text, self._options))
        self._at = 0
        self._line = text.line  # This is the line of the byte at self._at.

    def runs(self) -> Iterator[JsonRun]:
        is_wrapped = self.is_wrapped()
        while start := self._peek():
            if start == b"[":
                yield from self._array()
            elif start == b"{" and is_wrapped:
                yield from self._wrapper(_MOST_WRAPPERS)
            else:
                yield self._run(with_commas=False)

    def is_wrapped(self) -> bool:
        """Say whether the next value is an object that has no text of its own, but holds an array of records."""
        return self._peek() == b"{" and self._wraps(self._at, _MOST_WRAPPERS)

    def _wraps(self, at: int | None, depth: int) -> bool:
        """Do the work of `is_wrapped`, judging only by the text that has been read so far."""
        data, found = self._text.data, False
        while at is not None and (member := _KEY.match(data, at)):
            at = member.end()
            if self._is_text(member[1]):
                return False
            if not found and (objects := _OBJECTS_BEGIN.match(data, at)):
                found = self._are_records(objects.end())
            elif not found and depth > 1 and data.startswith(b"{", at):
                found = self._wraps(at, depth - 1)
            at = value_end(data, at)
        return found

    def _are_records(self, at: int) -> bool:
        """Say whether one of the first objects of an array has a text."""
        data = self._text.data
        for _ in range(_FIRST_OBJECTS):
            member_at: int | None = at
            while member_at is not None and (member := _KEY.match(data, member_at)):
                if self._is_text(member[1]):
                    return True
                member_at = value_end(data, member.end())
            end = value_end(data, at)
            if end is None or not (following := _NEXT_OBJECT.match(data, end)):
                break
            at = following.end()
        return False

    def _array(self) -> Iterator[JsonRun]:
        self._at += 1
        while self._peek() != b"]":
            yield self._run(with_commas=True)
            self._pass_comma(b"]")
        self._at += 1

    def _wrapper(self, depth: int) -> Iterator[JsonRun]:
        self._at += 1
        while self._peek() != b"}":
            key = self._value()
            if not isinstance(key, str) or self._peek() != b":":
                raise self._error("not valid JSON (Expecting a key and ':')")
            if depth == _MOST_WRAPPERS and has_text([key], self._options):
                raise self._error(f"the field {key!r} stands beside an array of records: it is unclear which to index")
            self._at += 1
            start = self._peek()
            while start in b"[{" and value_end(self._text.data, self._at) is None and self._look_further():
                pass
            objects = _OBJECTS_BEGIN.match(self._text.data, self._at)
            if objects and self._are_records(objects.end()):
                yield from self._array()
            elif start == b"{" and depth > 1 and self._wraps(self._at, depth - 1):
                yield from self._wrapper(depth - 1)
            else:
                if objects:
                    self._problems.append(Problem(self._name, "skipped", "other array", f"{key!r}, line {self._line}"))
                self._value()
            self._pass_comma(b"}")
        self._at += 1

    def _look_further(self) -> bool:
        """Read more of a long value, unless there is enough to judge it by. Return whether more was read."""
        return len(self._text.data) - self._at < _LOOKAHEAD_BYTES and self._extend()

    def _pass_comma(self, closer: bytes) -> None:
        if self._peek() == b",":
            self._at += 1
        elif self._peek() != closer:
            raise self._error(f"not valid JSON (Expecting ',' or '{closer.decode()}')")

    def _run(self, *, with_commas: bool) -> JsonRun:
        line = self._line
        if self._peek() != b"{":
            raise self._text.origin.error(line, not_a_record(self._value()))
        self._read_whole_value()
        return JsonRun(line, self._advance(objects_end(self._text.data, self._at, with_commas)))

    def _value(self) -> object:
        self._peek()
        end, line = self._read_whole_value(), self._line
        try:
            return DECODER.decode(self._advance(end).decode())
        except FAULTS as error:
            raise invalid_json(error, line, self._text.origin) from None

    def _read_whole_value(self) -> int:
        """Read on until the next value is whole, and return its end.

        A lost quote or bracket looks like a value that goes on, so the parser checks each unfinished value.
        """
        while (end := value_end(self._text.data, self._at)) is None:
            rest = self._text.data[self._at :].decode()
            try:
                DECODER.raw_decode(rest)
            except FAULTS as error:
                # A value that is merely unfinished looks like an open string, or like an error in its last bytes.
                is_cut = isinstance(error, json.JSONDecodeError) and (
                    error.msg.startswith("Unterminated") or len(rest) - error.pos < 16
                )
                if not is_cut or self._text.ended:
                    raise invalid_json(error, self._line, self._text.origin) from None
            if not self._extend(OpenValue().may_end):
                return len(self._text.data)
        return end

    def _error(self, message: str) -> CorpusError:
        return self._text.origin.error(self._line, message)

    def _peek(self) -> bytes:
        """Skip white space, and return the next byte, or no bytes at the end of the file."""
        while True:
            space = _SPACE.match(self._text.data, self._at)
            assert space is not None
            self._advance(space.end())
            if self._at < len(self._text.data) or not self._extend():
                return self._text.data[self._at : self._at + 1]

    def _advance(self, end: int) -> bytes:
        passed, self._at = self._text.data[self._at : end], end
        self._line += count_lines(passed)
        return passed

    def _extend(self, may_end: Callable[[bytes], bool] = lambda _: True) -> bool:
        if self._text.ended:
            return False
        self._text.data, self._text.line, self._at = self._text.data[self._at :], self._line, 0
        self._text.extend(may_end)
        return True
