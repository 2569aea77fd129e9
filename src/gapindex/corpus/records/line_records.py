"""Reading each line as a document. A blank line is one too, so that a document's row is its place in the file."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from gapindex.corpus.records.chunks import BATCH_RECORDS, Chunk
from gapindex.corpus.records.record_columns import RecordColumns
from gapindex.corpus.records.record_content import RecordContent
from gapindex.corpus.records.table_columns import choose_columns
from gapindex.support.arrays import from_text


def line_chunks(content: RecordContent) -> Iterator[Chunk]:
    text = content.text
    chosen = choose_columns(["text"], text.origin.options, content.source.label)
    for line, data in text.pieces(lambda data: data.rfind(b"\n") + 1):
        ends = np.flatnonzero(np.frombuffer(data, np.uint8)[:-1] == ord("\n")) + 1
        lines = from_text(np.concatenate([[0], ends, [len(data)]]), data)
        for first in range(0, len(lines), BATCH_RECORDS):
            some = lines[first : first + BATCH_RECORDS]
            places = partial(range, line + first, line + first + len(some))
            read = partial(RecordColumns, chosen.id and some, [some] * len(chosen.cells), places)
            yield Chunk(text.origin, chosen.id is not None, read)
