import datetime
import decimal
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest

import gapindex
from gapindex import Field, GapindexWarning, Near, Phrase, Prefix, QueryError, Range, Regex, Term, Wildcard

ROWS = [
    {"text": "fig", "title": "Rice", "tags": ["C++", "docs/a.pyx"], "unit price": 19.99, "t": -5, "day": "2024-03-05"},
    {"text": "fig", "title": "???", "tags": ["C#", "Running"], "unit price": 99.19, "t": 5, "day": "2024-05-03"},
    {"text": "plum", "tags": ["c++", "Machine Learning"], "t": [0, 7], "day": "2024-03-31T23:59:59.999999"},
    {
        "text": "plum",
        "title": "",
        "tags": ["a?b", "<x@y>", "Straße"],
        "unit price": 20,
        "day": "1969-12-31T23:00-02:00",
    },
    {"text": "kiwi", "title": "1999", "tags": ["axb", "<18", " OR "], "t": float("nan"), "day": "1812-06-24"},
]
KINDS = {"title": "text", "tags": "keyword", "unit price": "number", "t": "number", "day": "date"}


@pytest.fixture(scope="module", params=["docs", "positions"])
def index(request, tmp_path_factory):
    return gapindex.build(ROWS, tmp_path_factory.mktemp("typed"), fields=KINDS, stemmer="english", detail=request.param)


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ('tags:"c++"', [0, 2]),
        ("tags:C#", [1]),
        ("tags:c", []),
        ("tags:run", []),
        ("tags:running", [1]),
        ("tags:STRASSE", [3]),
        ('tags:"machine learning"', [2]),
        ("tags:machine", []),
        ('tags:"Machine l"*', [2]),
        ('tags:"machine*"', []),
        ("tags:docs/*", [0]),
        ("tags:*.PYX", [0]),
        ("tags:a?*b", [3]),
        ("tags:*?b", [3]),
        ("tags:<x@y>", [3]),
        ('tags:"<18"', [4]),
        ("tags:OR", [4]),
        ("tags:(C# OR axb)", [1, 4]),
        ("tags:(c++ -docs/*)", [2]),
        ("tags:(c++ t:>0) plum", [2]),
        ("tags:-c++", [1, 3, 4]),
        ("tags:[c# TO c++}", [1]),
        ('"unit price":19.99', [0]),
        ('"unit price":<20', [0]),
        ("“unit price”: <= 20", [0, 3]),
        ('-"unit price":*', [2, 4]),
        ('"unit price":{19.99 TO *}', [1, 3]),
        ('"unit price":[1e1 to 2,000.5]', [0, 1, 3]),
        ('"unit price":[20 TO 5]', []),
        ("t:-5", [0]),
        ("t:+5", [1]),
        ("-t:5", [0, 2, 3, 4]),
        ("t:(-5 OR 7)", [0, 2]),
        ("t:(NOT 5)", [0, 2, 3, 4]),
        ("t:-[-5 TO 0]", [1, 3, 4]),
        ("t:[1 TO 6]", [1]),
        ("t:(>1 <6)", [1, 2]),
        ("t:>-inf", [0, 1, 2]),
        ("t:*", [0, 1, 2]),
        ("day:2024-03-05", [0]),
        ("day:2024-03", [0, 2]),
        ("day:2024", [0, 1, 2]),
        ("day:>2024-03", [1]),
        ("day:>=2024-03", [0, 1, 2]),
        ("day:<2024-03", [3, 4]),
        ("day:<=2024-03", [0, 2, 3, 4]),
        ("day:{2024-02 TO 2024-05}", [0, 2]),
        ("day:1970-01-01", [3]),
        ("day:<1970", [4]),
        ("day:1970-01-01T03:00+02:00", [3]),
        ("day:1970-01-01 01:00 plum", [3]),
        ("day:>2024-03-31T23:59:59", [1, 2]),
        ('day:["5 Mar 2024" TO 2024-03-31 12:00]', [0]),
        ("title:*", [0, 1, 4]),
        ("fig NOT title:*", []),
        ("title:(* -rice)", [1, 4]),
        (Field("tags", Term("C++")), [0, 2]),
        (Field("tags", Term("C++", exact=True)), []),
        (Field("tags", Phrase("machine", "learning") | Prefix("DOCS/")), [0, 2]),
        (Field("tags", Wildcard("A?B")), [3, 4]),
        (Field("tags", Regex(r"C\W+") & ~Range("t", lt=0)), [1, 2]),
        (Field("t", Term("-5")), [0]),
        (Field("day", Term("2024-03")) & Term("fig"), [0]),
        (Range("title"), [0, 1, 4]),
        (Range("unit price", ge=np.float32(19.99), le=decimal.Decimal("19.99")), [0]),
        (Range("t", gt=np.int8(0), lt="7"), [1]),
        (Range("day", le=datetime.date(2024, 3, 31), gt="2023"), [0, 2]),
        (Range("day", le=datetime.datetime(2024, 3, 31), gt=np.datetime64("2023")), [0]),
        (Range("day", gt=pd.Period("2024-03")), [1]),
        (Range("day", le=pd.Timestamp("1970-01-01 02:00", tz="Europe/Paris")), [3, 4]),
    ],
)
def test_what_a_query_matches(index, query, expected):
    with warnings.catch_warnings(action="error"):
        assert index.search(query).tolist() == expected
        if isinstance(query, str):
            assert index.search(index.explain(query).splitlines()[0]).tolist() == expected
        else:
            assert pickle.loads(pickle.dumps(query)) == query


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("t:cheap", "'cheap' is no number"),
        ("t:<2024-03-05", "is no number"),
        ("t:19,99", "is no number"),
        ("t:1*", "is no number"),
        ("t:nan", "is no number"),
        ("t:1e999", "is no number"),
        ("t:1..5", r"\[5 TO 20\]"),
        ("t:[1 TO", "a range is written"),
        ("t:[1 TO 5]x", "runs into"),
        ("t:<", "is no number"),
        ("day:19.99", "is no date"),
        ("day:2024-02-30", "is no date"),
        ("day:>03/04/2024", "2024-04-03 or 2024-03-04"),
        ('tags:"c++', "never closed"),
        ("tags:f(x)", "in quotes"),
        ("tags:c++ NEAR/2 tags:c#", "NEAR"),
        ('"unit prize":[* TO 5]', 'did you mean "unit price":'),
        ("title:[* TO 2000]", "'title': 'number'"),
        (Range("t", lt=datetime.date(2024, 1, 1)), "is no number"),
        (Range("t", lt=True), "is no number"),
        (Range("t", lt=float("nan")), "is no number"),
        (Range("day", lt=2024), "is no date"),
        (Range("day", lt=pd.NaT), "is no date"),
        (Range("tags", lt=5), "is no keyword"),
        (Range("title", lt=5), "'title': 'number'"),
        (Range("absent", lt=5), "no field 'absent'"),
        (Field("t", Prefix("1")), "takes a Range"),
        (Field("tags", Near(Term("a"), Term("b"))), "NEAR"),
    ],
)
def test_a_query_that_is_refused(index, query, message):
    with pytest.raises(QueryError, match=message):
        index.search(query)


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("title:<20", "`fields={'title': 'number'}`"),
        ("title:[2024-01 TO 2024-03]", "`fields={'title': 'date'}`"),
        ("year:>=2000", "`fields={'year': 'number'}`"),
        ("unit price:<20", 'did you mean "unit price":'),
        ('"titel":rice', "did you mean title:"),
        ("t>5", "year:>2000"),
        ("tags:(axb or c#)", "the operator is OR"),
        ("tags:<18", 'write "<18" for the keyword'),
    ],
)
def test_a_query_that_probably_means_something_else(index, query, message):
    with pytest.warns(GapindexWarning) as caught:
        index.search(query)
    assert message in str(caught[0].message)


