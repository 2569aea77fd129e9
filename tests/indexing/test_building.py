import json
import os
import random
import sqlite3
import subprocess
import sys

import pyarrow.parquet as pq
import pytest
from models import inverted, lists_of, stored_lists, zipf_texts

import gapindex
from gapindex import CorpusError, codes
from gapindex.corpus.records import items
from gapindex.indexing import inversion, list_merging
from gapindex.store import repeated_names

TEXTS = zipf_texts(6000)


@pytest.fixture
def small_batches(monkeypatch):
    monkeypatch.setattr(items, "BATCH_RECORDS", 97)


def test_the_sample_corpus(path, notes, capsys):
    index = gapindex.build(notes, path)
    assert index.names(index.search("golomb AND (rice OR elias) AND NOT huff*")) == [
        "codes/elias.txt",
        "codes/rice.txt",
    ]
    assert index.names(index.search("bitmap OR 二回")) == ["engines/bitmaps.html", "kitchen/gohan.txt"]
    assert capsys.readouterr() == ("", "")


@pytest.mark.usefixtures("kernels", "small_batches")
def test_every_list_is_that_of_python_and_of_fts5(path):
    index = gapindex.build(TEXTS, path, threads=3)
    peer = sqlite3.connect(":memory:")
    peer.executescript("CREATE VIRTUAL TABLE t USING fts5(text); CREATE VIRTUAL TABLE v USING fts5vocab(t, row)")
    peer.executemany("INSERT INTO t(text) VALUES (?)", zip(TEXTS))
    assert lists_of(index) == inverted(TEXTS)
    assert list(zip(*index.terms().select(["term", "df"]).to_pydict().values(), strict=True)) == list(
        peer.execute("SELECT term, doc FROM v")
    )
    peer.close()


def test_terms_sort_by_their_bytes_across_row_groups(path):
    rng = random.Random(0)
    stems = ["", "abcdefg", "abcdefgh", "abcdefghijklmnop", "é", "\U0001f600", "\uffff"]
    terms = sorted({rng.choice(stems) + "".join(rng.choices("\0abc", k=rng.randrange(1, 10))) for _ in range(90_000)})
    index = gapindex.build([rng.sample(terms, len(terms)), terms[::2]], path)
    assert index.terms()["term"].to_pylist() == terms
    assert len(terms) > 2 * 16384
    assert all(len(index.postings(term)) == 2 - row % 2 for row, term in enumerate(terms))
    assert len(index.postings("\0" * 12)) == len(index.postings("\U0010ffff")) == len(index.postings("")) == 0


def test_the_dictionary_is_plain_parquet(path):
    gapindex.build(TEXTS, path)
    (segment,) = path.glob("segments/*")
    rows = pq.read_table(segment / "terms.parquet").to_pylist()
    assert {row["term"]: row["df"] for row in rows} == {term: len(ids) for term, ids in inverted(TEXTS).items()}
    assert all(row["m"] == codes.optimal_m(row["df"] / len(TEXTS)) for row in rows)
    assert sum(row["nbytes"] for row in rows) + 32 == (segment / "postings.bin").stat().st_size
    assert pq.read_table(segment / "documents.parquet")["id"].to_pylist() == list(range(len(TEXTS)))


@pytest.mark.usefixtures("small_batches")
@pytest.mark.parametrize(
    "options",
    [{}, {"detail": "positions", "stemmer": "english"}, {"detail": "freqs", "codec": "adaptive", "reorder": True}],
)
def test_neither_threads_nor_spills_change_a_byte(tmp_path, monkeypatch, options):
    spills, spill = [], inversion.write_run
    monkeypatch.setattr(inversion, "write_run", lambda *arguments: spills.append(1) or spill(*arguments))
    monkeypatch.setattr(list_merging, "FAN_IN", 3)
    gapindex.build(TEXTS, tmp_path / "one", threads=1, **options).check()
    gapindex.build(TEXTS, tmp_path / "many", threads=5, **options)
    assert not spills
    gapindex.build(TEXTS, tmp_path / "spilled", threads=8, memory_mb=1, **options)
    assert len(spills) > 9
    assert stored_lists(tmp_path / "one") == stored_lists(tmp_path / "many") == stored_lists(tmp_path / "spilled")
    assert len(list(tmp_path.glob("spilled/segments/*"))) == 1


