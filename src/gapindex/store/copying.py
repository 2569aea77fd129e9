"""Copies a snapshot to another storage, as a new index there."""

from dataclasses import replace

from gapindex.store import layout, transaction
from gapindex.store.checksums import Output
from gapindex.store.compiled import CheckedFile
from gapindex.store.snapshot import Snapshot
from gapindex.store.storage import Storage, StoredPath
from gapindex.support.true_paths import path_from_index

_STEP_BYTES = 1 << 24


def copy_snapshot(snapshot: Snapshot, target: Storage, overwrite: bool) -> None:
    """The copy's files get new names, since a reader or another writer of the target may be using the old ones."""
    with transaction.creating(target, overwrite):
        entries, files = [], {}
        for segment in snapshot.segments:
            folder = layout.new_segment_folder(target)
            for name, file in segment.files.items():
                _copy(file, folder / name)
            entries.append(replace(segment.entry, id=folder.last_part))
        for name, file in snapshot.files.items():
            _copy(file, path := target / layout.new_problems_name())
            files[path.name] = snapshot.manifest.files[name]
        corpus = path_from_index(snapshot.corpus_path, target.folder)
        transaction.commit(target, replace(snapshot.manifest, segments=tuple(entries), files=files, corpus=corpus))


def _copy(file: CheckedFile, path: StoredPath) -> None:
    with Output(path) as output:
        for start in range(0, file.size, _STEP_BYTES):
            output.write(file.read(start, min(start + _STEP_BYTES, file.size)))
            file.release_memory()
