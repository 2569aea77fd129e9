import random

import pytest
from exchange.witness import DOCUMENTS, LISTS, assert_holds, content, write
from hypothesis import given, settings
from hypothesis import strategies as st

import gapindex
from gapindex.exchange import term_sorting
from gapindex.indexing import list_merging

texts = st.text("aB \r\0é\uffff語😀", min_size=1, max_size=4) | st.sampled_from(["\ufffdd800", "x" * 300])
numbers = st.integers(1, 3) | st.integers(1, 2**31 - 1)


@st.composite
def collections(draw):
    documents = list(draw(st.dictionaries(texts, st.just(0) | numbers, min_size=1, max_size=8)).items())
    postings = st.dictionaries(st.integers(0, len(documents) - 1), numbers, min_size=1)
    return draw(st.dictionaries(texts, postings.map(lambda found: sorted(found.items())), max_size=8)), documents


@settings(max_examples=10)
@given(collection=collections())
def test_any_collection_comes_in_and_goes_out_the_same(tmp_path, format, target, small_pieces, collection):
    index = gapindex.import_index(write(tmp_path, format, *collection), tmp_path / "idx", overwrite=True)
    assert content(index) == collection
    gapindex.export_index(tmp_path / "idx", target, overwrite=True)
    assert_holds(target, format, *collection)


def test_long_lists_and_many_documents(tmp_path, format, target):
    documents = [(f"d{number}", number % 7) for number in range(17_000)]
    lists = {"all": [(number, 1 + number % 200) for number in range(17_000)], "heavy": [(5, 2**31 - 1), (16_999, 1)]}
    lists["huge"] = [(number, 2**31 - 1) for number in range(300)]
    assert content(gapindex.import_index(write(tmp_path, format, lists, documents), tmp_path / "idx"))[0] == lists
    gapindex.export_index(tmp_path / "idx", target)
    assert_holds(target, format, lists, documents)


def test_a_collection_may_be_empty(tmp_path, format, target):
    assert len(gapindex.import_index(write(tmp_path, format, {}, []), tmp_path / "idx", reorder=True)) == 0
    gapindex.export_index(tmp_path / "idx", target)
    assert_holds(target, format, {}, [])


def test_terms_are_matched_as_stored(tmp_path, format):
    index = gapindex.import_index(write(tmp_path, format), tmp_path / "idx")
    hits = {"Head": [0, 2], "head": [], "a-b": [1], "a": [], "He*": [0, 2]}
    assert {query: index.search(query).tolist() for query in hits} == hits


@pytest.fixture
def many_runs(monkeypatch, small_pieces):
    monkeypatch.setattr(term_sorting, "_COPIES", 4000)
    monkeypatch.setattr(list_merging, "FAN_IN", 3)
    pairs = [(f"t{number}", [(number % 3, number + 1)]) for number in range(80)]
    random.Random(1).shuffle(pairs)
    return pairs


def test_terms_in_any_order_are_sorted_through_runs(tmp_path, format, many_runs):
    index = gapindex.import_index(write(tmp_path, format, many_runs), tmp_path / "idx", memory_mb=1)
    assert content(index) == (dict(many_runs), DOCUMENTS)
    assert len(list((tmp_path / "idx" / "segments").iterdir())) == 1


@pytest.mark.parametrize(("first", "second"), [(0, 1), (0, 80), (10, 20), (40, 41), (50, 80)])
def test_a_repeated_term_is_found_in_whichever_run(tmp_path, format, many_runs, refusal, first, second):
    many_runs.insert(second, many_runs[first])
    assert f"{many_runs[first][0]!r} has two lists" in refusal(write(tmp_path, format, many_runs), memory_mb=1)


def test_lists_that_nothing_can_find_are_noted(tmp_path, format):
    lists = {"": [(0, 1)], "0": [], **LISTS, "ü": []}
    index = gapindex.import_index(write(tmp_path, format, lists), tmp_path / "idx")
    assert content(index) == (LISTS, DOCUMENTS)
    notes = {row["reason"]: row["detail"] for row in index.problems().to_pylist()}
    assert notes == {"empty lists": "2 left out", "lists of the empty term": "1 left out"}


def test_reordering_keeps_what_each_name_holds(tmp_path, format):
    generator, documents = random.Random(2), [(f"d{number}", number) for number in range(3000)]
    topics = [generator.randrange(4) for _ in documents]
    lists = {f"t{term}": [(i, i + 1) for i, topic in enumerate(topics) if topic == term % 4] for term in range(60)}
    file = write(tmp_path, format, lists, documents)
    index = gapindex.import_index(file, tmp_path / "idx", codec="adaptive", reorder=True)
    found, moved = content(index)
    assert index.info()["codec"] == "adaptive" and moved != documents and sorted(moved) == sorted(documents)
    assert {term: sorted((moved[i][1], tf) for i, tf in postings) for term, postings in found.items()} == lists


def test_an_imported_index_can_be_changed(tmp_path):
    gapindex.import_index(write(tmp_path, "ciff"), tmp_path / "idx")
    gapindex.add(["Head a-b"], tmp_path / "idx")
    index = gapindex.open(tmp_path / "idx")
    assert index.names(index.search("a-b")) == ["zwölf", "3"]


def test_an_index_is_replaced_only_when_asked_and_only_by_a_whole_one(tmp_path, format):
    gapindex.import_index(write(tmp_path, format), tmp_path / "idx")
    with pytest.raises(FileExistsError):
        gapindex.import_index(write(tmp_path, format), tmp_path / "idx")
    with pytest.raises(gapindex.CorpusError):
        gapindex.import_index(write(tmp_path, format, LISTS, DOCUMENTS[:1] * 3), tmp_path / "idx", overwrite=True)
    assert content(gapindex.open(tmp_path / "idx")) == (LISTS, DOCUMENTS)


def test_progress_ends_at_the_files_size(tmp_path, format):
    calls = []
    gapindex.import_index(write(tmp_path, format), tmp_path / "idx", progress=lambda *call: calls.append(call))
    assert calls[-1] == (sum(path.stat().st_size for path in tmp_path.glob("in.*")),) * 2


def test_a_name_that_tells_nothing_needs_a_format(tmp_path):
    file = write(tmp_path, "ciff").rename(tmp_path / "download")
    for options in ({}, {"format": "lucene"}, {"format": "ciff", "detail": "positions"}):
        with pytest.raises(ValueError, match="format"):
            gapindex.import_index(file, tmp_path / "idx", **options)
    assert len(gapindex.import_index(file, tmp_path / "idx", format="ciff")) == 3
