"""Reads and writes the Common Index File Format, which has a header, the lists, and then the document records."""

from collections.abc import Iterator
from dataclasses import asdict, replace

import numpy as np
import pyarrow as pa

from gapindex.corpus import Problem
from gapindex.exchange import list_checks
from gapindex.exchange.compiled import (
    frame,
    read_header,
    read_lists,
    read_records,
    write_header,
    write_lists,
    write_records,
)
from gapindex.exchange.framed_input import PIECE_ITEMS, Input, Piece
from gapindex.exchange.incoming import Incoming, document_table
from gapindex.exchange.outgoing import Outgoing, refuse_over
from gapindex.postings.batches.batch import ListBatch
from gapindex.postings.options import Detail
from gapindex.support import arrays
from gapindex.support.arrays import Bytes, Offsets

VERSION = 1
INT32_MAX = (1 << 31) - 1


class CiffReader(Incoming):
    def __init__(self, file: Input, detail: Detail | None) -> None:
        self._file, self._detail_is_asked = file, detail is not None
        self.name, self.detail, self.problems = file.name, detail, []
        header = file.items(frame, lambda _: "the CIFF header", 0, 1, 1)
        with header.locating_flaws():
            version, self._lists, self._records, total = read_header(header.data, header.bounds)
            if version > VERSION:
                raise list_checks.Flaw(0, f"the version is {version}, and gapindex reads version {VERSION}")
            if 0 < total < self._records:  # A total of 0 means that the file does not give it.
                why = f"the file is to hold {self._records} documents, but the whole collection has {total}"
                raise list_checks.Flaw(0, why)
        self.documents = total or self._records

    def _pieces(self, what: str, count: int) -> Iterator[Piece]:
        done = 0
        while done < count:
            most = min(PIECE_ITEMS, count - done)
            piece = self._file.items(frame, lambda number: f"{what} {number} of {count}", done, 1, most)
            done += len(piece)
            yield piece

    def lists(self) -> Iterator[ListBatch]:
        for piece in self._pieces("postings list", self._lists):
            with piece.locating_flaws():
                lists = self._checked(*read_lists(piece.data, piece.bounds))
            yield lists

    def _checked(self, lists: ListBatch, df: Offsets, cf: Offsets) -> ListBatch:
        def compare(field: str, stated: Offsets, found: Offsets, advice: str = "") -> None:
            list_checks.refuse_rows(
                stated != found,
                lambda row: (
                    f"the term {list_checks.term_at(lists, row)} has {field} {stated[row]}, "
                    f"but its postings make it {found[row]}{advice}"
                ),
            )

        compare("df", df, lists.df)
        list_checks.check_ids(lists, self.documents)
        assert lists.frequencies is not None
        if self.detail is None and len(lists.ids):
            self.detail = "freqs" if lists.frequencies.any() else "docs"
        if self.detail == "docs":
            if not self._detail_is_asked:
                why = f"has a frequency, but the first lists had none; {list_checks.WITHOUT_FREQUENCIES}"
                list_checks.refuse_postings(lists, lists.frequencies != 0, lambda _: why)
            return replace(lists, frequencies=None)
        list_checks.check_frequencies(lists)
        compare(
            "cf", cf, np.diff(arrays.starts_of(lists.frequencies)[lists.starts]), f"; {list_checks.WITHOUT_FREQUENCIES}"
        )
        return lists

    def document_rows(self) -> Iterator[pa.Table]:
        next_id = 0
        for piece in self._pieces("document record", self._records):
            with piece.locating_flaws():
                ids, names, lengths = read_records(piece.data, piece.bounds)
                self._check_record_ids(ids, next_id)
            yield from _with_holes(document_table(len(ids), names, lengths), ids, next_id)
            next_id = int(ids[-1]) + 1
        self._file.expect_end(f"the {self._lists} lists and {self._records} records that its header announces")
        for first in range(next_id, self.documents, PIECE_ITEMS):
            yield document_table(min(PIECE_ITEMS, self.documents - first))
        if missing := self.documents - self._records:
            detail = f"{missing} of {self.documents}, named by their ids"
            self.problems.append(Problem(self.name, "repaired", "documents without a record", detail))

    def _check_record_ids(self, ids: Offsets, next_id: int) -> None:
        before = np.insert(ids[:-1], 0, next_id - 1)
        list_checks.refuse_rows(
            ids <= before, lambda row: f"id {ids[row]} comes after {before[row]}, but ids must ascend"
        )
        list_checks.refuse_rows(
            ids >= self.documents, lambda row: f"its id is {ids[row]}, but there are {self.documents} documents"
        )


def _with_holes(rows: pa.Table, ids: Offsets, first_id: int) -> Iterator[pa.Table]:
    """Give a row for every id from `first_id` to the last of `ids`. An id that has no record gets nulls."""
    end = int(ids[-1]) + 1
    if end - first_id == len(ids):
        yield rows
        return
    for first in range(first_id, end, PIECE_ITEMS):
        wanted = np.arange(first, min(first + PIECE_ITEMS, end))
        places = np.searchsorted(ids, wanted)
        yield rows.take(pa.array(places, mask=ids[places] != wanted))


def serialize(collection: Outgoing) -> Iterator[Bytes]:
    terms = collection.count_terms()
    refuse_over(INT32_MAX, terms, "the number of terms")
    refuse_over(INT32_MAX, collection.documents, "the number of documents")
    total_length = sum(int(group.lengths.sum()) for group in collection.document_groups())
    # The description names the tokeniser, because whoever searches the file must tokenise queries in the same way.
    description = "gapindex export; tokeniser: " + ", ".join(f"{k}={v}" for k, v in asdict(collection.text).items())
    yield write_header(VERSION, terms, collection.documents, total_length, description.encode())
    for lists, frequencies in collection.lists():
        refuse_over(INT32_MAX, frequencies, "a frequency")
        yield write_lists(lists.terms, lists.starts, lists.ids, frequencies)
    for group in collection.document_groups():
        refuse_over(INT32_MAX, group.lengths, "a document's length")
        yield write_records(*group)
