"""Reads the documents' lengths in tokens, for ranking."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from gapindex.store.compiled import LengthTable
from gapindex.store.segment import Segment
from gapindex.store.stored_lists import blaming_lists
from gapindex.support.arrays import Offsets


class _NoLengthError(Exception):
    """A document came from an imported file that gave no lengths."""


def read_lengths(segment: Segment) -> LengthTable:
    try:
        rows = segment.names.rows()
        parts = _stored_lengths(segment)
        return _table_of(segment, parts if rows is None else iter([np.concatenate(list(parts))[rows]]))
    except _NoLengthError:
        return count_lengths(segment, b"", b"\xff")


def count_lengths(segment: Segment, least: bytes, beyond: bytes) -> LengthTable:
    """Add up the frequencies of these terms, for want of stored lengths."""
    lengths = np.zeros(segment.entry.documents, np.int64)
    with blaming_lists(segment.dictionary):
        for ids, frequencies in segment.finder.postings_in(segment.dictionary.rows_between(least, beyond)):
            np.add.at(lengths, ids, frequencies.astype(np.int64))
    return _table_of(segment, iter([lengths]))


def _stored_lengths(segment: Segment) -> Iterator[Offsets]:
    """Give them a row group at a time, which stays in the processor's cache."""
    for first, end in pairwise(segment.names.first_rows):
        if (lengths := segment.names.table.integers("length", first, end)) is None:
            raise _NoLengthError
        yield lengths


def _table_of(segment: Segment, parts: Iterator[Offsets]) -> LengthTable:
    table = LengthTable(segment.entry.documents)
    for lengths in parts:
        try:
            table.extend(lengths)
        except ValueError as error:
            raise segment.names.table.file.damaged(error) from None
    return table
