"""A corpus at a URL, and workers that share no disk."""

import json
import os
import signal
import tempfile
import time

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from distributed import Client, LocalCluster
from models import lists_of, zipf_texts

import gapindex
from gapindex import CorpusError
from gapindex.indexing import cluster

TEXTS = zipf_texts(6000)


@pytest.fixture
def corpus(bucket, tmp_path):
    """Give the same files as a folder and as a URL. Their times are the same too."""
    records, folder = [{"id": f"d{n}", "text": text} for n, text in enumerate(TEXTS)], tmp_path / "corpus"
    (folder / "a" / ".cache").mkdir(parents=True)
    pq.write_table(pa.Table.from_pylist(records[:3000]), folder / "a" / "one part.parquet", row_group_size=500)
    (folder / "a.jsonl").write_text("".join(json.dumps(record) + "\n" for record in records[3000:]))
    for name in ("README.md", "a/.cache/x", "a/.cache/y", "skip.txt"):
        (folder / name).write_text("About the data")
    for file in filter(os.path.isfile, folder.rglob("*")):
        bucket.store.put(f"corpus/{file.relative_to(folder)}", file.read_bytes())
    for meta in bucket.store.list().collect():
        os.utime(tmp_path / meta["path"], ns=(0, round(meta["last_modified"].timestamp() * 1000) * 10**6))
    return folder, f"{bucket.root}/corpus"


def segment_bytes(index):
    (segment,) = index._open().snapshot.segments
    return {name: file.read(0, file.size) for name, file in segment.files.items()}


def test_a_url_is_read_as_its_folder_is(bucket, corpus):
    (folder, url), options = corpus, {"records": True, "exclude": "skip*"}
    near, far = gapindex.build(folder, **options), gapindex.build(url, f"{url}/my%20idx", **options, **bucket.given)
    assert (segment_bytes(far), far.problems()) == (segment_bytes(near), near.problems())
    for name in ("a.jsonl", "a/one part.parquet"):
        assert lists_of(gapindex.build(f"{url}/{name}", **bucket.given)) == lists_of(gapindex.build(folder / name))
    bucket.store.put("corpus/b.jsonl", b'{"id": "new", "text": "fig"}')
    assert gapindex.update(url, f"{url}/my%20idx", **bucket.given) == gapindex.Changes(added=1, problems=1)  # a/.cache


def test_errors_name_the_url(bucket):
    with pytest.raises(CorpusError, match=f"{bucket.root}/absent: there is nothing"):
        gapindex.build(f"{bucket.root}/absent", **bucket.given)
    bucket.store.put("bad.jsonl", b'{"text": "a"}\n{"text"\n')
    with pytest.raises(CorpusError, match=f"{bucket.root}/bad.jsonl, line 2"):
        gapindex.build(f"{bucket.root}/bad.jsonl", **bucket.given)
    bucket.proxy.fault = lambda request: 500 if request.method == "GET" else None
    with pytest.raises(CorpusError, match=f"{bucket.root}/bad.jsonl: the server answered 500"):
        gapindex.build(f"{bucket.root}/bad.jsonl", **bucket.given)


def test_a_file_that_is_replaced_by_one_of_its_size_is_an_error(bucket):
    def replace_it(request):
        if request.method == "GET" and not replaced:
            time.sleep(1.1)
            replaced.append(bucket.store.put("a.jsonl", b'{"text": "new"}'))

    bucket.store.put("a.jsonl", b'{"text": "old"}')
    replaced, bucket.proxy.fault = [], replace_it
    with pytest.raises(CorpusError, match="changed while it was being read"):
        gapindex.build(f"{bucket.root}/a.jsonl", **bucket.given)


def test_dask_with_separate_scratch_folders_and_a_worker_that_dies(bucket, corpus, tmp_path, monkeypatch):
    (folder, url), killed = corpus, []
    options = {"records": True, "detail": "positions", "stemmer": "english"}
    monkeypatch.setattr(cluster, "_SMALLEST_SHARE", 50_000)
    workers = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**workers, scheduler_kwargs={"dashboard": False}) as local, Client(local) as client:
        client.register_worker_callbacks(lambda: setattr(tempfile, "tempdir", tempfile.mkdtemp(dir=tmp_path)))
        pids = list(client.run(os.getpid).values())

        def kill_during_an_upload(request):
            if request.method == "PUT" and request.path.endswith("positions.bin") and not killed:
                killed.append(os.kill(pids[0], signal.SIGKILL))

        bucket.proxy.fault, executor = kill_during_an_upload, client.get_executor()
        far = gapindex.build(url, bucket.url, executor=executor, **options, **bucket.given)
        near, queries = gapindex.build(folder, **options), [f"w{n} w1" for n in range(40)]
        assert killed
        assert segment_bytes(far) == segment_bytes(near)
        for index in (far, near):
            assert index.count_many(queries, executor=executor).tolist() == near.count_many(queries).tolist()
            arguments = {"k": 3, "where": "w2", "within": range(5000), "stopwords": ["w3"]}
            assert index.rank_many(queries, executor=executor, **arguments) == near.rank_many(queries, **arguments)
        with pytest.raises(gapindex.QueryError, match="query 40: "):
            far.count_many([*queries, "("], executor=executor)
    segments = {key.split("/")[2] for key in bucket.objects() if key.startswith("test.idx/segments/")}
    assert len(segments) <= 3, "only the dead worker's attempts may be left"
