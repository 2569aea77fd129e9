"""Checks an index against itself: every checksum, and then everything that can be worked out a second time."""

import numpy as np
import pyarrow as pa

from gapindex.errors import CorruptIndexError
from gapindex.indexing.naming import find_repeat
from gapindex.postings.combine import count_up_to, last_term
from gapindex.sets.compressed import SLACK_BYTES
from gapindex.store import layout
from gapindex.store.dictionary.terms_file import LIST_FILES
from gapindex.store.manifest import Settings
from gapindex.store.segment import Segment
from gapindex.store.snapshot import Snapshot
from gapindex.support import arrays

_MEMORY_BYTES = 1 << 29


def verify(snapshot: Snapshot) -> None:
    for files in (snapshot.files, *(segment.files for segment in snapshot.segments)):
        for file in files.values():
            file.verify()
    snapshot.problems()
    for segment in snapshot.segments:
        _verify_lists(segment, snapshot.settings)
    for _ in snapshot.document_tables():
        pass
    if repeat := find_repeat(lambda: snapshot.document_tables(["name"]), len(snapshot), _MEMORY_BYTES):
        raise CorruptIndexError(f"{snapshot.folder} is damaged: two live documents are named {repeat[0]!r:.200}")


def _ascends(terms: pa.Array) -> bool:
    import pyarrow.compute as pc

    return bool(pc.all(pc.less(terms[:-1], terms[1:]), min_count=0).as_py())


def _verify_lists(segment: Segment, settings: Settings) -> None:
    """Decoding checks df, order and skips, and that each list fills its bytes. Any m will do."""
    dictionary, streams = segment.files[layout.TERMS], LIST_FILES[settings.detail]
    groups = zip(segment.dictionary.groups, segment.dictionary.table.groups(["term"]), strict=False)
    if any(group.first_term != rows["term"][0].as_py() for group, rows in groups):
        raise dictionary.damaged("its footer does not agree with its rows")
    terms, postings, previous = 0, 0, None
    for lists in segment.dictionary.batches(settings.detail):
        if not _ascends(lists.terms) or (previous is not None and count_up_to(lists, previous)) or not lists.df.all():
            raise dictionary.damaged(f"the terms after row {terms} are out of order, or one has no documents")
        terms, postings, previous = terms + len(lists), postings + len(lists.ids), last_term(lists)
    if (terms, postings) != (segment.entry.terms, segment.entry.postings):
        raise dictionary.damaged(f"it has {terms} terms and {postings} postings, which the manifest does not say")
    offsets = np.zeros(len(streams), np.int64)
    for group, rows in zip(segment.dictionary.groups, segment.dictionary.table.groups(), strict=True):
        if group.offsets != offsets.tolist():
            raise dictionary.damaged("its footer does not agree with its rows")
        offsets += [arrays.to_numpy(rows[stream.nbytes]).sum() for stream in streams]
    for stream, offset in zip(streams, offsets, strict=True):
        if offset + len(SLACK_BYTES) != segment.files[stream.file].size:
            raise segment.files[stream.file].damaged("it holds bytes that belong to no list")
