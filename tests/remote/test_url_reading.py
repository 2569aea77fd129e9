import os
import pickle
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pytest
from servers import KEYS

import gapindex
from gapindex import CorruptIndexError, GapindexWarning, IndexNotFoundError
from gapindex.query import renewing
from gapindex.store.remote import fetching
from gapindex.store.remote.fetching import Fetcher
from gapindex.store.rows_by_id import origins_of

SIZE = 200_000


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    """It has two segments with deletions, and files of many pieces."""
    rng, path = np.random.default_rng(1), tmp_path_factory.mktemp("local") / "test.idx"
    words = [
        pc.binary_join_element_wise("w", pa.array(rng.zipf(1.2, SIZE) % 90_000).cast("string"), "") for _ in range(8)
    ]
    names = [f"{number:x}" for number in rng.permutation(SIZE) * 7919]
    table = pa.table(
        {"id": names, "text": pc.binary_join_element_wise(*words, " "), "n": np.arange(SIZE), "tag": words[0]}
    )
    options = {
        "detail": "positions",
        "stemmer": "english",
        "fields": {"n": "number", "tag": "keyword"},
        "store": "text",
    }
    gapindex.build(table[:190_000], path, **options)
    gapindex.add(table[190_000:], path)
    gapindex.delete(names[::5000], path)
    return gapindex.open(path)


@pytest.fixture
def opened(local, bucket):
    local.save(bucket.url, **bucket.given)
    bucket.proxy.take_counts()
    return partial(gapindex.open, bucket.url, **bucket.given)


READS = [
    lambda index: index.search('(w1 NEAR/2 w700*) OR "w3 w2" OR tag:w55 OR w8888~1 OR *9999').tolist(),
    lambda index: index.names(index.rank("w5 w77 w4000", where="n:>500")[0]),
    lambda index: index.documents(index.search("w77 w2", sort="-n", limit=20)),
    lambda index: (index.facets("tag", "w9"), index.count_many(["w1 w2", "w50 -w1"]).tolist(), index.suggest("w123x")),
    lambda index: (index.ids(index.names([7, 195_000])).tolist(), index.info(), index.problems(), index.check()),
]


def test_every_answer_is_the_folders(local, opened, monkeypatch):
    monkeypatch.setattr(fetching, "_SMALL_FILE_BYTES", 500_000)
    for read in READS:
        assert read(opened()) == read(local)


def test_round_trips_and_bytes(local, opened, bucket):
    bucket.proxy.delay = 0.3  # All the requests of a round trip come before the first is answered.
    index, counts = opened(), bucket.proxy.take_counts
    assert counts()[0] == 2
    for work, most_trips in [
        (lambda: index.search("w300 w7"), 2),
        (lambda: index.search('"w41 w2" OR (w555 NEAR/1 w8*) OR tag:w66'), 2),
        (lambda: index.names(index.rank("w12 w345 w6789 w9")[0]), 3),
    ]:
        work()
        trips, _, nbytes = counts()
        assert 0 < trips <= most_trips
        assert nbytes < local.info()["bytes"] / 4
        work()
        assert counts() == (0, 0, 0)


def test_the_origins_of_scattered_hits_are_fetched_together(local, opened, bucket, monkeypatch):
    monkeypatch.setattr(fetching, "_SMALL_FILE_BYTES", 500_000)
    ids, bucket.proxy.delay = np.arange(0, SIZE - 100, 20_000, dtype=np.uint32), 0.3
    snapshot = opened()._open().snapshot
    bucket.proxy.take_counts()
    assert origins_of(snapshot, ids)["name"].to_pylist() == local.names(ids)
    assert bucket.proxy.take_counts()[0] == 1


def test_the_cache_is_bounded_and_keeps_what_is_in_use(local, opened, bucket, monkeypatch):
    monkeypatch.setattr(renewing, "LEAST_BYTES", 1_500_000)
    index, held, fetched = opened(cache_mb=0), [], 0
    for number in range(0, SIZE - 100, 4000):
        assert index.documents([number]) == local.documents([number])
        fetched += bucket.proxy.take_counts()[2]
        assert index.count("w300 w7") == local.count("w300 w7")
        assert not number or bucket.proxy.take_counts()[1] == 0
        held.append(index._open().snapshot.storage.fetched_bytes())
    assert max(held) <= 1_500_000 < fetched / 3


