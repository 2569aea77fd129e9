"""Turns a corpus into one segment. Threads read and invert batches, spill when full, and merge at the end."""

import threading
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from operator import attrgetter

import numpy as np
import pyarrow as pa

from gapindex.corpus import DocumentBatch, Problem, Source
from gapindex.errors import CorpusError
from gapindex.indexing.document_inverter import DocumentInverter
from gapindex.indexing.list_merging import write_merged
from gapindex.indexing.naming import with_row_numbers
from gapindex.indexing.numbering import Numbering, check_room
from gapindex.indexing.run_files import write_run
from gapindex.indexing.typed_fields import write_new_column
from gapindex.indexing.vocabulary import Vocabulary
from gapindex.indexing.writer_config import Progress, WriterConfig
from gapindex.postings.batches.batch_streams import ListStream, in_batches
from gapindex.postings.lengths import Lengths
from gapindex.store import layout
from gapindex.store.documents import DocumentWriter
from gapindex.store.manifest import SegmentEntry
from gapindex.store.stored_writer import StoredWriter
from gapindex.support import arrays
from gapindex.support.cores import core_count
from gapindex.support.escaping import unescape
from gapindex.support.value_lists import ValueLists
from gapindex.support.workers import Workers
from gapindex.text.compiled import LONGEST_TOKEN

_THREAD_BYTES = 1 << 24  # With less memory than this, a thread would do little but spill.


@dataclass
class Outcome:
    segments: list[SegmentEntry]
    problems: list[Problem] = field(default_factory=list)
    has_row_numbers: bool = False


class _Inversion:
    """The threads share a pool of inverters. Ids follow the order of reading, whichever inverter takes a batch."""

    def __init__(self, config: WriterConfig, threads: int, first_row: int | None) -> None:
        self.config, self.budget, self.first_row = config, config.memory_bytes // threads, first_row
        self.idle: list[DocumentInverter] = []
        self._idle_lock = threading.Lock()
        self.runs: list[ListStream] = []
        self.numbering, self.vocabulary = Numbering(), Vocabulary()
        self.has_row_numbers = False

    def jobs(self, source: Source) -> Iterator[Callable[[], DocumentBatch]]:
        return (partial(self._invert, number, read) for number, read in enumerate(source.jobs()))

    def _invert(self, number: int, read: Callable[[], DocumentBatch]) -> DocumentBatch:
        detail, count = self.config.settings.detail, 0
        try:
            batch = read()
            count = len(batch.documents)
            # Until the report, no later batch has ids, so none is in an idle inverter. Its ids therefore ascend.
            inverter = self._take_inverter()
        finally:  # Report even after an error, since the thread that is to raise it may be waiting for this batch.
            self.numbering.report(number, count)
        lengths, dropped = inverter.add(batch)
        first = self.numbering.first_id(number)  # This seldom waits, as the earlier batches have been read by now.
        check_room(first + count)
        inverter.number(first)
        if inverter.nbytes <= self.budget:
            with self._idle_lock:
                self.idle.append(inverter)
        else:
            self.runs.append(write_run(self.config.storage, inverter.finish()))

        self.has_row_numbers |= batch.documents["name"].null_count > 0
        rows = batch.documents if self.first_row is None else with_row_numbers(batch.documents, self.first_row + first)
        unknown = pa.nulls(len(rows), pa.int64())
        length = unknown if detail == "docs" else arrays.from_numpy(lengths)
        if not self.config.keeps_times:
            rows = rows.set_column(rows.schema.get_field_index("mtime_ns"), "mtime_ns", unknown)
        problems = batch.problems + [_long_tokens(rows, row, dropped[row]) for row in np.flatnonzero(dropped).tolist()]
        return DocumentBatch(
            rows.append_column("length", length),
            [],
            problems,
            batch.nbytes,
            typed_values=batch.typed_values,
            stored=batch.stored,
        )

    def _take_inverter(self) -> DocumentInverter:
        """Take the emptiest inverter, so that they all take about as long to finish."""
        with self._idle_lock:
            self.idle.sort(key=attrgetter("nbytes"), reverse=True)
            return self.idle.pop() if self.idle else DocumentInverter(self.config, self.budget, self.vocabulary)


def _long_tokens(rows: pa.Table, row: int, count: int) -> Problem:
    name = rows["name"][row].as_py() or rows["file"][row].as_py() or ""
    return Problem(unescape(name), "repaired", "long tokens", f"{count} over {LONGEST_TOKEN} bytes dropped")


def refuse_problems(problems: list[Problem]) -> None:
    for name, _, reason, detail in problems:
        if reason == "unreadable" and name.rpartition("/")[2] == "lost+found":
            continue  # A file system makes this folder for itself, and only root may read it.
        raise CorpusError(f"{name}: {reason}{detail and f' ({detail})'}; strict mode makes this an error")


def read_segment(
    source: Source, config: WriterConfig, first_row: int | None, progress: Progress | None = None
) -> Outcome:
    """Documents that have no name are numbered from `first_row`, or left without one if that is None."""
    config.analyzer.stemmer()  # If the stemmer cannot be used, fail before reading anything.
    folder = layout.new_segment_folder(config.storage)
    problems: list[Problem] = []
    length_columns: list[pa.ChunkedArray] = []
    done, total = 0, source.total_bytes() if progress else None
    threads = config.threads or min(core_count(), 1 + config.memory_bytes // _THREAD_BYTES)
    inversion = _Inversion(config, threads, first_row)
    typed_values: dict[str, list[ValueLists]] = defaultdict(list)
    with (
        Workers(threads) as workers,
        inversion.numbering,
        DocumentWriter(folder) as documents,
        StoredWriter(folder) as stored,
    ):
        for batch in workers.run(inversion.jobs(source)):
            if config.strict:
                refuse_problems(batch.problems)
            problems += batch.problems
            documents.write(batch.documents)
            stored.write(batch.stored)
            for name, values in batch.typed_values.items():
                typed_values[name].append(values)
            if config.settings.detail != "docs":
                length_columns.append(batch.documents["length"])
            done += batch.nbytes
            if progress:
                progress(done, total)
        finishing = workers.run(inversion.idle.pop().finish for _ in range(len(inversion.idle)))
        streams, files = [*inversion.runs, *finishing], stored.finish()
        columns = (
            partial(write_new_column, folder, config.settings.fields[name], parts, config)
            for name, parts in typed_values.items()
        )
        for written, keyword_lists in workers.run(columns):
            files |= written
            streams += [in_batches(keyword_lists)] if keyword_lists else []
        lengths = Lengths.of(np.concatenate(list(map(arrays.to_numpy, length_columns)))) if length_columns else None
        entry = write_merged(folder, streams, documents.count, config.settings, workers, lengths=lengths)
        entry = inversion.vocabulary.write(folder, entry) if config.settings.text.stemmer else entry
        entry = replace(entry, files=entry.files | documents.finish_documents() | files)
    return Outcome([entry], problems, inversion.has_row_numbers)