def test_keywords_that_differ_in_case_are_one_facet_in_their_commonest_spelling(path):
    spellings = [["python", "PYTHON"], "Python", "Python", "Go", "go", "ada"]
    gapindex.build([{"text": "a", "tag": each} for each in spellings[:2]], path, fields={"tag": "keyword"})
    gapindex.add([{"text": "a", "tag": each} for each in spellings[2:]], path)
    for _ in range(2):
        index = gapindex.open(path)
        assert index.facets("tag").to_pydict() == {"value": ["Python", "Go", "ada"], "count": [3, 2, 1]}
        assert index.search("a", sort="-tag").tolist() == [0, 1, 2, 3, 4, 5]
        assert index.documents([0, 4])["tag"].to_pylist() == [["python", "PYTHON"], ["go"]]
        assert index.terms(field="tag")["term"].to_pylist() == ["ada", "go", "python"]
        assert index.postings("go", field="tag").tolist() == [3, 4]
        gapindex.compact(path)


@pytest.mark.parametrize(
    ("options", "expected"), [({"case_sensitive": True}, [1]), ({"fold_accents": True}, [0, 1, 2])]
)
def test_a_keyword_is_folded_as_the_index_folds(path, options, expected):
    rows = [{"text": "a", "tag": tag} for tag in ("Café-Noir", "cafe-noir", "CAFE\u0301-NOIR")]
    assert gapindex.build(rows, path, fields={"tag": "keyword"}, **options).search("tag:cafe-noir").tolist() == expected


