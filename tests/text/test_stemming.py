import sys

import pytest
import Stemmer

import gapindex
from gapindex import GapindexError, Prefix, QueryError, Term

WORDS = {
    "portuguese": "informação informações informacao nação nações país países avó avô",
    "russian": "новая новый новые новой ёлка елка ёлки мой мои",
    "french": "créé créée créer cree élève élèves élevé",
}


@pytest.mark.parametrize("language", WORDS)
@pytest.mark.parametrize("detail", ["docs", "positions"])
def test_folding_accents_loses_no_hit_of_the_stemmers_nor_of_its_own(tmp_path, language, detail):
    words = WORDS[language].split()
    texts = [f"x {word} y" for word in words]
    both = gapindex.build(texts, tmp_path / "both", stemmer=language, fold_accents=True, detail=detail)
    folded = gapindex.build(texts, tmp_path / "folded", fold_accents=True)
    stems = Stemmer.Stemmer(language).stemWords(words)
    both.check()
    for word, stem in zip(words, stems, strict=True):
        plain = folded.explain(word).split()[0]
        found = set(both.search(f'"x {word} y"' if detail == "positions" else word).tolist())
        assert found >= {row for row, other in enumerate(stems) if other == stem} | set(folded.search(word).tolist())
        assert set(both.search(plain).tolist()) >= set(folded.search(plain).tolist())
        assert len(found) < len(words)
    assert both.documents()["length"].to_pylist() == [None if detail == "docs" else 3] * len(words)


@pytest.mark.parametrize("fold_accents", [False, True])
def test_a_prefix_finds_the_word_itself(path, fold_accents):
    texts = ["running fast", "so happy", "happyish", "cafés", "run"]
    index = gapindex.build(texts, path, stemmer="english", fold_accents=fold_accents, detail="positions")
    found = [index.search(query).tolist() for query in ("running*", Prefix("happy"), '"so happy"*', "cafés*")]
    assert found == [[0, 4], [1, 2], [1], [3]]


class Older(Stemmer.Stemmer):
    def stemWords(self, words):
        return [stem[:7] for stem in super().stemWords(words)]


@pytest.mark.parametrize(("name", "other"), [("version", lambda: "1.9.0"), ("Stemmer", Older)])
def test_another_stemmer_is_refused_and_not_misread(path, monkeypatch, name, other):
    with monkeypatch.context() as patch:
        patch.setattr(Stemmer, name, other)
        assert gapindex.build(["university", "fig"], path, stemmer="english").count("university") == 1
    index = gapindex.open(path)
    for query in ("university", Term("university"), "univ*"):
        with pytest.raises(QueryError, match=r"pip install 'PyStemmer==.*build the index again"):
            index.count(query)
    with pytest.raises(GapindexError, match="PyStemmer"):
        gapindex.add(["added"], path)
    assert index.postings("fig").tolist() == [1]
    gapindex.delete("0", path)
    gapindex.compact(path)


def test_a_wildcard_needs_no_stemmer(path, monkeypatch):
    gapindex.build(["woman"], path, stemmer="english")
    monkeypatch.setitem(sys.modules, "Stemmer", None)
    assert gapindex.open(path).count("wom*n") == 1
