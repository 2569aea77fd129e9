import warnings

import pytest

import gapindex
from gapindex import GapindexWarning, Term

TEXTS = ["fig kiwi", "fig", "kiwi", "ship", "near fig kiwi 3 2"]


@pytest.fixture(scope="module")
def index(tmp_path_factory):
    return gapindex.build(TEXTS, tmp_path_factory.mktemp("index"), detail="positions")


@pytest.mark.parametrize(
    ("query", "read_as", "remedy"),
    [
        ("fig || kiwi", "fig AND kiwi", "OR"),
        ("fig|kiwi", '"fig kiwi"', "OR"),
        ("kiwi !fig", "kiwi AND fig", "NOT"),
        ("kiwi ! (fig)", "kiwi AND fig", "NOT"),
        ("kiwi & ~fig", "kiwi AND fig", "NOT"),
        ('"fig kiwi"~2', '"fig kiwi" AND 2', "write"),
        ("NEAR(fig kiwi, 3)", "near AND fig AND kiwi AND 3", "write"),
        ("fig ADJ3 kiwi", "fig AND adj3 AND kiwi", "write"),
        ("fig W/3 kiwi", 'fig AND "w 3" AND kiwi', "write"),
        ("fig-ADJ3 kiwi", '"fig adj3" AND kiwi', "write"),
        ("fig-NEAR(kiwi)", '"fig near" AND kiwi', "write"),
        ("ki?i", '"ki i"', "any characters"),
        ("[fig TO kiwi]", "fig AND to AND kiwi", "ranges"),
        ("{fig TO kiwi}", "fig AND to AND kiwi", "ranges"),
        ("fig~", "fig", "fuzzy"),
        ("fig^2", '"fig 2"', "boost"),
        ("ship 🚀", "ship", "tokenizer"),
        ('"ship🚀"', "ship", "tokenizer"),
    ],
)
def test_foreign_syntax_keeps_its_result_and_warns(index, query, read_as, remedy):
    with pytest.warns(GapindexWarning, match=remedy) as caught:
        assert index.search(query).tolist() == index.search(read_as).tolist()
    assert [(f"`{read_as}`" in str(each.message), each.filename) for each in caught] == [(True, __file__)]


@pytest.mark.parametrize(
    "query",
    [
        *("salt & pepper", "fig && kiwi", "fig!", "fig! kiwi", "fig, kiwi?", "a != b", "~/fig", "x^y", "2^8", "f(x)"),
        *("fig NEAR kiwi", "near(fig)", '"fig | kiwi"', "20°C", "Acme™ ©", "$5", "isn’t — é", "a.php?b=1", "10㎏"),
        Term("fig|kiwi"),
    ],
)
def test_ordinary_punctuation_is_quiet(index, query):
    with warnings.catch_warnings(action="error"):
        index.count(query)


def test_a_tokeniser_of_the_users_decides_for_itself(path):
    with warnings.catch_warnings(action="error"):
        assert gapindex.build(["a|b 🚀"], path, tokenizer=str.split).count("a|b 🚀") == 1


@pytest.mark.parametrize(
    "query", ["title:NEAR(fig kiwi, 3)", "fig title:ADJ3 kiwi", "title:fig~", "title:(fig | kiwi)"]
)
def test_foreign_syntax_after_a_field_warns(path, query):
    index = gapindex.build([{"title": "fig", "text": "kiwi"}], path, text_field="text", fields="title")
    with pytest.warns(GapindexWarning, match="is not syntax"):
        index.count(query)
