"""Fuzzy words and suggestions, against rapidfuzz's distance over the whole dictionary."""

import pickle
import random
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rapidfuzz.distance import OSA

import gapindex
from gapindex import Field, Fuzzy, GapindexWarning, Near, QueryError, Term
from gapindex.text.compiled import EditMatcher

LETTERS = "abcdéя𐐨"  # These take one, two and four bytes.
words = st.text(LETTERS, min_size=1, max_size=9)


def within(word, distance, vocabulary):
    return {other for other in vocabulary if OSA.distance(word, other, score_cutoff=distance) <= distance}


@settings(max_examples=2000)
@given(st.text("abé\0", max_size=8), st.text("abé\0", max_size=8), st.integers(0, 2))
def test_edits_are_counted_as_rapidfuzz_does(word, term, most):
    assert EditMatcher(word.encode(), most).edits(term.encode()) == OSA.distance(word, term, score_cutoff=most)


@pytest.fixture(scope="module", params=["golomb", "adaptive", "changed"])
def built(request, tmp_path_factory):
    """The dictionary has many blocks. Give the index, and each live document's words in the text and in the title."""
    rng, path = random.Random(1), tmp_path_factory.mktemp("index")
    rows = [["".join(rng.choices(LETTERS, k=rng.randint(1, 8))) for _ in range(5)] for _ in range(5000)]
    records = [{"text": " ".join(row[:4]), "title": row[4], "tag": row[4]} for row in rows]
    options = {"detail": "positions", "fields": {"title": "text", "tag": "keyword"}}
    if request.param != "changed":
        return gapindex.build(records, path, codec=request.param, **options), rows
    gapindex.build(records[:4000], path, **options)
    gapindex.add(records[4000:], path)
    gapindex.delete(list(map(str, range(0, 5000, 7))), path)
    return gapindex.open(path), [row for number, row in enumerate(rows) if number % 7]


@settings(max_examples=60)
@given(words, st.sampled_from([0, 1, 2, None]))
def test_it_matches_every_close_term_and_no_other(built, word, distance):
    index, rows = built
    allowed = (0, 0, 0, 1, 1, 1, 2)[min(len(word), 6)] if distance is None else distance
    close, text = (
        within(word, allowed, {each for row in rows for each in row}),
        f"{word}~{'' if distance is None else distance}",
    )
    expected = [number for number, row in enumerate(rows) if close.intersection(row[:4])]
    assert index.search(text).tolist() == index.search(Fuzzy(word, distance)).tolist() == expected
    in_title = [number for number, row in enumerate(rows) if row[4] in close]
    for field in ("title", "tag"):
        assert index.search(f"{field}:{text}").tolist() == in_title
        assert index.search(Field(field, Fuzzy(word, distance))).tolist() == in_title
    beside = [n for n, row in enumerate(rows) if any(row[i] in close and row[i + 1] == "a" for i in range(3))]
    assert index.search(Near(Fuzzy(word, distance), Term("a"), distance=0, ordered=True)).tolist() == beside
    sample = " ".join(sorted(close)[:5] + rows[0])
    assert [sample[start:end] for start, end in index.highlight(text, sample)] == [
        w for w in sample.split() if w in close
    ]


@settings(max_examples=40)
@given(words)
def test_suggestions_are_the_nearest_and_then_the_commonest(built, word):
    index, rows = built
    for field, columns in {None: slice(4), "title": slice(4, 5), "tag": slice(4, 5)}.items():
        df = Counter(each for row in rows for each in set(row[columns]))
        expected = sorted(within(word, 2, df), key=lambda each: (OSA.distance(word, each), -df[each], each))
        assert index.suggest(word, top=None, field=field) == expected
        assert index.suggest(word, field=field) == expected[:5]


def test_a_stemmed_index_matches_and_suggests_words(path):
    texts = ["Evaluating studies", "an evaluation", "evils", "studied", "stuck"]
    index = gapindex.build(texts, path, stemmer="english")
    assert index.search("evalauting~1").tolist() == [0, 1]
    assert index.search("evalu~1").tolist() == index.search("evaluates~1").tolist() == [0, 1]
    assert index.search("evalo~1").tolist() == [], "the stem is no word"
    assert index.suggest("Studeis") == ["studies", "studied"]
    assert index.highlight("evalauting~1", "Evaluating is evaluation") == [(0, 10), (14, 24)]


def test_each_longer_token_of_a_word_may_be_misspelt(path):
    index = gapindex.build(["spin_lock", "lock spin", "isn't", "isn's", "图书馆"], path, detail="positions")
    assert index.search("spni_lokc~1").tolist() == [0]
    assert index.search("ins't~1").tolist() == [2]
    with pytest.warns(GapindexWarning, match="matched exactly"):
        assert index.search("图书馆~1").tolist() == [4]


def test_the_users_own_token_keeps_its_tilde(path):
    index = gapindex.build(["HEAD~1", "HEAP", "HEAD"], path, tokenizer=str.split)
    assert (index.search("HEAD~1").tolist(), index.search("HEAT~1").tolist()) == ([0], [1, 2])


@pytest.mark.parametrize(("query", "message"), [("fig~3", "~1 or ~2"), ("fig~0.8", "~1 or ~2"), ("fi*g~1", "both")])
def test_what_cannot_be_meant_is_an_error(path, query, message):
    with pytest.raises(QueryError, match=f"{message}.* at position 5"):
        gapindex.build(["fig"], path).search(f"plum {query}")


def test_a_tilde_that_is_no_fuzzy_word(path):
    index = gapindex.build(["10~20 fig", "fig 3"], path)
    assert (index.search("fig =~").tolist(), index.search('"fig"').tolist()) == ([0, 1], [0, 1])
    for query in ("10~20", "fig~3,"):
        with pytest.warns(GapindexWarning, match="a fuzzy word ends in"):
            assert index.count(query) == 1


def test_the_object_and_bad_arguments(path):
    assert (repr(Fuzzy("a")), repr(pickle.loads(pickle.dumps(Fuzzy("a", 1))))) == (
        "Fuzzy('a')",
        "Fuzzy('a', distance=1)",
    )
    for distance in (3, -1, 0.5, True, "1"):
        with pytest.raises(ValueError, match="0, 1 or 2"):
            Fuzzy("a", distance)
    index = gapindex.build(["fig"], path)
    assert index.suggest("?") == []
    with pytest.raises(QueryError, match="one word"):
        index.suggest("fig plum")