def test_a_read_outlives_the_renewal_of_the_cache(local, opened, monkeypatch):
    index, fetch_expected = opened(), Fetcher.fetch_expected

    def after_another_thread_renews(fetcher):
        monkeypatch.setattr(Fetcher, "fetch_expected", fetch_expected)
        fetcher.forget()
        fetch_expected(fetcher)

    monkeypatch.setattr(Fetcher, "fetch_expected", after_another_thread_renews)
    assert index.documents([SIZE // 2]) == local.documents([SIZE // 2])
    assert Fetcher.fetch_expected is fetch_expected


def test_threads_and_pickles(local, opened, monkeypatch):
    monkeypatch.setattr(renewing, "LEAST_BYTES", 1_000_000)
    index, queries = pickle.loads(pickle.dumps(opened(cache_mb=0, threads=2))), [f'"w1 w{n * n}"' for n in range(2, 50)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(index.count, queries)) == list(map(local.count, queries))


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_gets_an_error_if_it_must_fetch(local, opened):
    index, expected = opened(), local.count("w300 w7")
    index.count("w300 w7")
    if not (child := os.fork()):
        try:
            threading.Timer(20, os._exit, [2]).start()
            with pytest.raises(gapindex.GapindexError, match=r"forked child.*'spawn'"):
                index.check()
            os._exit(index.count("w300 w7") != expected)
        finally:
            os._exit(3)
    assert os.waitpid(child, 0)[1] == 0
    index.check()


def test_damage_is_found(opened, bucket):
    index, key = (
        opened(),
        max(
            (key for key in bucket.objects() if key.endswith("postings.bin")),
            key=lambda key: bucket.store.head(key)["size"],
        ),
    )
    stored = bytes(bucket.store.get(key).bytes())
    for content, message in [(stored[:-1] + b"!", "checksum"), (stored + b"!", "bytes where")]:
        bucket.store.put(key, content)
        with pytest.raises(CorruptIndexError, match=f"{bucket.root}/{key} is damaged.*{message}"):
            index.check()
    bucket.store.delete(key)
    with pytest.raises(CorruptIndexError, match="is missing; if the index has been changed"):
        index.count("w1 w2")


def test_no_index_no_bucket_and_no_access(bucket):
    with pytest.raises(IndexNotFoundError, match=f"no index at {bucket.url}$"):
        gapindex.open(bucket.url, **bucket.given)
    for call in (gapindex.open, partial(gapindex.build, ["fig"])):
        with pytest.raises(IndexNotFoundError, match=r"s3://absent/a, because its bucket does not exist"):
            call("s3://absent/a", **bucket.given)
    bucket.proxy.fault = lambda _: 403
    with pytest.raises(PermissionError, match=f"{bucket.url}/manifest.json: the server answered 403") as caught:
        gapindex.open(bucket.url, **bucket.given)
    assert caught.value.__context__ is None
    assert KEYS["access_key_id"] not in repr(caught.value)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_no_credential_is_stored_or_shown(bucket, notes):
    index = gapindex.build(notes, bucket.url, **bucket.given)
    stored = b"".join(bytes(bucket.store.get(key).bytes()) for key in bucket.objects()).decode("latin-1")
    texts = [stored, repr(index), repr(index.info()), repr(index._storage), repr(index._storage.store)]
    for options in [
        {"secret_acess_key": KEYS["secret_access_key"]},
        {"virtual_hosted_style_request": KEYS["secret_access_key"]},
    ]:
        with pytest.raises(gapindex.GapindexError) as caught:
            gapindex.open(bucket.url, storage_options=bucket.options | options)
        texts.append(repr(caught.value))
    bucket.proxy.fault = lambda _: "lost reply"
    with pytest.raises(OSError, match=f"^{bucket.proxy.url}/a/manifest.json: ") as caught:
        url = bucket.proxy.url.replace("//", "//me:made-up-password@") + "/a?sig=made-up-signature"
        gapindex.open(url, storage_options={"retry_config": bucket.options["retry_config"]})
    assert not [text for text in [*texts, repr(caught.value)] if "made-up" in text or "MADEUP" in text]


@contextmanager
def plain_web_server(folder):
    class Quiet(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def test_a_web_server_that_ignores_range(local):
    with plain_web_server(local.path.parent) as root:
        with pytest.warns(GapindexWarning, match="ignores Range"):
            index = gapindex.open(f"{root}/test.idx")
        assert READS[1](index) == READS[1](local)
        with pytest.raises(OSError, match="can only be read"):
            gapindex.delete("0", f"{root}/test.idx")
        with pytest.raises(IndexNotFoundError):
            gapindex.open(f"{root}/absent.idx")


def test_every_command(bucket, notes, tmp_path, monkeypatch, command):
    for name, value in (KEYS | {"endpoint_url": bucket.proxy.url}).items():
        monkeypatch.setenv(f"AWS_{name.upper()}", value)
    url = bucket.url
    for arguments in [
        ["build", notes, url, "--detail", "freqs", "--field", "ext"],
        ["delete", "kitchen/rice.txt", url],
        ["add", notes / "kitchen" / "rice.txt", url],
        ["update", notes, url],
        ["compact", url],
        *([command, url] for command in ("info", "terms", "problems", "check", "compare")),
        ["facets", url, "ext"],
        ["rank", url, "rice", "--show", "--corpus", notes],
        ["export", url, "out.ciff"],
        ["import", "out.ciff", f"{url}2"],
        ["copy", url, "copy.idx"],
        ["copy", "copy.idx", f"{url}2", "--overwrite"],
        ["search", f"{url}2", "rice simmer"],
    ]:
        status, out, err = command(*arguments)
        assert status == 0, err
    assert out == "kitchen/rice.txt\n"
    assert {path.name for path in tmp_path.iterdir()} == {"out.ciff", "copy.idx"}
