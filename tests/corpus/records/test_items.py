import gc
import sys
from pathlib import Path

import numpy as np
import pytest

import gapindex
from gapindex.corpus import ReadOptions, open_source
from gapindex.errors import CorpusError


@pytest.mark.parametrize(
    ("items", "pairs"),
    [
        (["fig", ""], [(None, "fig"), (None, "")]),
        (np.array(["fig"]), [(None, "fig")]),
        ([b"caf\xc3\xa9", None], [(None, "café"), (None, "")]),
        ([("a", "fig"), (7, None), (Path("b/c"), "é")], [("a", "fig"), ("7", ""), ("b/c", "é")]),
        ([("caf\udce9", "fig")], [("caf\udce9", "fig")]),
        ([{"id": "a", "text": "fig", "other": object()}], [("a", "fig")]),
        ([["New York", "fig"], [], "plum"], [(None, ["New York", "fig"]), (None, []), (None, "plum")]),
        ([("a", ["fig"])], [("a", ["fig"])]),
        ({"a": "fig", "text": "plum"}, [("a", "fig"), ("text", "plum")]),
        ([], []),
    ],
)
def test_kinds_of_item(read, items, pairs):
    result = read(items)
    assert (result.pairs, result.problems) == (pairs, [])
    assert all(row["file"] is row["size"] is row["mtime_ns"] is None for row in result.rows)


def test_a_lone_surrogate_separates_words(read):
    result = read(["kiwi", "fig\ud800plum"])
    assert (result.texts, result.reasons) == (["kiwi", "fig?plum"], [("1", "repaired", "lone surrogate")])


def test_a_generator_may_reuse_its_objects(read):
    def records():
        record = {"text": [""]}
        for word in ("fig", "plum"):
            record["id"] = record["text"][0] = word
            yield record

    assert read(records()).pairs == [("fig", ["fig"]), ("plum", ["plum"])]


def test_plain_items_among_others_keep_their_order(read):
    items = [("a", "é"), {"id": 7, "text": "b"}, {"text": None, "id": "c"}, ("d", b"bytes"), {"id": "e", "Text": "f"}]
    assert read(items).pairs == [("a", "é"), ("7", "b"), ("c", ""), ("d", "bytes"), ("e", "f")]


@pytest.mark.parametrize("make", [str, lambda text: (text, text), lambda text: {"id": text, "text": text}])
def test_plain_items_give_the_collector_no_work(make):
    items = [make(f"é{number}") for number in range(100_000)]
    size, before = sys.getsizeof(items[-1]), gc.get_stats()[0]["collections"]
    assert sum(len(job().documents) for job in open_source(items, ReadOptions()).jobs()) == len(items)
    assert gc.get_stats()[0]["collections"] - before < 10
    assert sys.getsizeof(items[-1]) == size  # no UTF-8 copy stays with a string


def test_items_are_drawn_as_needed():
    items = iter(["x" * 100_000] * 1000)
    batch = next(open_source(items, ReadOptions()).jobs())()
    assert len(batch.documents) == 1000 - len(list(items)) < 50


@pytest.mark.parametrize(
    ("items", "message"),
    [
        (["fig", Path("a.txt")], "item 1: expected a text"),
        ([("a", "b", "c")], "item 0: expected a text"),
        ([["fig", 3]], "item 0: a text must be"),
        ([("a", "fig"), "plum"], "item 1: the id is missing"),
        (["fig", ("b", "plum")], "item 1: this record has an id"),
        ([{"prose": "fig"}], "item 0: no field 'text'"),
        (["fig", "x" * 11], "item 1: the record is over 10 bytes"),
    ],
)
def test_errors_name_the_item(read, items, message):
    with pytest.raises(CorpusError, match=message):
        read(items, max_document_bytes=10)


@pytest.mark.parametrize(("source", "error"), [(3, TypeError), (b"fig", TypeError), ({"text": ["fig"]}, ValueError)])
def test_what_is_no_corpus(source, error):
    with pytest.raises(error):
        open_source(source, ReadOptions())


def test_tokens_that_follow_texts_are_warned_of(path):
    with pytest.warns(gapindex.GapindexWarning, match="lists that look like tokens"):
        gapindex.build(["fig", ["plum", "kiwi"]], path)
