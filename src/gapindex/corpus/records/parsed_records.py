"""Formats whose records are parsed into mappings, a piece of the file at a time."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial

from gapindex.corpus.records.chunks import Chunk
from gapindex.corpus.records.origin import FieldPicker, Origin, Record
from gapindex.corpus.records.python_cells import is_named
from gapindex.corpus.records.text_window import TextWindow
from gapindex.corpus.sources import Problem

Parsed = Iterator[tuple[int, Mapping[str, object]]]
# From a piece and the number of its first line to its records with their lines. It adds to the list of problems.
Parser = Callable[[bytes, int, list[Problem]], Parsed]


def parsed_chunks(text: TextWindow, whole_records_end: Callable[[bytes], int], parse: Parser) -> Iterator[Chunk]:
    origin, named = text.origin, None
    for line, data in text.pieces(whole_records_end):
        if named is None and (first := next(parse(data, line, []), None)):
            origin = origin.starting_with(parse(data, line, []))
            origin.notes.advice.clear()  # a record's text is all that it holds
            named = is_named(FieldPicker(origin)(*first)[1], origin.options)
        problems: list[Problem] = []
        yield Chunk(
            origin, bool(named), partial(_records, partial(parse, data, line, problems), origin), problems=problems
        )


def _records(parse: Callable[[], Parsed], origin: Origin) -> Iterator[Record]:
    pick = FieldPicker(origin)
    return (pick(at, record) for at, record in parse())
