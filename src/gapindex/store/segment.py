"""One segment, open. Its documents have local ids, with holes where some were deleted, and ranks, without."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa

from gapindex.errors import MalformedListError
from gapindex.sets.algebra import complement
from gapindex.sets.id_set import IdSet, from_ids
from gapindex.sets.posting_list import PostingList
from gapindex.store import durable, layout
from gapindex.store.dictionary.finder import Finder
from gapindex.store.dictionary.term_dictionary import TermDictionary
from gapindex.store.manifest import SegmentEntry
from gapindex.store.mapped_file import map_files
from gapindex.store.parquet_tables import GROUP_ROWS, TableReader
from gapindex.support import arrays
from gapindex.support.arrays import Ids


class Segment:
    """Maps all its files at once, so it outlives their removal."""

    def __init__(self, index: Path, entry: SegmentEntry) -> None:
        self.entry, self.folder = entry, index / layout.SEGMENTS / entry.id
        self.files = map_files(self.folder, entry.files)
        self.dictionary = TermDictionary(self.files, entry.documents)
        self.finder = Finder(self.dictionary)
        self.deleted = self._read_deleted()
        self.live: IdSet | None = complement(from_ids(self.deleted, entry.documents)) if entry.deleted else None
        self._live_before = self.deleted - np.arange(len(self.deleted), dtype=np.uint32)  # each deleted document
        self._documents = TableReader(self.files[layout.DOCUMENTS])
        self._names: dict[int, pa.Array] = {}

    def _read_deleted(self) -> Ids:
        for name, file in self.files.items():
            if layout.is_deletions(name):
                try:
                    deleted = PostingList.from_bytes(file.read(0, file.size))
                except MalformedListError as error:
                    raise file.damaged(error) from None
                if (len(deleted), deleted.universe) != (self.entry.deleted, self.entry.documents):
                    raise file.damaged("it does not agree with the manifest")
                return deleted.to_numpy()
        return np.zeros(0, np.uint32)

    def with_deleted(self, local_ids: Ids) -> SegmentEntry:
        """Write the deletions anew, these among them."""
        deleted, name = np.union1d(self.deleted, local_ids), layout.new_deletions_name()
        seal = durable.write_file(self.folder / name, PostingList(deleted, self.entry.documents).to_bytes())
        files = {name: seal for name, seal in self.entry.files.items() if not layout.is_deletions(name)}
        return replace(self.entry, files=files | {name: seal}, deleted=len(deleted))

    def local_ids(self, ranks: Ids) -> Ids:
        if not self.entry.deleted:
            return ranks
        return ranks + np.searchsorted(self._live_before, ranks, "right").astype(np.uint32)

    def is_live(self, first: int, end: int) -> np.typing.NDArray[np.bool_]:
        live = np.ones(end - first, np.bool_)
        bounds = np.array((first, end), np.uint32)  # of any other type, they would make numpy convert all the deleted
        live[self.deleted[slice(*np.searchsorted(self.deleted, bounds))] - first] = False
        return live

    def frequencies(self, term: bytes) -> Ids:
        """In the live documents that have the term."""
        found = self.finder.frequencies(term)
        return found[~np.isin(self.finder.term(term).to_numpy(), self.deleted)] if self.entry.deleted else found

    def _document_group(self, number: int, columns: Sequence[str] | None) -> pa.Table:
        rows = self._documents.group(number, columns)
        if len(rows) != min(GROUP_ROWS, self.entry.documents - number * GROUP_ROWS):
            raise self._documents.file.damaged("it does not have a row for each document")
        return rows

    def documents(self, columns: Sequence[str] | None = None) -> Iterator[pa.Table]:
        """The live rows, a group at a time."""
        for number, first in enumerate(range(0, self.entry.documents, GROUP_ROWS)):
            rows = self._document_group(number, columns)
            live = self.is_live(first, first + len(rows))
            self.files[layout.DOCUMENTS].release_memory()
            yield rows if live.all() else rows.take(arrays.from_numpy(np.flatnonzero(live)))

    def name_group(self, number: int) -> pa.Array:
        if number not in self._names:
            self._names[number] = arrays.whole(self._document_group(number, ["name"])["name"])
        return self._names[number]
