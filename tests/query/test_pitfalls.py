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
        ('"fig kiwi"~2', '"fig kiwi" AND 2', "NEAR/2"),
        ("NEAR(fig kiwi, 3)", "near AND fig AND kiwi AND 3", "NEAR/3"),
        ("fig ADJ3 kiwi", "fig AND adj3 AND kiwi", "NEAR/2 "),
        ("fig PRE kiwi", "fig AND pre AND kiwi", "PRE/10"),
        ("fig ~1", "fig AND 1", "right after"),
        ("(fig)~1", "fig AND 1", "right after"),
        ("fig W/3 kiwi", 'fig AND "w 3" AND kiwi', "NEAR/3"),
        ("fig-ADJ3 kiwi", '"fig adj3" AND kiwi', "write"),
        ("fig-NEAR(kiwi)", '"fig near" AND kiwi', "write"),
        ("ki?i", '"ki i"', "any characters"),
        ("[fig TO kiwi]", "fig AND to AND kiwi", "a range follows"),
        ("{fig TO kiwi}", "fig AND to AND kiwi", "a range follows"),
        ("[ fig TO kiwi]", "fig AND to AND kiwi", "a range follows"),
        ("[1 to 3 ]", "1 AND to AND 3", "a range follows"),
        ('"fig ki*"', '"fig ki"', r'write "fig ki"\*'),
        ("“fi* kiwi”", '"fi kiwi"', r"write fi\* PRE/0 kiwi"),
        ('"*wi"', "wi", r"write \*wi"),
        ("fig or kiwi", "fig AND or AND kiwi", "the operator is OR"),
        ('(fig)or"kiwi"', "fig AND or AND kiwi", "the operator is OR"),
        ("fig or 3", "fig AND or AND 3", "the operator is OR"),
        ("fig And kiwi", "fig AND and AND kiwi", "the operator is AND"),
        ("fig not kiwi", "fig AND not AND kiwi", "the operator is NOT"),
        ("not(fig)", "not AND fig", "the operator is NOT"),
        ("fig adj3 kiwi", "fig AND adj3 AND kiwi", "NEAR/2 "),
        ("fig adj kiwi", "fig AND adj AND kiwi", "phrase"),
        ("fig NEAR kiwi", "fig AND near AND kiwi", "NEAR/10"),
        ("fig NEAR4 kiwi", "fig AND near4 AND kiwi", "NEAR/4"),
        ("fig near/4 kiwi", 'fig AND "near 4" AND kiwi', "NEAR/4"),
        ("kiw$", "kiw", "any characters"),
        ('"fig kiw$2"', '"fig kiw 2"', "any characters"),
        ("ki#i", '"ki i"', "any characters"),
        ("kiw%", "kiw", "any characters"),
        ("ki?w*", '"ki w*"', "any characters"),
        ("fig[tiab]", '"fig tiab"', "field:word"),
        ('"fig" [MeSH Terms]', "fig AND mesh AND terms", "field:word"),
        ("fig.ti,ab.", '"fig ti ab"', "field:word"),
        ("(fig).mp.", "fig AND mp", "field:word"),
        ("fig*^2", '"fig* 2"', "boost"),
        ("/fig/", "fig", "Regex"),
        ("/ki?wi/", '"ki wi"', "Regex"),
        ("path:fig", '"path fig"', r"fields=\['path'\]"),
        ('-title:"fig"', "NOT title AND fig", r"fields=\['title'\]"),
        ("fig~,", "fig", "fuzzy"),
        ("fig^2", '"fig 2"', "boost"),
        ("ship 🚀", "ship", "tokenizer"),
        ('"ship🚀"', "ship", "tokenizer"),
    ],
)
def test_foreign_syntax_keeps_its_result_and_warns(index, query, read_as, remedy):
    with pytest.warns(GapindexWarning, match=remedy) as caught:
        found = index.search(query).tolist()
    assert [(f"`{read_as}`" in str(each.message), each.filename) for each in caught] == [(True, __file__)]
    with warnings.catch_warnings(action="ignore"):
        assert found == index.search(read_as.replace('*"', '"*')).tolist()


