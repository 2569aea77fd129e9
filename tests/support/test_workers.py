import threading
from functools import partial

import pytest

import gapindex
from gapindex.corpus import Source
from gapindex.support.workers import Workers


@pytest.mark.parametrize("count", [1, 2, 5])
def test_results_come_in_order(count):
    with Workers(count) as workers:
        assert list(workers.run(partial(pow, number, 2) for number in range(500))) == [n * n for n in range(500)]


@pytest.mark.parametrize("count", [2, 3])
def test_the_caller_is_one_of_the_threads(count):
    barrier = threading.Barrier(count, timeout=60)

    def meet():
        barrier.wait()
        return threading.get_ident()

    with Workers(count) as workers:
        threads = set(workers.run([meet] * count))
    assert len(threads) == count
    assert threading.get_ident() in threads


def test_the_first_job_to_be_listed_is_the_first_to_fail():
    later_failed = threading.Event()

    def early():
        assert later_failed.wait(60)
        raise KeyError

    def late():
        later_failed.set()
        raise IndexError

    with Workers(2) as workers, pytest.raises(KeyError):
        list(workers.run([early, late]))


def test_a_batch_that_cannot_be_read_leaves_no_thread_waiting_for_its_ids(path, monkeypatch):
    good = next(gapindex.corpus.open_source(["a"], gapindex.corpus.ReadOptions()).jobs())
    bad_began, next_began = threading.Event(), threading.Event()

    def bad():
        bad_began.set()
        assert next_began.wait(60)
        raise gapindex.CorpusError("unreadable")

    def following():
        next_began.set()
        return good()

    class Failing(Source):
        def jobs(self):
            yield from (good, bad)
            assert bad_began.wait(60)  # so the caller is left with the next
            yield following

        def place(self, row):
            return str(row)

    monkeypatch.setattr(gapindex.writing, "open_source", lambda *_, **__: Failing())
    with pytest.raises(gapindex.CorpusError, match="unreadable"):
        gapindex.build([], path, threads=2)
