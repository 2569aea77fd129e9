import pickle

import pytest

import gapindex
from gapindex import CorpusError, Phrase, Prefix, QueryError, Term


def hits(path, query, **options):
    return gapindex.open(path, **options).search(query).tolist()


@pytest.mark.parametrize(
    ("option", "query", "without", "with_it"),
    [
        ({"fold_accents": True}, "cafe", [1], [0, 1]),
        ({"fold_accents": True}, "CAFÉ", [0], [0, 1]),
        ({"case_sensitive": True}, "Spin", [0, 1], [1]),
        ({"underscore": True}, "spin_lock", [0, 1], [0]),
        ({"stemmer": "english"}, "runs", [1], [0, 1]),
    ],
)
def test_an_option_is_stored_and_applied_to_queries(path, option, query, without, with_it):
    texts = ["café spin_lock running", "cafe lock Spin runs"]
    gapindex.build(texts, path)
    assert hits(path, query) == without
    gapindex.build(texts, path, overwrite=True, **option)
    assert hits(path, query) == hits(path, Term(query)) == with_it


def test_words_with_one_stem_share_a_list_with_all_their_positions(path):
    index = gapindex.build(["runs running dogs ran run", "dog runs"], path, stemmer="english", detail="positions")
    assert index.terms()["term"].to_pylist() == ["dog", "ran", "run"]
    assert index.frequencies("run").tolist() == [3, 1]
    assert index.search('"run dog"').tolist() == [0]
    assert index.count(Term("runs", exact=True)) == 0


def test_an_unknown_stemmer_is_refused_before_anything_is_written(path):
    with pytest.raises(ValueError, match=r"klingon.*english"):
        gapindex.build(["a"], path, stemmer="klingon")
    with pytest.raises(TypeError, match="language"):
        gapindex.build(["a"], path, stemmer=True)
    assert not path.exists()


def test_a_tokeniser_of_the_users_is_needed_for_text_queries(path):
    index = gapindex.build(["C++ C#", "c++"], path, tokenizer=str.split)
    assert index.search("C++").tolist() == pickle.loads(pickle.dumps(index)).search("C++").tolist() == [0]
    assert hits(path, "c++", tokenizer=str.split) == hits(path, Term("c++")) == [1]
    with pytest.raises(QueryError, match="tokenizer="):
        hits(path, "c++")
    with pytest.raises(CorpusError, match="tokenizer="):
        gapindex.add(["more"], path)


def test_token_lists_are_indexed_as_they_are(path):
    index = gapindex.build([["New York", "a\0", "x" * 40], ["a", "New York"], []], path, detail="positions")
    assert index.terms()["term"].to_pylist() == ["New York", "a", "a\0", "x" * 40]
    assert index.search(Phrase("a", "New York")).tolist() == [1]
    assert index.search(Prefix("New ")).tolist() == [0, 1]


def test_an_index_has_the_users_tokens_or_its_own(path):
    gapindex.build([["a"]], tokens := path.parent / "tokens")
    with pytest.raises(CorpusError, match="token"):
        gapindex.add(["b c"], tokens)
    gapindex.build(["b c"], path)
    gapindex.add([["New York"]], path)  # among texts, a list is several texts
    assert gapindex.open(path).search("york").tolist() == [1]
    with pytest.raises(ValueError, match="built-in"):
        gapindex.open(path, tokenizer=str.split)


def test_a_token_that_is_not_text_is_refused(path):
    with pytest.raises(CorpusError, match="surrogate"):
        gapindex.build([["a\udc80"], ["a?"]], path)


def test_a_tokeniser_that_returns_a_string_is_refused(path):
    with pytest.raises(TypeError, match="list of str"):
        gapindex.build(["a b"], path, tokenizer=str.lower)


def test_a_long_token_is_dropped_and_counted(path):
    index = gapindex.build({"a": f"fig {'x' * 256} plum {'é' * 128} {'y' * 255}"}, path, detail="positions")
    assert index.terms()["term"].to_pylist() == ["fig", "plum", "y" * 255]
    assert index.problems().select(["name", "detail"]).to_pylist() == [
        {"name": "a", "detail": "2 over 255 bytes dropped"}
    ]
    assert index.count('"fig plum"') == 0
    with pytest.raises(QueryError, match="255"):
        index.count("x" * 256)
