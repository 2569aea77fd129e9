"""A segment's lists in term order, read a row group of the dictionary at a time."""

from collections.abc import Iterator, Mapping

import pyarrow as pa

from gapindex.errors import MalformedListError
from gapindex.native import arrays
from gapindex.postings.lists import SLAB_POSTINGS, Detail, Lists, slab_bounds
from gapindex.store import dictionary, layout
from gapindex.store.dictionary import IDS, STREAMS
from gapindex.store.mapped import MappedFile
from gapindex.store.page import Extents, Page
from gapindex.store.tables import TableReader


class Pages:
    def __init__(self, files: Mapping[str, MappedFile], universe: int) -> None:
        self.files, self.universe = files, universe
        self.table = TableReader(files[layout.TERMS])
        self._groups: list[dictionary.Group] | None = None

    @property
    def groups(self) -> list[dictionary.Group]:
        if self._groups is None:
            self._groups = dictionary.read_groups(self.table)
        return self._groups

    def _extents(self, number: int, rows: pa.Table, place: int) -> Extents:
        stream = STREAMS["positions"][place]
        return Extents(self.files[stream.file], self.groups[number].offsets[place], rows[stream.m], rows[stream.nbytes])

    def page(self, number: int) -> Page:
        rows = self.table.group(number, ["term", "df", IDS.m, IDS.nbytes])
        return Page(rows["term"], rows["df"], self._extents(number, rows, 0), self.universe)

    def add_details(self, number: int, page: Page) -> pa.Table:
        streams = [stream for stream in STREAMS["positions"][1:] if stream.file in self.files]
        rows = self.table.group(number, [column for stream in streams for column in (stream.m, stream.nbytes)])
        details = [self._extents(number, rows, place + 1) for place in range(len(streams))]
        page.details = page.details or details  # another thread may be reading those that it has set
        return rows

    def slabs(self, detail: Detail) -> Iterator[Lists]:
        """Decode every list, with little in memory at a time."""
        for number in range(len(self.groups)):
            page = self.page(number)
            weights = page.df.astype("int64")
            if detail != "docs":
                rows = self.add_details(number, page)
                if detail == "positions":  # a position takes about a byte
                    weights += arrays.to_numpy(rows[dictionary.POSITIONS.nbytes])
            for first, end in slab_bounds(arrays.starts_of(weights), SLAB_POSTINGS):
                try:
                    ids = page.decode_ids(first, end)
                    details = () if detail == "docs" else page.decode_details(first, end, detail == "positions")
                except MalformedListError as error:
                    raise self.files[layout.POSTINGS].damaged(error) from None
                for file in self.files.values():
                    file.release_memory()
                terms = page.terms.slice(first, end - first)
                yield Lists(terms, arrays.starts_of(page.df[first:end]), ids, *details)
