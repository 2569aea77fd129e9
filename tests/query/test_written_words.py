"""On a stemmed index, a pattern finds at least what it finds without the stemmer."""

import random
import shutil
import warnings
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gapindex
from gapindex import Field, Fuzzy, GapindexWarning, Near, Prefix, Regex, Term, Wildcard
from gapindex.indexing import vocabulary

# The stemmers cut endings, change the last letter or one in the middle, and in Arabic cut the start.
PARTS = {
    "english": ("", "evalu bi d happ random ge stud", "ate ating ation ology ying iness ised y ies s"),
    "german": ("", "häus bäum groß mütt straß", "er ern en e in innen"),
    "portuguese": ("", "inform educ açúc cora", "ação ações acao ando ável ar"),
    "arabic": ("ال وال بال", "كتاب علم درس", "ات ون ها ين"),
}


def make_texts(language):
    rng, (starts, middles, ends) = random.Random(1), (["", *part.split()] for part in PARTS[language])
    letters = sorted(set("".join(middles)))

    def word():
        infix = "".join(rng.choices(letters, k=rng.choice([0, 0, 2, 3])))
        return rng.choice(starts) + rng.choice(middles[1:]) + infix + rng.choice(ends)

    return [[word() for _ in range(4)] for _ in range(4000)]


@pytest.fixture(scope="module", params=list(PARTS))
def pair(request, tmp_path_factory):
    """Give the rows, and the index without the stemmer and with it. The second has been added to and merged."""
    rows, folder = make_texts(request.param), tmp_path_factory.mktemp("pair")
    records = [{"text": " ".join(row[:3]), "title": row[3]} for row in rows]
    options = {"detail": "positions", "fields": "title", "fold_accents": request.param == "portuguese"}
    gapindex.build([*records[:1500], {"text": "gone"}], folder / "stemmed", stemmer=request.param, **options)
    gapindex.delete("1500", folder / "stemmed")
    gapindex.add(records[1500:3900], folder / "stemmed")
    gapindex.compact(folder / "stemmed")
    gapindex.add(records[3900:], folder / "stemmed")
    (stemmed := gapindex.open(folder / "stemmed")).check()
    return rows, gapindex.build(records, folder / "plain", **options), stemmed


@settings(max_examples=40)
@given(st.integers(0, 3999), st.integers(1, 9))
def test_nothing_is_lost_and_every_hit_is_highlighted(pair, row, cut):
    rows, plain, stemmed = pair
    word, following = rows[row][:2]
    patterns = [Prefix(word[:cut]), Wildcard(f"*{word[-cut:]}"), Wildcard(f"?{word[1:]}"), Fuzzy(word[1:] or word, 1)]
    patterns.append(Regex(f".*{plain.suggest(word)[0][-cut:]}"))
    for query in [
        *patterns,
        *(Field("title", each) for each in patterns),
        Near(patterns[0], Term(following), distance=0),
    ]:
        found = stemmed.search(query).tolist()
        assert set(found) >= set(plain.search(query).tolist()), query
        for id in found[:: len(found) // 2 + 1]:
            assert stemmed.highlight(query, rows[id][3] if isinstance(query, Field) else " ".join(rows[id][:3])), query
    assert set(stemmed.suggest(word, top=None)) == set(plain.suggest(word, top=None))


def test_a_word_leads_to_its_own_stem_alone(path):
    index = gapindex.build(
        ["evaluated", "evaluation", "evil", "biology", "biological", "randomised"], path, stemmer="english"
    )
    found = {
        query: index.search(query).tolist() for query in ("evaluat*", "evaluati*", "*ology", "randomi*", "evaluatx*")
    }
    assert found == {"evaluat*": [0, 1], "evaluati*": [0, 1], "*ology": [3, 4], "randomi*": [5], "evaluatx*": []}
    assert index.search(Prefix("evaluat", exact=True)).tolist() == []
    assert sum(index.sizes().values()) == index.info()["bytes"]


def test_spills_threads_and_merges_store_the_same_words(tmp_path, monkeypatch):
    texts = [" ".join(row) for row in make_texts("english")] * 60
    gapindex.build(texts, tmp_path / "a", stemmer="english", threads=1)
    monkeypatch.setattr(vocabulary, "_FEW_WORDS", 100)
    gapindex.build(texts, tmp_path / "b", stemmer="english", threads=3, memory_mb=1)
    gapindex.build(["zebras", *texts[:1000]], tmp_path / "c", stemmer="english")
    gapindex.add(texts[1000:], tmp_path / "c")
    gapindex.delete("0", tmp_path / "c")
    gapindex.compact(tmp_path / "c")
    stored = [file.read_bytes() for file in tmp_path.glob("*/segments/*/words.bin")]
    assert stored == stored[:1] * 3


@pytest.mark.parametrize("text", ["", "?"])
def test_an_index_without_any_word(path, text):
    with warnings.catch_warnings(action="error"):
        index = gapindex.build([text], path, stemmer="english")
        index.check()
        assert (index.count("a* OR *a OR abc~"), index.suggest("abc")) == (0, [])


def test_an_older_index_warns_until_it_is_built_again(path):
    shutil.copytree(Path(__file__).parents[1] / "fixtures" / "format-1-stemmed.idx", path)
    for change in (lambda: None, lambda: gapindex.add({"new": "evaluated"}, path), lambda: gapindex.compact(path)):
        change()
        index = gapindex.open(path)
        for query in ("evaluat*", "*ology", "runing~1", Regex("ev.*")):
            with pytest.warns(GapindexWarning, match="without keeping its words"):
                index.count(query)
        with warnings.catch_warnings(action="error"):
            index.count(Term("evaluated") | Prefix("evalu", exact=True))


@pytest.mark.parametrize("query", ["runn*", "*nning", "runnin~1", "title:runn*"])
def test_a_word_in_one_segment_finds_its_stem_in_another(tmp_path, query):
    first, second = ([{"text": word, "title": word}] for word in ("running", "runs"))
    gapindex.build(first * 20, tmp_path / "index", stemmer="english", fields="title")
    gapindex.add(second, tmp_path / "index")
    index = gapindex.open(tmp_path / "index")
    assert (index.info()["segments"], index.count(query)) == (2, 21)
