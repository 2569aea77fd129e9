"""Checks an index against itself: every checksum, and then everything that can be worked out a second time."""

import operator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gapindex.errors import CorruptIndexError
from gapindex.postings.batches.compiled import count_up_to, last_term
from gapindex.postings.options import Detail
from gapindex.sets.compiled import SLACK_BYTES
from gapindex.store import layout
from gapindex.store.compiled import TermDictionary
from gapindex.store.dictionary.list_columns import LIST_FILES
from gapindex.store.dictionary.words_file import read_words
from gapindex.store.document_tables import document_groups, live_rows
from gapindex.store.manifest import Settings
from gapindex.store.parquet_tables import TableReader
from gapindex.store.problems import read_problems
from gapindex.store.repeated_names import find_repeat
from gapindex.store.rows_by_id import stored_schema
from gapindex.store.segment import Segment
from gapindex.store.snapshot import Snapshot
from gapindex.store.stored_lists import stored_lists
from gapindex.support import arrays

_MEMORY_BYTES = 1 << 29


def verify(snapshot: Snapshot) -> None:
    for files in (snapshot.files, *(segment.files for segment in snapshot.segments)):
        for file in files.values():
            file.verify()
    read_problems(snapshot)
    for segment in snapshot.segments:
        _verify_footer(segment.dictionary, snapshot.settings.detail)
        counts = _count_lists(segment.dictionary, snapshot.settings.detail)
        if counts != (segment.entry.terms, segment.entry.postings):
            raise segment.files[layout.TERMS].damaged("it has other terms and postings than the manifest says")
        _verify_words(segment)
        _verify_documents(segment)
        _verify_columns(segment, snapshot.settings)
    repeat = find_repeat(
        lambda: (rows for segment in snapshot.segments for rows in live_rows(segment, ["name"])),
        len(snapshot),
        _MEMORY_BYTES,
    )
    if repeat:
        raise CorruptIndexError(f"{snapshot.storage} is damaged: two live documents are named {repeat[0]!r:.200}")


def _verify_footer(dictionary: TermDictionary, detail: Detail) -> None:
    """Check the footer's first terms and offsets against the rows, as Arrow reads them."""
    index, files = dictionary.index(), LIST_FILES[detail]
    offsets, passed = [0] * len(files), 0
    for rows in TableReader(index.table.file).groups():
        starts = np.column_stack([arrays.starts_of(arrays.to_numpy(rows[file.nbytes])) for file in files]) + offsets
        for row in range(-passed % index.block_rows, len(rows), index.block_rows):
            block = (passed + row) // index.block_rows
            first_term = rows["term"][row].cast(pa.large_binary()).as_py()
            if (index.first_terms[block], index.offsets[block]) != (first_term, starts[row].tolist()):
                raise index.table.file.damaged("its footer does not agree with its rows")
        offsets, passed = starts[-1].tolist(), passed + len(rows)
    for file, offset in zip(files, offsets, strict=True):
        if offset + len(SLACK_BYTES) != dictionary.files[file.name].size:
            raise dictionary.files[file.name].damaged("it does not have the bytes that the dictionary says")


def _count_lists(dictionary: TermDictionary, detail: Detail) -> tuple[int, int]:
    """Count the terms and postings. Decoding checks each list's df, order, skips and size, but accepts any m."""
    terms, postings, previous = 0, 0, None
    for lists in stored_lists(dictionary, detail):
        ascends = pc.all(pc.less(lists.terms[:-1], lists.terms[1:]), min_count=0).as_py()
        if not ascends or (previous is not None and count_up_to(lists, previous)) or not lists.df.all():
            raise dictionary.files[layout.TERMS].damaged(
                f"the terms after row {terms} are out of order, or one has no documents"
            )
        terms, postings, previous = terms + len(lists), postings + len(lists.ids), last_term(lists)
    return terms, postings


def _verify_words(segment: Segment) -> None:
    if (words := segment.finder.words) is None:
        return
    previous = b""
    for first, block in zip(words.index().first_terms, read_words(words, segment.files[layout.TERMS]), strict=True):
        found = block["word"].cast(pa.large_binary()).to_pylist()
        if found[0] != first or not all(map(operator.lt, [previous, *found], found)):
            raise words.file.damaged("its words are out of order, or do not agree with its footer")
        previous = found[-1]


def _verify_documents(segment: Segment) -> None:
    if any(rows["name"].null_count for rows in document_groups(segment, None)):
        raise segment.files[layout.DOCUMENTS].damaged("a document has no name")
    if (rows := segment.names.rows()) is not None and not np.bincount(rows, minlength=len(rows)).all():
        raise segment.files[layout.PERMUTATION].damaged("it gives two documents one row")


def _verify_columns(segment: Segment, settings: Settings) -> None:
    for field in settings.typed_fields:
        (column := segment.column(field.number)).check()
        if column.table is not None and column.table.rows <= column.last_code and column.most_values:
            raise column.table.file.damaged("it lacks values that the column refers to")
    if settings.stored_columns:
        stored_schema(segment, settings.stored_columns)
    for name, file in segment.files.items():
        if layout.is_stored(name) or name in {layout.values_name(field.number) for field in settings.typed_fields}:
            for _ in TableReader(file).groups():
                file.release_memory()
