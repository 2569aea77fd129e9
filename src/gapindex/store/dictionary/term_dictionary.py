"""A segment's lists in term order, read a row group of the dictionary at a time."""

from collections.abc import Iterator, Mapping

import pyarrow as pa

from gapindex.errors import MalformedListError
from gapindex.postings.batch import BATCH_POSTINGS, Detail, ListBatch, batch_bounds
from gapindex.store import layout
from gapindex.store.dictionary import terms_file
from gapindex.store.dictionary.term_block import Extents, TermBlock
from gapindex.store.dictionary.terms_file import IDS, LIST_FILES
from gapindex.store.mapped_file import MappedFile
from gapindex.store.parquet_tables import TableReader
from gapindex.support import arrays


class TermDictionary:
    def __init__(self, files: Mapping[str, MappedFile], universe: int) -> None:
        self.files, self.universe = files, universe
        self.table = TableReader(files[layout.TERMS])
        self._groups: list[terms_file.Group] | None = None

    @property
    def groups(self) -> list[terms_file.Group]:
        if self._groups is None:
            self._groups = terms_file.read_groups(self.table)
        return self._groups

    def _extents(self, number: int, rows: pa.Table, place: int) -> Extents:
        stream = LIST_FILES["positions"][place]
        return Extents(self.files[stream.file], self.groups[number].offsets[place], rows[stream.m], rows[stream.nbytes])

    def page(self, number: int) -> TermBlock:
        rows = self.table.group(number, ["term", "df", IDS.m, IDS.nbytes])
        return TermBlock(rows["term"], rows["df"], self._extents(number, rows, 0), self.universe)

    def add_details(self, number: int, page: TermBlock) -> pa.Table:
        streams = [stream for stream in LIST_FILES["positions"][1:] if stream.file in self.files]
        rows = self.table.group(number, [column for stream in streams for column in (stream.m, stream.nbytes)])
        details = [self._extents(number, rows, place + 1) for place in range(len(streams))]
        page.details = page.details or details  # another thread may be reading those that it has set
        return rows

    def batches(self, detail: Detail) -> Iterator[ListBatch]:
        """Decode every list, with little in memory at a time."""
        for number in range(len(self.groups)):
            page = self.page(number)
            weights = page.df.astype("int64")
            if detail != "docs":
                rows = self.add_details(number, page)
                if detail == "positions":  # a position takes about a byte
                    weights += arrays.to_numpy(rows[terms_file.POSITIONS.nbytes])
            for first, end in batch_bounds(arrays.starts_of(weights), BATCH_POSTINGS):
                try:
                    ids = page.decode_ids(first, end)
                    details = () if detail == "docs" else page.decode_details(first, end, detail == "positions")
                except MalformedListError as error:
                    raise self.files[layout.POSTINGS].damaged(error) from None
                for file in self.files.values():
                    file.release_memory()
                terms = page.terms.slice(first, end - first)
                yield ListBatch(terms, arrays.starts_of(page.df[first:end]), ids, *details)
