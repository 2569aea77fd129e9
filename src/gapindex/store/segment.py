"""One segment, open: all that a search needs of it."""

from pathlib import Path

from gapindex.errors import CorruptIndexError, MalformedListError
from gapindex.native.compiled import ClockCache
from gapindex.sets.compiled import SLACK_BYTES, from_bytes
from gapindex.sets.list_bytes import unframe
from gapindex.store import layout
from gapindex.store.compiled import Finder, LiveDocuments, MappedFile, NameReader, TermDictionary, map_files
from gapindex.store.manifest import SegmentEntry


class Segment:
    """Maps all its files at once, so it outlives their removal. `cache` keeps its blocks of terms and of names."""

    def __init__(self, index: Path, entry: SegmentEntry, cache: ClockCache | None = None) -> None:
        self.entry, self.folder = entry, index / layout.SEGMENTS / entry.id
        self.files = map_files(self.folder, entry.files)
        if missing := {layout.POSTINGS, layout.TERMS, layout.DOCUMENTS} - self.files.keys():
            raise CorruptIndexError(f"{index / layout.MANIFEST} is damaged: a segment lacks {min(missing)}")
        self._cache = cache or ClockCache(0)
        self.dictionary = TermDictionary(self.files, entry, self._cache)
        self.finder = Finder(self.dictionary)
        self._names: NameReader | None = None
        deletions = [file for name, file in self.files.items() if layout.is_deletions(name)]
        if entry.deleted and not deletions:
            raise CorruptIndexError(f"{index / layout.MANIFEST} is damaged: a segment lacks its deletions")
        self.live = self._read_deletions(deletions[0]) if deletions else LiveDocuments(None)

    def _read_deletions(self, file: MappedFile) -> LiveDocuments:
        try:
            data, count, codec_id, m, universe = unframe(file.read(0, file.size))
            if (count, universe) != (self.entry.deleted, self.entry.documents):
                raise file.damaged("it does not agree with the manifest")
            return LiveDocuments(from_bytes(data + SLACK_BYTES, count, codec_id, m, universe))
        except MalformedListError as error:
            raise file.damaged(error) from None

    @property
    def names(self) -> NameReader:
        if self._names is None:  # threads may each make one; a caller keeps the one that it got
            self._names = NameReader(self.files, self.entry.documents, self.live, self._cache)
        return self._names
