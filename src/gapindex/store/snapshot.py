"""An index as one manifest has it. A document's id is its place among the live documents of all segments."""

from bisect import bisect_left
from itertools import accumulate
from pathlib import Path
from typing import Any

from gapindex.errors import CorruptIndexError
from gapindex.native.compiled import ClockCache
from gapindex.store import layout
from gapindex.store import manifest as manifests
from gapindex.store.compiled import PageReader, map_files
from gapindex.store.segment import Segment

LEAST_PAGE_CACHE_BYTES = 32 << 20


class Snapshot:
    """`cache_bytes` bounds what its segments keep of their terms and names, though never below 32 MB."""

    def __init__(self, folder: Path, manifest_bytes: bytes, cache_bytes: int = 0) -> None:
        manifest = manifests.parse(manifest_bytes, folder / layout.MANIFEST)
        self.folder, self.manifest, self.settings = folder, manifest, manifest.settings
        self.manifest_bytes = manifest_bytes
        self.cache = ClockCache(max(cache_bytes, LEAST_PAGE_CACHE_BYTES))
        self.files = map_files(folder, manifest.files)
        self.segments = [Segment(folder, entry, self.cache) for entry in manifest.segments]
        self.first_ids = [0, *accumulate(entry.live for entry in manifest.segments)]

    @classmethod
    def latest(cls, folder: Path, cache_bytes: int = 0) -> "Snapshot":
        manifest = manifests.read_bytes(folder)
        while True:
            try:
                return cls(folder, manifest, cache_bytes)
            except CorruptIndexError:
                # A commit may have cleared a file away between our reading the manifest and opening it.
                tried, manifest = manifest, manifests.read_bytes(folder)
                if manifest == tried:
                    raise

    def __len__(self) -> int:
        return self.first_ids[-1]

    def names(self, ids: memoryview) -> list[str]:
        """Of ascending ids, as 32-bit integers."""
        cuts = [bisect_left(ids, first) for first in self.first_ids]
        names: list[str] = []
        for i, segment in enumerate(self.segments):
            if cuts[i] < cuts[i + 1]:
                names += segment.names.names(ids[cuts[i] : cuts[i + 1]], self.first_ids[i])
        return names

    def file_sizes(self) -> list[tuple[str, int]]:
        """Every file's name and size; they add up to the index's size on disk."""
        seals = [self.manifest.files, *(entry.files for entry in self.manifest.segments)]
        sizes = [(name, seal.size) for files in seals for name, seal in files.items()]
        return [(layout.MANIFEST, len(self.manifest_bytes)), *sizes]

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
