"""Making chunks for a format whose parser turns a piece of the file into mappings."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial

from gapindex.corpus.problem import Problem
from gapindex.corpus.records.chunks import Chunk
from gapindex.corpus.records.origin import FieldPicker, Origin
from gapindex.corpus.records.record_columns import RecordColumns, picked_columns
from gapindex.corpus.records.text_buffer import TextBuffer
from gapindex.corpus.records.values import is_named

Parsed = Iterator[tuple[int, Mapping[str, object]]]
# A parser is given a piece, the number of its first line and a list for problems. It yields records with their lines.
Parser = Callable[[bytes, int, list[Problem]], Parsed]


def parsed_chunks(text: TextBuffer, whole_records_end: Callable[[bytes], int], parse: Parser) -> Iterator[Chunk]:
    origin, named = text.origin, None
    for line, data in text.pieces(whole_records_end):
        if named is None and (first := next(parse(data, line, []), None)):
            origin = origin.starting_with(parse(data, line, []))
            origin.notes.advice.clear()  # The text takes in the whole record, so no field goes unused.
            named = is_named(FieldPicker(origin).row(*first)[0], origin.options)
        problems: list[Problem] = []
        yield Chunk(origin, bool(named), partial(_read, partial(parse, data, line, problems), origin), problems)


def _read(parse: Callable[[], Parsed], origin: Origin) -> RecordColumns:
    return picked_columns(parse(), origin)
