"""An index as one manifest has it. A document's id is its place among the live documents of all segments."""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from gapindex.errors import CorruptIndexError
from gapindex.store import documents, layout, problems
from gapindex.store import manifest as manifests
from gapindex.store.mapped_file import map_files
from gapindex.store.parquet_tables import GROUP_ROWS, TableReader
from gapindex.store.segment import Segment
from gapindex.support.arrays import Ids
from gapindex.support.names import pick


class Snapshot:
    def __init__(self, folder: Path, manifest_bytes: bytes) -> None:
        manifest = manifests.parse(manifest_bytes, folder / layout.MANIFEST)
        self.folder, self.manifest, self.settings = folder, manifest, manifest.settings
        self.manifest_bytes = manifest_bytes
        self.files = map_files(folder, manifest.files)
        self.segments = [Segment(folder, entry) for entry in manifest.segments]
        self.first_ids = [0, *accumulate(entry.live for entry in manifest.segments)]

    @classmethod
    def latest(cls, folder: Path) -> "Snapshot":
        manifest = manifests.read_bytes(folder)
        while True:
            try:
                return cls(folder, manifest)
            except CorruptIndexError:
                # A commit may have cleared a file away between our reading the manifest and opening it.
                tried, manifest = manifest, manifests.read_bytes(folder)
                if manifest == tried:
                    raise

    def __len__(self) -> int:
        return self.first_ids[-1]

    def split(self, ids: Ids) -> list[Ids]:
        """Ascending ids as each segment's local ones."""
        cuts = np.searchsorted(ids, np.array(self.first_ids, np.uint32))
        return [
            segment.local_ids(ids[cuts[i] : cuts[i + 1]] - np.uint32(self.first_ids[i]))
            for i, segment in enumerate(self.segments)
        ]

    def names(self, ids: Ids) -> list[str]:
        """Of ascending ids. Reads only the row groups that they fall in."""
        names: list[str] = []
        for segment, local_ids in zip(self.segments, self.split(ids), strict=True):
            done = 0
            while done < len(local_ids):
                group = int(local_ids[done]) // GROUP_ROWS
                end = int(np.searchsorted(local_ids, np.uint32((group + 1) * GROUP_ROWS - 1), "right"))
                names += pick(segment.name_group(group), local_ids[done:end] % GROUP_ROWS)
                done = end
        return names

    def document_tables(self, columns: Sequence[str] | None = None) -> Iterator[pa.Table]:
        for segment in self.segments:
            yield from segment.documents(columns)

    def documents(self) -> pa.Table:
        tables = list(self.document_tables()) or [pa.Table.from_batches([], documents.SCHEMA)]
        return documents.numbered(pa.concat_tables(tables), 0)

    def problems(self) -> pa.Table:
        tables = [rows for file in self.files.values() for rows in TableReader(file).groups()]
        return pa.concat_tables(tables) if tables else pa.Table.from_batches([], problems.SCHEMA)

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
            "problems": len(self.problems()),
            "bytes": sum(size for _, size in self.file_sizes()),
            "format": manifests.version_of(self.manifest_bytes),
            **self.settings.to_json(),
        }
