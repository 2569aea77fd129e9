"""Writes a run, which is a stream of lists that waits on disk for a merge.

A run is read only once, so its arrays are merely narrowed. Coding and decoding them would add a quarter to a build.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gapindex.postings.batches.batch import ListBatch
from gapindex.postings.batches.batch_streams import ListStream
from gapindex.store import layout
from gapindex.store.checksums import FileChecksums, Output
from gapindex.store.compiled import CheckedFile
from gapindex.store.storage import Storage, StoredPath
from gapindex.support import arrays

_Shape = list[tuple[np.dtype[Any], int]]  # the type and the bytes of each of a batch's arrays


def write_run(storage: Storage, batches: ListStream) -> ListStream:
    """Give a stream of the same lists, which takes no memory until it is read. No manifest will name the file."""
    shapes: list[_Shape] = []
    with Output(layout.new_segment_folder(storage) / layout.RUN) as output:
        for lists in filter(len, batches):
            shapes.append([])
            for values in _arrays_of(lists):
                narrow = values.astype(np.min_scalar_type(values.max(initial=0)), copy=False)
                output.write(narrow)
                shapes[-1].append((narrow.dtype, narrow.nbytes))
    return _read_run(output.path, output.checksums, shapes) if shapes else []


def _arrays_of(lists: ListBatch) -> list[NDArray[Any]]:
    starts, text = arrays.to_text(lists.terms)
    counts = None if lists.position_starts is None else np.diff(lists.position_starts)
    details = [values for values in (lists.frequencies, counts, lists.positions) if values is not None]
    return [np.diff(starts), text[starts[0] : starts[-1]], lists.df, lists.ids, *details]


def _read_run(path: StoredPath, checksums: FileChecksums, shapes: list[_Shape]) -> Iterator[ListBatch]:
    file, end = CheckedFile(path, *checksums), 0
    for shape in shapes:
        parts = [np.frombuffer(file.read(end, end := end + nbytes), dtype) for dtype, nbytes in shape]
        file.release_memory()
        yield _batch_of(*parts)


def _batch_of(
    sizes: NDArray[Any], text: NDArray[Any], df: NDArray[Any], ids: NDArray[Any], *details: NDArray[Any]
) -> ListBatch:
    terms = arrays.from_text(arrays.starts_of(sizes), text)
    frequencies = details[0].astype(np.uint32) if details else None
    positions = (arrays.starts_of(details[1]), details[2].astype(np.uint32)) if details[1:] else (None, None)
    return ListBatch(terms, arrays.starts_of(df), ids.astype(np.uint32, copy=False), frequencies, *positions)
