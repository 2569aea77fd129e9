import numpy as np
import pytest

import gapindex
from gapindex import PostingList


def test_lists_are_named_by_key_or_position():
    named = gapindex.compare({"z": [1, 5], 7: range(3), "\udcff": []}, by="term")
    assert named.select(["term", "df"]).to_pydict() == {"term": ["z", "7", "\\udcff"], "df": [2, 3, 0]}
    unnamed = gapindex.compare(iter([np.array([1, 5], np.int8), PostingList(range(3)), ()]), by="term")
    assert unnamed["term"].to_pylist() == ["0", "1", "2"]
    assert unnamed.drop_columns("term") == named.drop_columns("term")
    assert set(named.drop_columns(["term", "roaring"]).to_pylist()[2].values()) == {0}


def test_the_universe_holds_every_list():
    assert gapindex.compare([[3], [1023]], by="term")["bound"].to_pylist() == [10, 10]
    assert gapindex.compare([[3], PostingList([1], 4096)], by="term")["bound"].to_pylist() == [12, 12]
    assert gapindex.compare([PostingList([1], 4096)], 8, "term")["bound"].to_pylist() == [3]


def test_a_generator_may_reuse_its_array():
    def refilled():
        ids = np.zeros(1, np.uint32)
        for ids[0] in (1, 1000):
            yield ids

    assert gapindex.compare(refilled(), by="term")["varint"].to_pylist() == [8, 16]


def test_bands_and_totals_are_sums_of_the_lists():
    lists = [np.arange(df) * 3 for df in (0, 1, 2, 3, 4, 127, 128, 200_000, 262_144, 1)]  # more than one batch
    terms, bands = (gapindex.compare(lists, by=by).to_pylist() for by in ("term", "df"))
    edges = sorted({(band["min_df"], band["max_df"]) for band in bands})
    assert edges[:6] == [(0, 0), (1, 1), (2, 3), (4, 7), (64, 127), (128, 255)]
    for band in bands:
        inside = [row for row in terms if band["min_df"] <= row["df"] <= band["max_df"]]
        assert (band["lists"], band["postings"]) == (len(inside), sum(row["df"] for row in inside))
        assert band["payload_bits"] == round(sum(row[band["code"]] for row in inside))
    for total in gapindex.compare(lists).to_pylist():
        bits = sum(row[total["code"]] for row in terms)
        assert total["payload_bits"] == round(bits)
        assert total["bits_per_posting"] == pytest.approx(bits / sum(map(len, lists)))


@pytest.mark.parametrize("by", [None, "df", "term"])
@pytest.mark.parametrize("lists", [[], [[]]])
def test_nothing_takes_nothing(lists, by):
    assert gapindex.compare(lists, by=by).schema == gapindex.compare([[1]], by=by).schema
    totals = {row["code"]: row["total_bytes"] for row in gapindex.compare(lists).to_pylist()}
    assert (totals.pop("roaring"), set(totals.values())) == (8 * len(lists), {0})  # but for Roaring's header


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        (([[1], [5, 4]],), ValueError, "list 1: id 4 at position 1 is below the 5"),
        (({"a": [2, 2]},), ValueError, "list 'a': id 2 at position 1 repeats"),
        (([[-1]],), ValueError, "negative"),
        (([[0.5]],), ValueError, "not a whole number"),
        (([[2**32]],), ValueError, "above 4294967295"),
        (([[9]], 9), ValueError, "outside the universe of 9"),
        (([], -1), ValueError, "universe must be from 0"),
        (([], 1.5), TypeError, "universe must be an integer"),
        (([], None, "code"), ValueError, "by must be"),
        (([1, 2],), TypeError, "list 0: ids must be a sequence of integers, not int"),
        (("corpus.idx",), TypeError, "lists must be an iterable or a mapping"),
    ],
)
def test_wrong_arguments_are_named(arguments, error, message):
    with pytest.raises(error, match=message):
        gapindex.compare(*arguments)