@pytest.mark.parametrize(
    "query",
    [
        *("salt & pepper", "fig && kiwi", "fig!", "fig! kiwi", "fig, kiwi?", "a != b", "~/fig", "x^y", "2^8", "f(x)"),
        *("note: fig", "std::vector", "12:30", "https://example.org/a/", "doi:10.1000/1", "C:\\fig", "a[i]", "[sic]"),
        *("/usr/lib/", "fig/kiwi", "and/or", "run.sh", "fig.txt.", "US$", "C#", "50%", "p<0.05", "fig -5", '"2*3"'),
        *("or", "not", '"to be or not to be"', '"or" fig', "fig OR or OR kiwi", "fig -not", "not OR fig", "or*"),
        *("fig NEAR/3 kiwi", "fig NEAR/1000 kiwi, a", "NEAR", "adjust nearly", '"fig ki"*', "*ology", "фига киви"),
        *("fig near kiwi", "near(fig)", '"fig | kiwi"', "20°C", "Acme™ ©", "$5", "isn’t — é", "a.php?b=1", "10㎏"),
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
    "query", ["title:NEAR(fig kiwi, 3)", "fig title:ADJ3 kiwi", "title:fig~,", "title:(fig | kiwi)"]
)
def test_foreign_syntax_after_a_field_warns(path, query):
    index = gapindex.build([{"title": "fig", "text": "kiwi"}], path, text_field="text", fields="title")
    with pytest.warns(GapindexWarning, match="is not syntax"):
        index.count(query)


@pytest.mark.parametrize(
    ("query", "hits", "remedy"),
    [
        ("year:>2003", [0], "no ranges"),
        ("year:<=2003", [0], "no ranges"),
        ("year:(>2003)", [0], "no ranges"),
        ("year:2003..2005", [], "no ranges"),
        ("year=2003", [], "write year:value"),
        ("year == 2003", [], "write year:value"),
        ("year!=2003", [], "write NOT year:value"),
        ("year>2003", [], "year:>2000"),
        ("year:[2003 TO 2005]", [], "no ranges"),
        ("temp:-5", [1], "means NOT.*-temp:5"),
        ("temp:(-5)", [1], "means NOT"),
    ],
)
def test_a_number_in_a_text_field_warns(path, query, hits, remedy):
    records = [{"text": "a", "year": 2003, "temp": -5}, {"text": "a", "year": 2004, "temp": 7}]
    index = gapindex.build(records, path, fields=["year", "temp"])
    with pytest.warns(GapindexWarning, match=remedy):
        assert index.search(query).tolist() == hits
    with warnings.catch_warnings(action="error"):
        assert index.search("-temp:5 year:2004 temp:-a").tolist() == [1]


def test_the_advice_for_adj_finds_what_adj_means(path):
    """ADJ3 allows the second word to be the third after the first, and no further."""
    index = gapindex.build(["a x x b", "a x x x b"], path, detail="positions")
    with pytest.warns(GapindexWarning) as caught:
        index.count("a ADJ3 b")
    assert index.search(str(caught[0].message).partition("; write ")[2]).tolist() == [0]


def test_imported_terms_warn_of_capitals_and_punctuation(path, tmp_path):
    gapindex.build([["whale", "oil"], ["Ahab", "c++"]], path, detail="freqs")
    gapindex.export_index(path, tmp_path / "a.ciff")
    index = gapindex.import_index(tmp_path / "a.ciff", tmp_path / "imported")
    with pytest.warns(GapindexWarning, match="'Whale' finds nothing.*write 'whale'"):
        assert len(index.rank("Whale oil?")[0]) == 0
    with pytest.warns(GapindexWarning, match="write 'oil'"):
        assert index.count("whale oil?") == 0
    with warnings.catch_warnings(action="error"):
        assert sorted(index.rank("whale Ahab c++ absent")[0]) == [0, 1]
        assert len(gapindex.open(tmp_path / "imported", tokenizer=lambda text: text.lower().split()).rank("Whale")[0])
