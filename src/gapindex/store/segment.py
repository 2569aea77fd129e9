"""An open segment, with all that a search needs of it."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property

from gapindex.errors import CorruptIndexError, MalformedListError
from gapindex.native.compiled import ClockCache
from gapindex.sets.compiled import SLACK_BYTES, IdSet, from_bytes
from gapindex.sets.list_bytes import unframe
from gapindex.store import layout
from gapindex.store.compiled import (
    CheckedFile,
    FieldColumn,
    Finder,
    LiveDocuments,
    NameReader,
    PageReader,
    RowReader,
    TermDictionary,
    WordDictionary,
    open_files,
)
from gapindex.store.manifest import SegmentEntry
from gapindex.store.storage import Storage


@contextmanager
def framed_list(file: CheckedFile, start: int, end: int, universe: int) -> Iterator[IdSet]:
    """Open the PostingList in these bytes. Damage that shows inside the `with` block is blamed on the file."""
    try:
        data, count, codec_id, m, stored_universe = unframe(file.read(start, end))
        if stored_universe != universe:
            raise file.damaged(f"the list at byte {start} does not agree with the manifest")
        yield from_bytes(data + SLACK_BYTES, count, codec_id, m, universe)
    except MalformedListError as error:
        raise file.damaged(error) from None


def open_segment_files(storage: Storage, entry: SegmentEntry) -> dict[str, CheckedFile]:
    """Also expect the deletions and the footers, which every reader starts with. The footers' sizes are estimates."""
    files = open_files(storage / layout.SEGMENTS / entry.id, entry.files)
    footers = {layout.TERMS: entry.terms // 5, layout.WORDS: entry.terms // 16, layout.DOCUMENTS: entry.documents // 64}
    for name, file in files.items() if storage.is_remote else ():
        if name in footers or layout.is_deletions(name):
            file.expect(file.size - footers.get(name, file.size) - 4096, file.size)
    return files


class Segment:
    """It opens all its files at once, so it outlives their removal. `cache` keeps its decoded pages."""

    def __init__(
        self,
        storage: Storage,
        entry: SegmentEntry,
        cache: ClockCache | None = None,
        files: dict[str, CheckedFile] | None = None,
    ) -> None:
        self.entry, self.folder = entry, storage / layout.SEGMENTS / entry.id
        self.files = files or open_segment_files(storage, entry)
        for name in (layout.DOCUMENTS, layout.POSTINGS, layout.TERMS):
            self._require(name)
        self._cache = cache or ClockCache(0)
        self.dictionary = TermDictionary(self.files, entry, self._cache)
        words = WordDictionary(self.files[layout.WORDS], self.dictionary) if layout.WORDS in self.files else None
        self.finder = Finder(self.dictionary, words)
        self._names: NameReader | None = None
        self._columns: dict[int, FieldColumn] = {}
        self._tables: dict[str, RowReader] = {}
        deletions = [file for name, file in self.files.items() if layout.is_deletions(name)]
        if entry.deleted and not deletions:
            raise CorruptIndexError(f"{storage / layout.MANIFEST} is damaged: a segment lacks its deletions")
        self.live = self._read_deletions(deletions[0]) if deletions else LiveDocuments(None)

    def _read_deletions(self, file: CheckedFile) -> LiveDocuments:
        with framed_list(file, 0, file.size, self.entry.documents) as deleted:
            if deleted.bound != self.entry.deleted:
                raise file.damaged("it does not agree with the manifest")
            return LiveDocuments(deleted)

    @property
    def names(self) -> NameReader:
        if self._names is None:  # Two threads may each make one, which does no harm.
            self._names = NameReader(self.files, self.entry.documents, self.live, self._cache)
        return self._names

    def column(self, field_number: int) -> FieldColumn:
        if field_number not in self._columns:
            self._require(layout.column_name(field_number))
            self._columns[field_number] = FieldColumn(self.files, field_number, self.entry.documents)
        return self._columns[field_number]

    def table(self, name: str) -> RowReader:
        """Open one of the segment's Parquet files, to take rows from it."""
        if name not in self._tables:
            self._tables[name] = RowReader(PageReader(self._require(name)), self._cache)
        return self._tables[name]

    @cached_property
    def stored_name(self) -> str:
        """The name of the file of stored columns."""
        return next(filter(layout.is_stored, self.files), "its stored columns")

    def _require(self, name: str) -> CheckedFile:
        if name not in self.files:
            raise CorruptIndexError(f"{self.folder.storage / layout.MANIFEST} is damaged: a segment lacks {name}")
        return self.files[name]
