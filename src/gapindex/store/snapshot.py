"""An index as one manifest describes it. A document's id is its place among the live documents of all segments."""

import os
from bisect import bisect_left
from itertools import accumulate
from typing import Any

from gapindex.errors import CorruptIndexError
from gapindex.native.compiled import ClockCache
from gapindex.store import layout
from gapindex.store import manifest as manifests
from gapindex.store.compiled import PageReader, open_files
from gapindex.store.segment import Segment, open_segment_files
from gapindex.store.storage import Storage

LEAST_PAGE_CACHE_BYTES = 32 << 20


class Snapshot:
    """`cache_bytes` bounds the cache of the segments' terms and names. The cache gets 32 MB at least."""

    def __init__(self, storage: Storage, manifest_bytes: bytes, cache_bytes: int = 0) -> None:
        manifest = manifests.parse(manifest_bytes, storage / layout.MANIFEST)
        self.storage, self.manifest, self.settings = storage, manifest, manifest.settings
        self.manifest_bytes = manifest_bytes
        self.cache = ClockCache(max(cache_bytes, LEAST_PAGE_CACHE_BYTES))
        self.files = open_files(storage, manifest.files)
        files = [open_segment_files(storage, entry) for entry in manifest.segments]
        self.segments = [
            Segment(storage, entry, self.cache, own) for entry, own in zip(manifest.segments, files, strict=True)
        ]
        self.first_ids = [0, *accumulate(entry.live for entry in manifest.segments)]

    @classmethod
    def latest(cls, storage: Storage, cache_bytes: int = 0) -> "Snapshot":
        manifest = manifests.read_bytes(storage)
        while True:
            try:
                snapshot = cls(storage, manifest, cache_bytes)
                for segment in snapshot.segments if storage.is_remote else ():
                    segment.dictionary.index()  # This fetches all the footers, so the first query need not.
                return snapshot
            except CorruptIndexError:
                # A commit may have removed a file after we read the manifest and before we opened the file.
                tried, manifest = manifest, manifests.read_bytes(storage)
                if manifest == tried:
                    raise

    def __len__(self) -> int:
        return self.first_ids[-1]

    def names(self, ids: memoryview) -> list[str]:
        """Give the names for ascending ids, which are 32-bit integers."""
        cuts = [bisect_left(ids, first) for first in self.first_ids]
        shares = [
            (segment.names, ids[cuts[i] : cuts[i + 1]], self.first_ids[i])
            for i, segment in enumerate(self.segments)
            if cuts[i] < cuts[i + 1]
        ]
        for reader, own, first_id in shares if self.storage.is_remote else ():
            reader.expect(own, first_id)
        names: list[str] = []
        for reader, own, first_id in shares:
            names += reader.names(own, first_id)
        return names

    def file_sizes(self) -> list[tuple[str, int]]:
        """Give every file's name and size. They add up to the index's size on disk."""
        tables = [self.manifest.files, *(entry.files for entry in self.manifest.segments)]
        sizes = [(name, checksums.size) for files in tables for name, checksums in files.items()]
        return [(layout.MANIFEST, len(self.manifest_bytes)), *sizes]

    @property
    def corpus_path(self) -> str | None:
        """Where the corpus is, if it has stayed in the same place beside the index."""
        way, folder = self.manifest.corpus, self.storage.folder
        return None if way is None or folder is None else os.path.normpath(os.path.join(os.path.realpath(folder), way))

    def describe(self) -> dict[str, Any]:
        entries = self.manifest.segments
        return {
            "documents": len(self),
            "deleted": sum(entry.deleted for entry in entries),
            "segments": len(entries),
            "stored_terms": sum(entry.terms for entry in entries),
            "stored_postings": sum(entry.postings for entry in entries),
            "problems": sum(PageReader(file).rows for file in self.files.values()),
            "bytes": sum(size for _, size in self.file_sizes()),
            "format": manifests.version_of(self.manifest_bytes),
            **self.settings.to_json(),
        }
