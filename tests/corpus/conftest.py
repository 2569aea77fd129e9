from dataclasses import dataclass, field
from pathlib import Path

import pyarrow as pa
import pytest

from gapindex.corpus import ReadOptions, Source, open_source
from gapindex.corpus.records import text_buffer
from gapindex.support.document_schema import DOCUMENTS
from gapindex.support.escaping import unescape


@dataclass
class Read:
    """All that some sources gave."""

    names: list = field(default_factory=list)
    fields: list = field(default_factory=list)  # a tuple for each document
    values: list = field(default_factory=list)  # for each document, a list for each of `fields`
    rows: list = field(default_factory=list)
    problems: list = field(default_factory=list)
    nbytes: int = 0
    batches: int = 0

    @property
    def texts(self):
        return [fields[0] for fields in self.fields]

    @property
    def pairs(self):
        return list(zip(self.names, self.texts, strict=True))

    @property
    def reasons(self):
        return [problem[:3] for problem in self.problems]

    def add(self, batch):
        assert batch.documents.schema == DOCUMENTS
        batch.documents.validate(full=True)
        assert all(len(column) == len(batch.documents) for column in batch.texts)
        self.rows += batch.documents.to_pylist()
        self.names += [name and unescape(name) for name in batch.documents["name"].to_pylist()]
        self.fields += zip(*map(texts_of, batch.texts), strict=True)
        for column in batch.field_values:
            column.validate(full=True)
            assert (column.type, len(column)) == (pa.large_list(pa.large_string()), len(batch.documents))
            assert column.null_count == column.values.null_count == 0
        self.values += zip(*(column.to_pylist() for column in batch.field_values), strict=True)
        self.problems += batch.problems
        self.nbytes += batch.nbytes
        self.batches += 1


def texts_of(column):
    if isinstance(column, pa.Array):
        assert column.type == pa.large_string()
        return [text or "" for text in column.to_pylist()]
    return [text if type(text) is list else text.decode() for text in column]


@pytest.fixture(scope="session")
def read():
    def read(*sources, **options):
        result = Read()
        for source in sources:
            opened = source if isinstance(source, Source) else open_source(source, ReadOptions(**options))
            for job in list(opened.jobs()):  # no job may depend on where the iterator stands
                result.add(job())
        return result

    return read


@pytest.fixture
def write(tmp_path):
    def write(name, content=""):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def small_blocks(monkeypatch):
    """Put block ends everywhere in a small file."""
    monkeypatch.setattr(text_buffer, "BATCH_BYTES", 61)


@pytest.fixture
def samples():
    return Path(__file__).parent / "samples"
