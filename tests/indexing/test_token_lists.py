from concurrent.futures import ThreadPoolExecutor

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from models import lists_of

import gapindex
from gapindex.indexing import cluster


@pytest.fixture(params=["here", "executor"])
def executor(request, monkeypatch):
    monkeypatch.setattr(cluster, "_SMALLEST_SHARE", 1)
    with ThreadPoolExecutor(1) as pool:
        yield pool if request.param == "executor" else None


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "corpus").mkdir()
    pq.write_table(pa.table({"text": [["New York", "fig"], ["fig"]]}), tmp_path / "corpus/part.parquet")
    return tmp_path / "corpus"


@pytest.mark.parametrize(
    ("name", "content", "empty_documents"),
    [
        (".part.parquet.crc", b"1", 0),
        ("_SUCCESS", b"", 1),
        ("a.bin", bytes(9), 0),
        ("a.jsonl", b"\n", 0),
        ("a.jsonl", b'{"text": null}\n{"text": ""}\n', 2),
        ("z.bin", bytes(9), 0),
    ],
)
def test_files_without_content_do_not_decide(folder, path, executor, name, content, empty_documents):
    (folder / name).write_bytes(content)
    index = gapindex.build(folder, path, records=True, executor=executor)
    assert lists_of(index) == {"New York": [empty_documents], "fig": [empty_documents, empty_documents + 1]}
    assert index.info()["text"]["kind"] == "custom"


def test_token_lists_after_texts_are_texts(folder, path, executor):
    (folder / "README").write_text("fig")
    with pytest.warns(gapindex.GapindexWarning, match="lists that look like tokens were read as texts"):
        index = gapindex.build(folder, path, records=True, executor=executor)
    assert lists_of(index) == {"fig": [0, 1, 2], "new": [1], "york": [1]}
