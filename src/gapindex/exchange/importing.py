"""Imports another engine's index as a new index."""

import io
import os
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from itertools import chain, islice
from typing import Literal

import numpy as np
import pyarrow as pa

from gapindex.corpus import Problem
from gapindex.errors import CorpusError
from gapindex.exchange import ciff, format_choice, pisa
from gapindex.exchange.format_choice import Format
from gapindex.exchange.framed_input import Input
from gapindex.exchange.incoming import Incoming
from gapindex.exchange.term_sorting import as_rows, pick, write_sorted
from gapindex.index import DEFAULT_CACHE_MB, Index, StrPath, open_manifest
from gapindex.indexing.building import problem_table
from gapindex.indexing.merging import merge_or_warn
from gapindex.indexing.naming import find_repeat_in, with_row_numbers
from gapindex.indexing.progress import reporting
from gapindex.indexing.writer_config import Progress, WriterConfig
from gapindex.postings.batches.batch import ListBatch
from gapindex.postings.options import Codec, Detail
from gapindex.store import documents, layout, problems, transaction
from gapindex.store.locations import new_storage_at
from gapindex.store.manifest import Manifest, Settings
from gapindex.support import arrays
from gapindex.support.document_schema import INDEXED_DOCUMENTS
from gapindex.text.analyzer import TextOptions
from gapindex.writing import DEFAULT_MEMORY_MB, writer_config

_DOCUMENT_COLUMNS = INDEXED_DOCUMENTS.remove(0)


def import_index(
    file: StrPath,
    path: StrPath,
    *,
    format: Format | None = None,
    overwrite: bool = False,
    detail: Literal["docs", "freqs"] | None = None,
    codec: Codec = "golomb",
    reorder: bool = False,
    threads: int | None = None,
    memory_mb: float = DEFAULT_MEMORY_MB,
    progress: bool | Progress = False,
) -> Index:
    """Make an index from a CIFF file or a PISA binary collection. Queries match its terms exactly as they are.

    Parameters
    ----------
    file : str or path
        The file to read: NAME.ciff, which may be compressed, or PISA's basename or .docs file.
    path : str or path
        The folder to make the index in.
    format : {"ciff", "pisa"}, optional
        The format to read. By default the name of `file` decides.
    overwrite : bool
        Replace an index that is already at `path`.
    detail : {"docs", "freqs"}, optional
        Whether to store frequencies. By default the index has them if the file does.
    codec : {"golomb", "adaptive"}
        "golomb" has one parameter for each list. "adaptive" picks the best code for each block, so the index is
        smaller, but a query can take up to twice as long.
    reorder : bool
        Give similar documents neighbouring ids, if that makes the index smaller. If not, a `GapindexWarning` says so.
    threads : int, optional
        How many threads to use. The default is all the cores, or a container's quota. It does not change the lists.
    memory_mb : float
        The memory, in MB, for sorting the lists if the file's terms are out of order.
    progress : bool or callable
        True draws a progress bar on standard error. A function is called with the bytes read so far, and with their
        total or None.

    Returns
    -------
    Index
        The new index, open.

    Raises
    ------
    CorpusError
        If the file is malformed. The message says at which byte.
    IndexExistsError
        If `path` holds an index and `overwrite` is false, or holds other files.
    """
    if detail not in (None, "docs", "freqs"):
        raise ValueError(f"detail must be 'docs' or 'freqs', not {detail!r}: neither format has positions")
    format, name = format_choice.resolve(file, format)
    config = writer_config(new_storage_at(path), Settings(codec, text=TextOptions("verbatim")), threads, memory_mb)
    with ExitStack() as stack:
        incoming, files = _open(format, name, detail, stack)
        with transaction.creating(config.storage, overwrite), reporting(progress) as report:
            manifest = _write(incoming, config, reorder, _ticker(files, report))
            return open_manifest(config.storage, manifest.to_bytes(), None, DEFAULT_CACHE_MB)


