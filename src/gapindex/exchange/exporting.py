"""Exports an index as files for another engine."""

import os
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from gapindex.corpus.decoding.compression import SUFFIXES
from gapindex.errors import IndexExistsError
from gapindex.exchange import ciff, format_choice, pisa
from gapindex.exchange.format_choice import Format
from gapindex.exchange.outgoing import Outgoing
from gapindex.index import StrPath
from gapindex.store import durable, layout
from gapindex.store.locations import storage_at
from gapindex.store.snapshot import Snapshot
from gapindex.support.true_paths import is_inside

_GZIP_LEVEL = 4  # Higher levels take several times as long on postings, and save little.


def export_index(
    path: StrPath,
    file: StrPath,
    *,
    format: Format | None = None,
    overwrite: bool = False,
    unit_frequencies: bool = False,
) -> None:
    """Write an index as a CIFF file or a PISA binary collection, leaving out deleted documents.

    Parameters
    ----------
    path : str or path
        The index's folder.
    file : str or path
        The file to write: NAME.ciff, NAME.ciff.gz, or the basename of PISA's five files.
    format : {"ciff", "pisa"}, optional
        The format to write. By default the name of `file` decides.
    overwrite : bool
        Replace files that already exist.
    unit_frequencies : bool
        Write every frequency as 1. Both formats need frequencies, so an index without them needs this.

    Raises
    ------
    GapindexError
        If the index has no frequencies, or holds something that the format cannot.
    IndexExistsError
        If a file already exists and `overwrite` is false, or is not a regular file.

    Examples
    --------
    >>> _ = gapindex.build(["fig fig", "plum"], "fruit.idx", detail="freqs")
    >>> gapindex.export_index("fruit.idx", "fruit.ciff")
    >>> gapindex.import_index("fruit.ciff", "copy.idx").frequencies("fig")
    array([2], dtype=uint32)
    """
    format, name = format_choice.resolve(file, format)
    is_gzip = name.lower().endswith(".gz")
    if format == "ciff" and name.lower().endswith(SUFFIXES) and not is_gzip:
        raise ValueError(f"{name}: a CIFF file is written plain (.ciff) or gzipped (.ciff.gz)")
    snapshot = Snapshot.latest(storage_at(path))
    suffixes = ("",) if format == "ciff" else pisa.SUFFIXES
    targets = {suffix: _target(name + suffix, snapshot.storage.folder, overwrite) for suffix in suffixes}
    collection = Outgoing(snapshot, unit_frequencies)
    if format == "pisa":
        _write_whole(targets, pisa.serialize(collection))
    else:
        pieces = ciff.serialize(collection)
        _write_whole(targets, (("", piece) for piece in (_gzipped(pieces) if is_gzip else pieces)))


def _target(name: str, index: Path | None, overwrite: bool) -> Path:
    if os.path.exists(name) and not os.path.isfile(name):
        raise IndexExistsError(f"{name} is not a regular file; it is left as it is")
    if is_inside(name, index):
        raise ValueError(f"{name} is inside the index {index}, which needs a folder of its own")
    if os.path.exists(name) and not overwrite:
        raise IndexExistsError(f"there is a file at {name}; `overwrite=True` replaces it")
    return Path(os.path.realpath(name))


def _gzipped(pieces: Iterable[Any]) -> Iterator[bytes]:
    compressor = zlib.compressobj(_GZIP_LEVEL, wbits=16 + zlib.MAX_WBITS)
    yield from map(compressor.compress, pieces)
    yield compressor.flush()


def _write_whole(targets: Mapping[str, Path], pieces: Iterable[tuple[str, Any]]) -> None:
    """Write temporary files, sync them and rename them.

    No reader opens a collection without its first file. That one is removed first and renamed last, so a crash never
    leaves a readable mix of old and new files.
    """
    temporaries = {key: target.with_name(f".gapindex-{layout.new_id()}.part") for key, target in targets.items()}
    first, *others = targets
    targets[first].parent.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        outputs = {}
        for key, temporary in temporaries.items():
            outputs[key] = stack.enter_context(closing(durable.LocalFile(temporary)))
            stack.callback(temporary.unlink, missing_ok=True)
        for key, piece in pieces:
            outputs[key].write(piece)
        for temporary in temporaries.values():
            durable.sync(temporary)
        if others:
            targets[first].unlink(missing_ok=True)
        for key in (*others, first):
            durable.sync(targets[key].parent)
            os.replace(temporaries[key], targets[key])
        durable.sync(targets[first].parent)