def test_a_keyword_may_be_longer_than_any_word(path):
    url = "https://example.org/" + "x" * 5000
    index = gapindex.build([{"text": "a", "url": url + end} for end in "ab"], path, fields={"url": "keyword"})
    assert index.search(f"url:{url}b").tolist() == [1]


def test_a_value_is_never_highlighted(index):
    assert index.highlight("fig tags:c++ t:5 title:*", "fig c++ 5") == [(0, 3)]


@pytest.mark.parametrize("call", [lambda i: i.facets("title"), lambda i: i.search("fig", sort="-title")])
def test_a_text_field_has_no_values(index, call):
    with pytest.raises(QueryError, match="'title': 'keyword'"):
        call(index)


def test_a_number_field_has_no_terms(index):
    with pytest.raises(QueryError, match="`facets` lists"):
        index.terms(field="t")


MASK = [True, False, True, True, False]


@pytest.mark.parametrize("mask", [MASK, np.array(MASK), pd.Series(MASK), pd.Series(MASK, dtype="boolean")])
def test_within_takes_a_mask(index, mask):
    assert index.search("fig OR plum", within=mask, sort="-day").tolist() == [2, 0, 3]
    assert index.count("fig", within=mask) == 1
    assert index.facets("tags", within=mask, top=1).to_pylist() == [{"value": "C++", "count": 2}]


def test_a_mask_must_fit_the_index(index):
    with pytest.raises(ValueError, match="each of the 5 documents, and this has 4"):
        index.search("fig", within=MASK[:4])
    with pytest.raises(TypeError, match="at position 1"):
        index.search("fig", within=pd.Series([True, None, True, True, True], dtype="boolean"))


def test_ids_is_the_inverse_of_names(path):
    gapindex.build({"a": "x", "b": "x", "\udcff": "x"}, path)
    gapindex.add({"a": "y"}, path)
    index = gapindex.open(path)
    assert index.ids(["a", "\udcff", "a", "b"]).tolist() == [2, 1, 2, 0]
    assert index.ids([]).dtype == np.uint32
    with pytest.raises(KeyError, match="'c'"):
        index.ids(["a", "c"])


def test_an_index_with_no_documents_has_empty_answers(path):
    gapindex.build(ROWS[:1], path, fields=KINDS, store="text")
    gapindex.delete("0", path)
    index = gapindex.open(path)
    for field in ("tags", "t", "day"):
        assert (len(index.facets(field)), len(index.search(f"{field}:*", sort=field))) == (0, 0)
    assert index.documents([]).schema == index.documents().schema
    assert index.documents().column_names[6:] == ["tags", "unit price", "t", "day", "text"]