def test_reordering_gathers_like_documents_and_keeps_their_names(tmp_path):
    rng = random.Random(0)
    texts = [" ".join(f"t{row * 7919 % 16}w{rng.randrange(60)}" for _ in range(20)) for row in range(4000)]
    plain = gapindex.build(texts, tmp_path / "plain", codec="adaptive", detail="positions")
    gapindex.build(texts, tmp_path / "later", detail="positions")
    gapindex.compact(tmp_path / "later", reorder=True, codec="adaptive")
    index = gapindex.build(texts, tmp_path / "reordered", codec="adaptive", detail="positions", reorder=True)
    assert stored_lists(tmp_path / "later") == stored_lists(tmp_path / "reordered")
    assert sum(index.terms()["nbytes"].to_pylist()) < 0.6 * sum(plain.terms()["nbytes"].to_pylist())
    moved = [texts[int(name)] for name in index.names(range(len(index)))]
    assert lists_of(index) == inverted(moved)
    assert index.frequencies("t3w7").tolist() == [count for text in moved if (count := text.split().count("t3w7"))]
    phrase = " ".join(texts[5].split()[:2])
    assert index.search(f'"{phrase}"').tolist() == [
        row for row, text in enumerate(moved) if f" {phrase} " in f" {text} "
    ]


@pytest.mark.parametrize("options", [{}, {"reorder": True, "detail": "positions"}])
@pytest.mark.parametrize("texts", [[], [""], ["a"]])
def test_next_to_nothing(path, texts, options):
    index = gapindex.build(texts, path, **options)
    index.check()
    assert len(index) == index.count("NOT b") == len(index.documents()) == len(texts)
    assert (len(index.terms()), index.count("a*"), index.names([])) == (texts.count("a"), texts.count("a"), [])


def test_a_repeated_id_names_both_lines(tmp_path, path):
    file = tmp_path / "records.jsonl"
    file.write_text("".join(json.dumps({"id": name, "text": "a"}) + "\n\n" for name in ["007", "7", "007"]))
    with pytest.raises(CorpusError, match=r"line 5.*'007'.*line 1"):
        gapindex.build(file, path)
    assert not path.exists()


def test_repeats_are_found_in_several_passes_and_equal_hashes_are_none(path, monkeypatch):
    pairs = [(f"n{row}", "") for row in range(130_000)]
    with pytest.raises(CorpusError, match=r"item 130000.*'n77'.*item 77"):
        gapindex.build([*pairs, ("n77", "")], path, memory_mb=1)
    hashes = repeated_names.hashes_of
    monkeypatch.setattr(repeated_names, "hashes_of", lambda names: hashes(names) % 3)
    assert len(gapindex.build(pairs[:50], path)) == 50


def test_a_corpus_that_is_there_twice(path):
    pairs = [(f"n{row}", "") for row in range(20_000)]
    with pytest.raises(CorpusError, match=r"item 2\d{4}: the id"):
        gapindex.build(pairs * 2, path)


def test_problems_are_rows_or_with_strict_errors(tmp_path):
    (tmp_path / "image.png").write_bytes(b"\x89PNG\0\0\0")
    (tmp_path / "text").write_text("fig")
    index = gapindex.build(tmp_path, tmp_path / "inside.idx")
    assert index.problems().select(["name", "reason"]).to_pylist() == [{"name": "image.png", "reason": "binary"}]
    assert len(gapindex.build(tmp_path, tmp_path / "inside.idx", overwrite=True)) == 1
    with pytest.raises(CorpusError, match=r"image\.png: binary"):
        gapindex.build(tmp_path, tmp_path / "inside.idx", overwrite=True, strict=True)


def test_any_name_comes_back_as_it_went_in(tmp_path, path):
    names = [os.fsdecode(b"caf\xe9"), "\ufffddce9", "\ufffd", "\ud800", "a\nb", "[red]"]
    assert gapindex.build(dict.fromkeys(names, "fig"), path).names([5, 0, 1, 2, 3, 4, 0]) == [
        names[5],
        *names[:5],
        names[0],
    ]
    assert gapindex.delete(names[:1], path).deleted == 1
    assert gapindex.open(path).names(range(5)) == names[1:]


def test_progress_reaches_the_total(path, notes):
    calls = []
    gapindex.build(notes, path, progress=lambda done, total: calls.append((done, total)))
    assert calls[-1] == (sum(file.stat().st_size for file in notes.rglob("*.*")),) * 2


@pytest.mark.parametrize("option", [{"codec": "zip"}, {"detail": "all"}, {"threads": 0}, {"memory_mb": 0}])
def test_a_wrong_argument(path, option):
    with pytest.raises(ValueError, match=next(iter(option))):
        gapindex.build(["a"], path, **option)


def test_building_and_searching_import_nothing_slow(path, notes):
    script = f"""import sys, gapindex
index = gapindex.build({str(notes)!r}, {str(path)!r})
index.names(index.search("rice"))
print(*(name for name in ("pandas", "matplotlib", "rich", "distributed") if name in sys.modules))"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "\n"
