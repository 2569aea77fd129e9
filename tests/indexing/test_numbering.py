import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import gapindex
from gapindex import CorpusError
from gapindex.corpus.records import items
from gapindex.indexing import inversion
from gapindex.indexing.compiled import Inverter
from gapindex.indexing.numbering import Numbering, check_room
from gapindex.native.compiled import Stopped
from gapindex.text.analyzer import Analyzer, TextOptions


def test_ids_follow_the_batches_however_many_overtake_the_first():
    numbering = Numbering()
    for batch in reversed(range(5000)):
        numbering.report(batch, 3)
    assert [numbering.first_id(batch) for batch in range(5000)] == list(range(0, 15_000, 3))


def test_a_thread_does_not_wait_for_a_batch_that_was_cancelled():
    numbering = Numbering()
    with ThreadPoolExecutor(1) as pool, numbering:
        numbering.report(1, 3)
        waiting = pool.submit(numbering.first_id, 1)
    assert isinstance(waiting.exception(), Stopped)


def test_the_most_documents():
    check_room(2**32 - 1)
    with pytest.raises(CorpusError, match="4,294,967,295"):
        check_room(2**32)


def test_a_batch_that_is_overtaken_after_its_report_does_not_follow_the_later_one_into_an_inverter(path, monkeypatch):
    report, invert, overtaken = Numbering.report, inversion._Inversion._invert, threading.Event()

    def slow_report(self, batch, count):
        report(self, batch, count)
        assert batch or overtaken.wait(60)

    def noted_invert(self, *arguments):
        batch = invert(self, *arguments)
        overtaken.set()
        return batch

    monkeypatch.setattr(Numbering, "report", slow_report)
    monkeypatch.setattr(inversion._Inversion, "_invert", noted_invert)
    monkeypatch.setattr(items, "BATCH_RECORDS", 3)
    assert gapindex.build(["a"] * 6, path, threads=2).postings("a").tolist() == list(range(6))


def test_an_inverter_refuses_ids_that_do_not_ascend():
    inverter = Inverter(Analyzer(TextOptions()), "docs", 0)
    inverter.add_texts([[b"a"]], 1)
    inverter.number(5)
    inverter.add_texts([[b"a"]], 1)
    with pytest.raises(AssertionError, match="would not ascend"):
        inverter.number(5)
