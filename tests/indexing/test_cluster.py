import json
import os
import pickle
import resource
import signal
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import pytest
from distributed import Client, LocalCluster
from models import stored_lists, zipf_texts

import gapindex
from gapindex import CorpusError
from gapindex.cli import main
from gapindex.indexing import cluster

TEXTS = zipf_texts(6000)


class Twice(Executor):
    """Runs every task twice, and notes the size of all that passes through."""

    def __init__(self):
        self.calls, self.sizes = [], []

    def submit(self, task, *arguments):
        sent, future = pickle.dumps(partial(task, *arguments)), Future()
        self.calls.append(sent)
        pickle.loads(sent)()
        future.set_result(pickle.loads(sent)())
        self.sizes += [len(sent), len(pickle.dumps(future.result()))]
        return future


@pytest.fixture(autouse=True)
def small_shares(monkeypatch):
    monkeypatch.setattr(cluster, "_SMALLEST_SHARE", 5000)


@pytest.fixture
def records(tmp_path):
    file = tmp_path / "records.jsonl"
    file.write_text("".join(json.dumps({"text": text}) + "\n" for text in TEXTS))
    return file


@pytest.fixture(scope="module")
def dask():
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**options, scheduler_kwargs={"dashboard": False}) as local, Client(local) as client:
        yield client


def assert_same(one, other):
    assert stored_lists(one.path) == stored_lists(other.path)
    assert (one.documents(), one.problems()) == (other.documents(), other.problems())


def test_tasks_may_run_twice_and_carry_no_text(tmp_path, records):
    options, executor = {"detail": "positions", "codec": "adaptive", "reorder": True}, Twice()
    built = gapindex.build(records, tmp_path / "far", executor=executor, **options)
    assert_same(built, gapindex.build(records, tmp_path / "near", **options))
    assert len(executor.sizes) > 10
    assert max(executor.sizes) < 5000


def test_a_large_corpus_stays_in_several_segments(tmp_path, records, monkeypatch):
    monkeypatch.setattr(cluster, "_SEGMENT_POSTINGS", 25_000)
    built, local = (
        gapindex.build(records, tmp_path / "far", executor=Twice()),
        gapindex.build(records, tmp_path / "near"),
    )
    assert built.info()["segments"] > 1
    assert (built.terms(), built.documents()) == (local.terms(), local.documents())


def test_a_process_pool_on_a_folder(tmp_path, notes):
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        assert_same(gapindex.build(notes, tmp_path / "far", executor=pool), gapindex.build(notes, tmp_path / "near"))


def test_an_id_repeated_across_shares(tmp_path, path):
    file = tmp_path / "records.jsonl"
    file.write_text("".join(json.dumps({"id": row % 5999, "text": text}) + "\n" for row, text in enumerate(TEXTS)))
    with pytest.raises(CorpusError, match=r"line 6000.*line 1\b"):
        gapindex.build(file, path, executor=Twice())
    assert not path.exists()


def test_documents_in_memory_are_refused(path):
    with pytest.raises(ValueError, match="a folder, a file or a URL"):
        gapindex.build(["a"], path, executor=Twice())


def test_the_command_on_a_dask_cluster(tmp_path, records, dask):
    with pytest.raises(SystemExit, match="0"):
        main(["build", str(records), str(tmp_path / "far"), "--scheduler", dask.scheduler.address])
    assert_same(gapindex.open(tmp_path / "far"), gapindex.build(records, tmp_path / "near"))


def test_a_build_on_dask_is_tried_again_after_an_error(tmp_path, records, dask):
    corpus = tmp_path / "corpus"
    corpus.mkdir()
    records.rename(corpus / "a.jsonl")
    (corpus / "b.jsonl").write_text("broken")
    with pytest.raises(CorpusError, match=r"b\.jsonl") as failure:
        gapindex.build(corpus, tmp_path / "far", records=True, executor=dask.get_executor())
    (corpus / "b.jsonl").write_text('{"text": "mended"}')
    built = gapindex.build(corpus, tmp_path / "far", records=True, executor=dask.get_executor())
    assert_same(built, gapindex.build(corpus, tmp_path / "near", records=True))
    del failure  # held until now, as a notebook holds the last traceback


def test_no_call_is_submitted_twice(tmp_path, records):
    executor = Twice()
    for _ in range(2):
        gapindex.build(records, tmp_path / "far", executor=executor, overwrite=True)
    assert len(set(executor.calls)) == len(executor.calls)


def test_a_dask_worker_is_killed_halfway_through_a_task(tmp_path, records, dask):
    marker, fatal = tmp_path / "killed", TEXTS[3000] + " fatal"
    records.write_text(records.read_text() + json.dumps({"text": fatal}) + "\n")

    def split_or_die(text):
        if text == fatal and not marker.exists():
            marker.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return text.split()

    built = gapindex.build(records, tmp_path / "far", executor=dask.get_executor(), tokenizer=split_or_die)
    assert marker.exists()
    local = gapindex.build(records, tmp_path / "near", tokenizer=str.split)
    assert_same(built, local)
    for query in ("fatal", "w1 w2", "w3 OR NOT w1", "w10*"):
        assert built.names(built.search(query)) == local.names(local.search(query))


def test_a_hundred_shares_reorder_with_few_descriptors(records, path, monkeypatch):
    monkeypatch.setattr(cluster, "_SMALLEST_SHARE", records.stat().st_size // 100**2)
    before, executor = resource.getrlimit(resource.RLIMIT_NOFILE), Twice()
    resource.setrlimit(resource.RLIMIT_NOFILE, (256, before[1]))
    try:
        assert len(gapindex.build(records, path, executor=executor, reorder=True)) == len(TEXTS)
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, before)
    assert len(executor.calls) > 90
