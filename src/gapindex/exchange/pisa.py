"""Reads and writes PISA's binary collection: files of 32-bit sequences, and files with a term or name a line."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa

from gapindex.errors import GapindexError, warn
from gapindex.exchange import list_checks
from gapindex.exchange.compiled import frame_sequences
from gapindex.exchange.framed_input import PIECE_ITEMS, Input, Piece
from gapindex.exchange.incoming import Incoming, document_table
from gapindex.exchange.outgoing import Outgoing, refuse_over
from gapindex.postings.batches.batch import ListBatch
from gapindex.postings.options import Detail
from gapindex.support import arrays
from gapindex.support.arrays import Bytes, Ids, Offsets

DOCS, FREQS, SIZES, TERMS, NAMES = SUFFIXES = ".docs", ".freqs", ".sizes", ".terms", ".documents"

_NEWLINE = ord("\n")
_UINT32_MAX = (1 << 32) - 1


def _frame_lines(data: Bytes, most: int) -> Offsets:
    return np.insert(np.flatnonzero(data == _NEWLINE)[:most] + 1, 0, 0)


def _read_lines(file: Input, done: int, count: int) -> pa.Array:
    piece = file.items(_frame_lines, "line {}".format, done, count, count)
    with piece.locating_flaws():
        return list_checks.as_strings(piece.bounds - np.arange(count + 1), np.delete(piece.data, piece.bounds[1:] - 1))


def _read_words(file: Input, count: int, what: str) -> Ids:
    return file.read(4 * count, what).view(np.uint32)


def _sequences(piece: Piece) -> tuple[Offsets, Ids]:
    heads = piece.bounds // 4
    return heads - np.arange(len(heads)), np.delete(piece.data.view(np.uint32), heads[:-1])


class PisaReader(Incoming):
    """Only .docs is required. If their files are missing, terms and documents are named by their numbers."""

    def __init__(self, files: Mapping[str, Input]) -> None:
        self._files = files
        self.name, self.problems = files[DOCS].name.removesuffix(DOCS), []
        self.detail = "freqs" if FREQS in files else "docs"
        length, self.documents = _read_words(files[DOCS], 2, "the number of documents").tolist()
        if length != 1:
            raise files[DOCS].error("at byte 0 it must have a sequence of one number, the count of documents")

    def lists(self) -> Iterator[ListBatch]:
        done = 0
        while not self._files[DOCS].at_end():
            lists = self._read_lists(done)
            done += len(lists)
            yield lists
        self._expect_ends((FREQS, TERMS), f"the {done} lists")

    def _expect_ends(self, suffixes: tuple[str, ...], after: str) -> None:
        for suffix in suffixes:
            if suffix in self._files:
                self._files[suffix].expect_end(f"{after} of {self._files[DOCS].name}")

    def _read_lists(self, done: int) -> ListBatch:
        framing = partial(frame_sequences, self.documents)
        piece = self._files[DOCS].items(framing, "list {}".format, done, 1, PIECE_ITEMS)
        count = len(piece)
        if TERMS in self._files:
            terms = _read_lines(self._files[TERMS], done, count)
        else:
            terms = arrays.from_numpy(np.arange(done, done + count)).cast(pa.large_string())
        lists = ListBatch(terms, *_sequences(piece))
        with piece.locating_flaws():
            list_checks.check_ids(lists, self.documents)
        if FREQS not in self._files:
            return lists
        piece = self._files[FREQS].items(partial(_frame_like, lists.df), "list {}".format, done, count, count)
        lists = replace(lists, frequencies=_sequences(piece)[1])
        with piece.locating_flaws():
            list_checks.check_frequencies(lists)
        return lists

    def document_rows(self) -> Iterator[pa.Table]:
        sizes, names = self._files.get(SIZES), self._files.get(NAMES)
        if sizes and (claimed := _read_words(sizes, 1, "the number of documents")[0]) != self.documents:
            raise sizes.error(f"at byte 0 it counts {claimed} documents, and {self._files[DOCS].name} {self.documents}")
        for done in range(0, self.documents, PIECE_ITEMS):
            count = min(PIECE_ITEMS, self.documents - done)
            lengths = _read_words(sizes, count, f"{self.documents} lengths").astype(np.int64) if sizes else None
            yield document_table(count, _read_lines(names, done, count) if names else None, lengths)
        self._expect_ends((SIZES, NAMES), f"the {self.documents} documents")


def _frame_like(df: Offsets, data: Bytes, most: int) -> Offsets:
    """Frame the frequencies of lists whose lengths are known."""
    bounds = 4 * arrays.starts_of(df[:most] + 1)
    heads = bounds[:-1][bounds[:-1] + 4 <= len(data)] // 4
    lengths = data[: len(data) // 4 * 4].view(np.uint32)[heads]
    list_checks.refuse_rows(
        lengths != df[: len(heads)], lambda row: f"it has {lengths[row]} frequencies for {df[row]} ids"
    )
    return bounds[bounds <= len(data)]


def needed_files(detail: Detail | None) -> dict[str, bool]:
    """Give the suffixes to read, and whether each file must be there."""
    wanted = {suffix: suffix == DOCS for suffix in SUFFIXES if detail != "docs" or suffix not in (FREQS, SIZES)}
    return wanted | {FREQS: True} if detail == "freqs" else wanted


def warn_of_missing(basename: str, suffix: str) -> None:
    """PISA writes the terms and the names beside its forward index, which usually has another basename."""
    wanted = Path(basename + suffix)
    strays = [file for file in sorted(wanted.parent.glob(f"*{suffix}")) if not file.with_suffix(DOCS).exists()]
    if strays or suffix == TERMS:
        remedy = f"if {strays[0].name} has them, link it" if strays else "put PISA's list of them there"
        warn(f"there is no {wanted}, so the {suffix[1:]} are named by their numbers; {remedy} under that name")


def _lines(strings: pa.Array, what: str) -> Bytes:
    starts, text = arrays.to_text(strings)
    text, ends = text[starts[0] : starts[-1]], starts[1:] - starts[0]
    if len(breaks := np.flatnonzero(text == _NEWLINE)):
        broken = strings[int(np.searchsorted(ends, breaks[0], "right"))].as_py()
        raise GapindexError(f"the {what} {broken!r} has a line break, which PISA's files cannot hold; CIFF can")
    return np.insert(text, ends, _NEWLINE)


def serialize(collection: Outgoing) -> Iterator[tuple[str, Bytes | Ids]]:
    """Give each piece of output with the suffix of the file that it belongs in."""
    yield DOCS, np.array([1, collection.documents], np.uint32)
    for lists, frequencies in collection.lists():
        yield DOCS, np.insert(lists.ids, lists.starts[:-1], lists.df)
        yield FREQS, np.insert(frequencies, lists.starts[:-1], lists.df)
        yield TERMS, _lines(lists.terms, "term")
    yield SIZES, np.array([collection.documents], np.uint32)
    for group in collection.document_groups():
        refuse_over(_UINT32_MAX, group.lengths, "a document's length")
        yield SIZES, group.lengths.astype(np.uint32)
        yield NAMES, _lines(group.names, "name")
