import multiprocessing
import os
import pickle
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from operator import methodcaller
from pathlib import Path

import pytest
from models import inverted, zipf_texts

import gapindex
from gapindex import GapindexError
from gapindex.store import manifest
from gapindex.store.locations import storage_at

TEXTS = zipf_texts(4000)
LISTS = inverted(TEXTS)


@pytest.fixture
def index(path):
    return gapindex.build(TEXTS, path)


def test_an_open_index_keeps_its_snapshot(index, path):
    untouched = gapindex.open(path)
    gapindex.delete([str(row) for row in range(0, 4000, 2)], path)
    gapindex.compact(path)
    gapindex.build({"other": "w1"}, path, overwrite=True)
    assert untouched.names(untouched.search("w1")) == [str(row) for row in LISTS["w1"]]
    assert len(untouched.terms()) == len(LISTS)
    untouched.check()


def test_opening_between_a_commit_and_its_clearing_up(index, path, monkeypatch):
    stale = [manifest.read_bytes(storage_at(path))]
    gapindex.build({"new": "w1"}, path, overwrite=True)
    read = manifest.read_bytes
    monkeypatch.setattr(manifest, "read_bytes", lambda folder: stale.pop() if stale else read(folder))
    assert gapindex.open(path).names([0]) == ["new"]


def test_opening_while_another_thread_commits(path):
    gapindex.build({"0": "v0"}, path)
    with ThreadPoolExecutor(1) as pool:
        writes = pool.submit(lambda: [gapindex.build({str(n): f"v{n}"}, path, overwrite=True) for n in range(30)])
        while not writes.done():
            index = gapindex.open(path)
            assert index.count(f"v{index.names([0])[0]}") == 1
    assert len(writes.result()) == 30


def test_reading_writes_nothing(index, path):
    (path / "write.lock").unlink(missing_ok=True)
    before = {entry: entry.stat().st_mtime_ns for entry in (path, *path.rglob("*"))}
    for entry in before:
        entry.chmod(0o555)
    with gapindex.open(path) as reader:
        reader.check()
        assert reader.search("w1").tolist() == LISTS["w1"]
    assert {entry: entry.stat().st_mtime_ns for entry in (path, *path.rglob("*"))} == before
    for entry in before:
        entry.chmod(0o755)


def test_threads_share_an_index_and_a_cache_that_keeps_evicting(index, path):
    shared, terms = gapindex.open(path, cache_mb=0.01), sorted(LISTS, key=lambda term: -len(LISTS[term]))[:60] * 20
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda term: shared.search(f"{term} w1").tolist(), terms))
    assert found == [sorted({*LISTS[term]} & {*LISTS["w1"]}) for term in terms]


def test_closing_while_other_threads_are_in_queries(index):
    expected, started = index.count("w*"), threading.Barrier(4)

    def ask_until_closed():
        started.wait()
        with pytest.raises(GapindexError, match="closed"):
            while True:
                assert len(index.search("w*")) == expected

    with ThreadPoolExecutor(3) as pool:
        askers = [pool.submit(ask_until_closed) for _ in range(3)]
        started.wait()
        index.count("w*")
        index.close()
    assert [asker.result() for asker in askers] == [None] * 3


@pytest.mark.parametrize("use", [len, pickle.dumps, methodcaller("names", [0]), methodcaller("postings", "w1")])
def test_a_closed_index_raises(index, use):
    with index:
        pass
    index.close()
    with pytest.raises(ValueError, match="closed"):
        use(index)


@pytest.mark.skipif(not os.path.isdir("/proc/self/fd"), reason="counts open files in /proc")
def test_an_open_index_holds_no_descriptor_and_closing_unmaps_it(index, path):
    index.close()
    before = len(os.listdir("/proc/self/fd"))
    with gapindex.open(path) as reader:
        reader.names(reader.search("w1 w1 w1 w2*"))
        assert len(os.listdir("/proc/self/fd")) <= before
        assert str(path) in Path("/proc/self/maps").read_text()
    assert str(path) not in Path("/proc/self/maps").read_text()


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_uses_its_parents_index(index):
    index.search("w1")
    child = multiprocessing.get_context("fork").Process(
        target=lambda: os._exit(int(index.names(index.search("w2"))[5]))
    )
    child.start()
    child.join()
    assert child.exitcode == LISTS["w2"][5]


def test_an_index_pickles_to_workers(index):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert pool.submit(index.search, "w1").result().tolist() == LISTS["w1"]


def test_a_pickle_is_of_the_snapshot(index, path):
    pickled = pickle.dumps(index)
    gapindex.delete("0", path)
    assert len(pickle.loads(pickled)) == 4000
    gapindex.compact(path)
    stale = pickle.loads(pickled)
    with pytest.raises(GapindexError, match="pickled"):
        stale.search("w1")


def test_a_relative_path_survives_a_change_of_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    index = gapindex.build(["a"], "here.idx")
    monkeypatch.chdir("/")
    assert pickle.loads(pickle.dumps(index)).count("a") == 1


def test_names_across_row_groups_and_holes(path):
    gapindex.build([""] * 40_000, path)
    gapindex.delete(["0", "16383", "16384"], path)
    index = gapindex.open(path)
    assert index.names([39_996, 16_382, 16_381, 0]) == ["39999", "16385", "16382", "1"]
    with pytest.raises(ValueError, match="39997 at position 0"):
        index.names([39_997])


def test_frequencies_need_the_detail(index):
    with pytest.raises(GapindexError, match="detail="):
        index.frequencies("w1")
