"""Reading Arrow IPC in its file format, which is Feather, and in its stream format, which Hugging Face datasets use."""

from collections.abc import Iterable, Iterator

import pyarrow as pa

from gapindex.corpus.records.chunks import Chunk
from gapindex.corpus.records.origin import NoRecordsError
from gapindex.corpus.records.record_content import RecordContent
from gapindex.corpus.records.table_columns import TableColumns
from gapindex.corpus.records.table_source import table_chunks

_FILE_MAGIC = b"ARROW1"
IPC_MAGIC = (_FILE_MAGIC + b"\0\0", b"\xff\xff\xff\xff")


def ipc_chunks(content: RecordContent) -> Iterator[Chunk]:
    source = content.source
    with content.seekable() as raw:
        if content.head.startswith(_FILE_MAGIC):
            reader = pa.ipc.open_file(raw)
            batches = map(reader.get_batch, range(reader.num_record_batches))
            rows = reader.count_rows() if hasattr(reader, "count_rows") else None
        else:
            try:
                batches = reader = pa.ipc.open_stream(raw)
            except (pa.ArrowException, OSError):
                if content.head.startswith(IPC_MAGIC):  # The oldest streams have no magic, so it is tested last.
                    raise
                raise NoRecordsError(f"{source.label}: expected an Arrow file or stream") from None
            rows = None
        table = TableColumns(reader.schema, rows, source.rows(), source.label)
        source.problems += table.problems(source.name)
        yield from table_chunks(_checked(batches, table.stored), table)


def _checked(batches: Iterable[pa.RecordBatch], columns: list[str]) -> Iterator[pa.RecordBatch]:
    """Validate each batch. Arrow trusts the offsets in a file, so a damaged one could be read out of bounds."""
    for batch in batches:
        batch.select(columns).validate(full=True)
        yield batch
