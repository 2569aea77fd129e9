import random

import pytest

import gapindex


def documents(first, end):
    words = [f"w{rank}" for rank in range(60)]
    weights = [1 / (rank + 1) for rank in range(60)]
    return [
        (f"d{n}", " ".join([f"only{n}", *random.Random(n).choices(words, weights, k=9)])) for n in range(first, end)
    ]


def on_disk(path, pattern="*"):
    return sum(file.stat().st_size for file in path.rglob(pattern) if file.is_file())


def row_of(index, code):
    return next(row for row in index.compare().to_pylist() if row["code"] == code)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "corpus.idx"


@pytest.mark.parametrize("codec", ["golomb", "adaptive"])
def test_a_fresh_index_has_the_bytes_of_its_own_row(path, codec):
    index = gapindex.build(documents(0, 600), path, codec=codec)
    row, sizes = row_of(index, codec), index.sizes()
    assert row["total_bytes"] == on_disk(path, "postings.bin") + on_disk(path, "terms.parquet")
    assert sizes["payload"] == (row["payload_bits"] + 7) // 8
    assert (sizes["padding"], sizes["dictionary"]) == (row["padding_bytes"], row["dictionary_bytes"])
    assert sizes["skips"] == row["skip_bytes"] > 0
    assert set(index.compare()["dictionary_bytes"].to_pylist()) == {on_disk(path, "terms.parquet")}


def test_an_index_compares_as_its_lists_do(path):
    index = gapindex.build(documents(0, 300), path)
    lists = {term: index.postings(term) for term in index.terms()["term"].to_pylist()}
    in_index, alone = (
        [each for each in table.to_pylist() if each["code"] != "adaptive"]
        for table in (index.compare("df"), gapindex.compare(lists, len(index), "df"))
    )
    assert in_index == alone
    # In an index a short adaptive list counts from the one before it.
    assert index.compare("term").drop("adaptive") == gapindex.compare(lists, len(index), "term").drop("adaptive")


@pytest.mark.parametrize(("codec", "detail"), [("golomb", "docs"), ("adaptive", "positions")])
def test_after_changes(path, tmp_path, codec, detail):
    gapindex.build(documents(0, 600), path, codec=codec, detail=detail)
    gapindex.add(documents(600, 640), path)
    gapindex.delete([f"d{n}" for n in range(0, 640, 17)], path)
    index = gapindex.open(path)
    assert index.info()["segments"] == 2

    live = [document for n, document in enumerate(documents(0, 640)) if n % 17]
    fresh = gapindex.build(live, tmp_path / "fresh.idx", codec=codec, detail=detail)
    for by in (None, "df", "term"):
        assert index.compare(by) == fresh.compare(by)

    sizes = index.sizes()
    assert sum(sizes.values()) == on_disk(path)
    assert sizes["payload"] + sizes["padding"] + sizes["skips"] == on_disk(path, "postings.bin")
    assert sizes["deletions"] == on_disk(path, "deleted-*") > 0
    for part in ("documents", "frequencies", "positions", "manifest"):
        assert sizes[part] == on_disk(path, f"{part}.*")


def test_problems_have_a_heading(path, tmp_path):
    (corpus := tmp_path / "corpus").mkdir()
    (corpus / "text.txt").write_text("words")
    (corpus / "binary").write_bytes(bytes(range(256)))
    sizes = gapindex.build(corpus, path).sizes()
    assert sizes["problems"] == on_disk(path, "problems-*") > 0
    assert sum(sizes.values()) == on_disk(path)


@pytest.mark.parametrize(("texts", "deleted"), [([], []), ([("a", "")], []), ([("a", "word")], ["a"])])
def test_an_index_without_postings(path, texts, deleted):
    gapindex.build(texts, path)
    gapindex.delete(deleted, path)
    index = gapindex.open(path)
    assert set(index.compare()["payload_bits"].to_pylist()) == {0}
    assert row_of(index, "golomb")["total_bytes"] == on_disk(path, "postings.bin") + on_disk(path, "terms.parquet")
    assert len(index.compare("df")) == len(index.compare("term")) == 0
    assert sum(index.sizes().values()) == on_disk(path)


def test_by_is_checked(path):
    with pytest.raises(ValueError, match="by must be"):
        gapindex.build(["a"], path).compare("terms")