def _open(
    format: Format, name: str, detail: Detail | None, stack: ExitStack
) -> tuple[Incoming, list[io.BufferedReader]]:
    wanted = {"": True} if format == "ciff" else pisa.needed_files(detail)
    files = {
        suffix: stack.enter_context(open(name + suffix, "rb"))  # noqa: SIM115
        for suffix, is_needed in wanted.items()
        if is_needed or os.path.lexists(name + suffix)
    }
    if format == "ciff":
        return ciff.CiffReader(Input(files[""], may_be_compressed=True), detail), [*files.values()]
    for missing in (pisa.TERMS, pisa.NAMES):
        if missing not in files:
            pisa.warn_of_missing(name, missing)
    # These files are never decompressed, since a sequence of 35,615 numbers starts with the same bytes as gzip.
    return pisa.PisaReader({suffix: Input(file) for suffix, file in files.items()}), [*files.values()]


def _ticker(files: list[io.BufferedReader], report: Progress | None) -> Callable[[], None]:
    if report is None or not all(file.seekable() for file in files):
        return lambda: None
    total = sum(os.fstat(file.fileno()).st_size for file in files)
    return lambda: report(sum(file.tell() for file in files), total)


def _searchable_lists(incoming: Incoming, tick: Callable[[], None]) -> Iterator[ListBatch]:
    """Leave out, and note as problems, the lists that no query could find anything in."""
    skipped: Counter[str] = Counter()
    for lists in incoming.lists():
        tick()
        no_ids, no_term = lists.df == 0, np.diff(arrays.to_text(lists.terms)[0]) == 0
        if (unwanted := no_ids | no_term).any():
            skipped += {"empty lists": int(no_ids.sum()), "lists of the empty term": int((no_term & ~no_ids).sum())}
            lists = pick(as_rows(lists), np.flatnonzero(~unwanted))
        if len(lists):
            yield lists
    incoming.problems += [Problem(incoming.name, "skipped", why, f"{count} left out") for why, count in skipped.items()]


def _document_rows(incoming: Incoming, detail: Detail, tick: Callable[[], None]) -> Iterator[pa.Table]:
    first = 0
    for rows in incoming.document_rows():
        tick()
        known = {"name": with_row_numbers(rows, first)["name"]} | (
            {} if detail == "docs" else {"length": rows["length"]}
        )
        columns = [known.get(field.name, pa.nulls(len(rows), field.type)) for field in _DOCUMENT_COLUMNS]
        yield pa.Table.from_arrays(columns, schema=_DOCUMENT_COLUMNS)
        first += len(rows)


def _write(incoming: Incoming, config: WriterConfig, reorder: bool, tick: Callable[[], None]) -> Manifest:
    batches = _searchable_lists(incoming, tick)
    batches = chain(list(islice(batches, 1)), batches)  # Reading the first batch shows whether there are frequencies.
    detail = incoming.detail or "freqs"
    config = replace(config, settings=replace(config.settings, detail=detail))
    entry = write_sorted(
        batches, incoming.documents, config.for_temporary_segments() if reorder else config, incoming.name
    )
    folder = config.storage / layout.SEGMENTS / entry.id
    entry = documents.write_documents(folder, entry, _document_rows(incoming, detail, tick))
    if repeat := find_repeat_in([entry], config):
        name, first, second = repeat
        raise CorpusError(f"{incoming.name}: the documents with ids {first} and {second} are both named {name!r}")
    segments = (merge_or_warn([entry], config, reorder) if reorder else entry,) if entry.documents else ()
    # An index may be published, so it records the file's name but not its folder.
    notes = [problem._replace(name=os.path.basename(problem.name)) for problem in incoming.problems]
    manifest = Manifest(
        config.settings,
        segments,
        problems.write_problems(config.storage, problem_table(notes)),
        rows_read=entry.documents,
    )
    transaction.commit(config.storage, manifest)
    return manifest
