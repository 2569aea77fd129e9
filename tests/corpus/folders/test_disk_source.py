import gzip
import json
import os
import pickle
import threading
from concurrent.futures import ThreadPoolExecutor

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from gapindex.corpus import ReadOptions, open_source
from gapindex.corpus.folders import disk_source
from gapindex.errors import CorpusError

RECORDS = [{"id": f"r{number}", "text": f"wörd {number}"} for number in range(60)]
LINES = "".join(json.dumps(record, ensure_ascii=False) + "\n" for record in RECORDS)


@pytest.fixture
def mixed(tmp_path, write):
    write(".hidden")
    write("a.txt", "fig")
    write("b.jsonl", "\ufeff" + LINES)
    write("c.jsonl.gz", gzip.compress(LINES.encode()))
    write("d.jsonl", LINES.encode("utf-16"))
    write("e/nameless.jsonl", '{"text": "plum"}\n\n' * 40)
    write("f.csv", "id,text\n" + "1,kiwi\n" * 40)
    pq.write_table(pa.Table.from_pylist(RECORDS), tmp_path / "g.parquet", row_group_size=7)
    write("h.bin", bytes(9))
    write("z/.last")
    return tmp_path


@pytest.mark.parametrize("path", ["nowhere", "", "some text\0", "long " * 2000], ids=range(4))
def test_a_missing_path(path):
    with pytest.raises(CorpusError, match="cannot read"):
        open_source(path, ReadOptions())


def test_records_in_a_folder(tmp_path, write, read, small_blocks):
    write("README", "fig")
    write("a.csv", "id,text\nx,plum\n")
    write("sub/b.jsonl", '{"text": "kiwi"}\n\n' * 600)
    result = read(tmp_path, records=True)
    assert result.names == ["README", "x", *(f"sub/b.jsonl:{row}" for row in range(600))]
    assert [row["file"] for row in result.rows[:3]] == [None, "a.csv", "sub/b.jsonl"]
    assert read(tmp_path).names == ["README", "a.csv", "sub/b.jsonl"]
    places = map(open_source(tmp_path, ReadOptions(records=True)).place, (0, 1, 601))
    assert list(places) == [f"{tmp_path}/{place}" for place in ("README", "a.csv, line 2", "sub/b.jsonl, line 1199")]


def test_an_unreadable_record_file(tmp_path, write, read, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError(13, "Permission denied")

    path = write("a.jsonl", LINES)
    monkeypatch.setattr(disk_source, "open", refuse, raising=False)
    assert read(tmp_path, records=True).reasons == [("a.jsonl", "skipped", "unreadable")]
    with pytest.raises(CorpusError, match="Permission denied"):
        read(path)


def test_scan_and_only(mixed, read):
    source = open_source(mixed, ReadOptions())
    files, problems = source.scan()
    assert [problem.name for problem in problems] == [".hidden", "z/.last"]
    assert source.total_bytes() == read(source).nbytes == sum((mixed / file.name).stat().st_size for file in files)
    part = read(source.only(files[:2]))
    assert (part.names, part.problems) == (["a.txt", "b.jsonl"], [])


@pytest.mark.parametrize("share_bytes", [1, 300, 10**9])
@pytest.mark.parametrize("name", [".", "b.jsonl", "e/nameless.jsonl", "g.parquet"])
def test_shares_read_as_the_whole(mixed, read, monkeypatch, name, share_bytes):
    monkeypatch.chdir(mixed)
    source = open_source(name, ReadOptions(records=True))
    pickles = [pickle.dumps(share) for share in source.split(share_bytes)]
    monkeypatch.chdir("/")
    shares = list(map(pickle.loads, pickles))
    whole, parts = read(source), read(*shares)
    assert (parts.rows, parts.texts, parts.problems) == (whole.rows, whole.texts, whole.problems)
    assert parts.nbytes == whole.nbytes == source.total_bytes() == sum(share.total_bytes() for share in shares)
    assert (len(shares) > 1) == (share_bytes < 10**9)
    assert max(map(len, pickles)) < 1500


def test_a_share_names_the_true_line(write, read):
    path = write("a.jsonl", LINES + '{"text": "no id"}\n')
    *_, good, bad = open_source(path, ReadOptions()).split(1)
    assert good.place(0) == f"{path}, line 60"
    with pytest.raises(CorpusError, match="line 61: the id is missing"):
        read(bad)


def test_jobs_run_at_once(mixed, read, small_blocks):
    with ThreadPoolExecutor(4) as pool:
        batches = pool.map(lambda job: job(), open_source(mixed, ReadOptions(records=True)).jobs())
        assert [row for batch in batches for row in batch.documents.to_pylist()] == read(mixed, records=True).rows


@pytest.mark.parametrize(
    ("content", "records", "pairs"),
    [
        ("fig", False, [("pipe", "fig")]),
        ('{"text": "fig"}', True, [(None, "fig")]),
        ("id,text\n1,a", True, [("1", "a")]),
    ],
)
def test_a_named_pipe(tmp_path, read, content, records, pairs):
    os.mkfifo(tmp_path / "pipe")
    writer = threading.Thread(target=(tmp_path / "pipe").write_text, args=[content], daemon=True)
    writer.start()
    assert read(tmp_path / "pipe", records=records).pairs == pairs
    writer.join()
