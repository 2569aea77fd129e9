"""Fields, proximity and wildcards."""

import json
import pickle
import sqlite3
import warnings
from concurrent.futures import ThreadPoolExecutor
from itertools import permutations

import pytest
from hypothesis import given, settings
from models import topical_texts
from query.brute_force import FIELDS, TEXT_FIELDS, WORDS, as_object, as_text, matches, queries, random_records

import gapindex
from gapindex import Field, GapindexWarning, Near, QueryError, Regex, Term, Wildcard

RECORDS = random_records(600)
OPTIONS = {"text_field": TEXT_FIELDS, "fields": FIELDS, "detail": "positions"}


def changed(path):
    records = [each for record in RECORDS for each in (record, record | {"id": "gone " + record["id"]})]
    gapindex.build(records[:900], path, **OPTIONS)
    gapindex.add(records[900:], path)
    gapindex.delete([record["id"] for record in records[1::2]], path)


def on_a_cluster(path):
    (folder := path.parent / "corpus").mkdir()
    for part in range(3):
        (folder / f"{part}.jsonl").write_text("\n".join(map(json.dumps, RECORDS[200 * part : 200 * part + 200])))
    with ThreadPoolExecutor(2) as executor:
        gapindex.build(folder, path, records=True, executor=executor, **OPTIONS)


BUILDS = {
    "golomb": lambda path: gapindex.build(RECORDS, path, **OPTIONS),
    "adaptive": lambda path: gapindex.build(RECORDS, path, codec="adaptive", **OPTIONS),
    "changed": changed,
    "compacted": lambda path: (changed(path), gapindex.compact(path)),
    "cluster": on_a_cluster,
}


@pytest.fixture(scope="module")
def indexes(tmp_path_factory):
    paths = {name: tmp_path_factory.mktemp(name) / "index" for name in BUILDS}
    for name, build in BUILDS.items():
        build(paths[name])
    return {name: gapindex.open(path) for name, path in paths.items()}


@pytest.fixture
def index(indexes):
    return indexes["golomb"]


@settings(max_examples=200)
@given(queries)
def test_random_queries_against_brute_force(indexes, tree):
    expected = [row for row, record in enumerate(RECORDS) if matches(tree, record)]
    query, text = as_object(tree), as_text(tree)
    assert pickle.loads(pickle.dumps(query)) == query
    for index in indexes.values():
        assert index.search(query).tolist() == expected
        assert index.search(query, within=range(0, 600, 7)).tolist() == [row for row in expected if row % 7 == 0]
        assert index.count_many([query, *[text] * ("?" not in text)]).tolist() in ([len(expected)], [len(expected)] * 2)
    assert index.explain(query).splitlines()[1].split()[0] == str(len(expected))


def test_every_index_is_sound(indexes):
    for index in indexes.values():
        index.check()


def test_a_reordered_index_keeps_its_fields(path):
    records = [{"text": text, "title": text[:24]} for text in topical_texts(4000)]
    plain = gapindex.build(records, path.parent / "plain", fields="title", detail="positions")
    with warnings.catch_warnings(action="error"):
        reordered = gapindex.build(records, path, fields="title", detail="positions", reorder=True)
    for query in ("title:(t1w* NEAR/1 *w3)", "t2w1 NEAR/4 t2w2", "title:t3w3"):
        assert sorted(reordered.names(reordered.search(query))) == sorted(plain.names(plain.search(query))) != []


def test_fields_and_pairs_against_fts5(index):
    peer = sqlite3.connect(":memory:")
    peer.execute("CREATE VIRTUAL TABLE t USING fts5(title, body)")
    peer.executemany("INSERT INTO t VALUES (:title, :body)", RECORDS)
    for distance, (one, other) in enumerate(permutations(WORDS, 2)):
        for ours, theirs in {
            f"{one} NEAR/{distance % 5} {other}": f"NEAR({one} {other}, {distance % 5})",
            f"title:({one} NEAR/1 {other})": f"title: NEAR({one} {other}, 1)",
            f'title:"{one} {other}" OR title:{one}* -{other}': f'title:"{one} {other}" OR title:{one}* NOT {other}',
        }.items():
            assert index.search(ours).tolist() == [
                row - 1 for (row,) in peer.execute("SELECT rowid FROM t(?)", [theirs])
            ]
    peer.close()


@pytest.mark.parametrize(
    ("query", "form"),
    [
        ("title:a b", "title:a AND b"),
        ('-title:"A b"', 'NOT title:"a b"'),
        ("title:-a", "NOT title:a"),
        ("title:(a OR tags:b*)", "title:a OR tags:b*"),
        ("title:OR", "title:or"),
        ("*图书*", "图书"),
        ("title::a note: std::vector", '"title a" AND note AND "std vector"'),
        ("NOT a NEAR/03 b c", "NOT a NEAR/3 b AND c"),
        ('(a OR b) NEAR/2 (c* OR "d e") NEAR/0 *f', '(a OR b) NEAR/2 (c* OR "d e") NEAR/0 *f'),
        ("title:a NEAR/1 title:b", "title:a NEAR/1 title:b"),
        (Near(Regex("a+"), Wildcard("B?"), distance=10**30), "/a+/ NEAR/4294967296 b?"),
    ],
)
def test_the_parsed_form(index, query, form):
    assert index.explain(query).splitlines()[0] == form


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("(a b) NEAR/1 c", "an operand of NEAR"),
        ("a NEAR/1 NOT b", "NOT"),
        ("a NEAR/1", "end of the query"),
        ("title:a NEAR/1 b", "in one field"),
        ("title:", "end of the query"),
        (Field("body", Term("a")), "no field 'body': its fields are title, tags"),
        (Regex("a)|(b"), "Regex"),
        (Regex(r"(a)\1"), "Regex"),
        ("a NEAR/1 " * 100_000 + "a", "100,000 terms"),
        ("title:(" * 201 + "a" + ")" * 201, "200 levels"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_what_cannot_be_answered_says_why(index, query, cause):
    with pytest.raises(QueryError, match=cause):
        index.count(query)


def test_queries_at_the_limits_are_answered(path):
    index = gapindex.build([{"text": "a a b", "title": "a" * 200}], path, fields="title", detail="positions")
    assert index.count("a NEAR/0 " * 99_999 + "b") == index.count("title:-" * 2_000 + "a*") == 1
    assert index.count("title:" + "a*" * 100 + "b") == index.count(Field("title", Regex("(a*)*b"))) == 0


@pytest.mark.parametrize(
    ("query", "remedy"), [("body:a", r"fields=\['body'\]"), ("-titel:a", "title:"), ("Tags:a", "tags:")]
)
def test_a_field_that_is_none_warns(index, query, remedy):
    with pytest.warns(GapindexWarning, match=remedy):
        index.count(query)


def test_a_fields_terms_are_apart_from_the_texts(indexes):
    for index in indexes.values():
        assert index.terms()["term"].to_pylist() == index.terms(field="tags")["term"].to_pylist() == sorted(WORDS)
        counts = [(record["title"] or "").split().count("ab") for record in RECORDS]
        assert index.postings("ab", field="title").tolist() == [row for row, count in enumerate(counts) if count]
        assert index.frequencies("ab", field="title").tolist() == [count for count in counts if count]
    with pytest.raises(QueryError, match="no field"):
        index.terms(field="body")


def test_a_folders_field_is_its_path(notes, path):
    index = gapindex.build(notes, path, fields="path")
    names = index.names(range(len(index)))
    assert index.names(index.search("path:txt")) == [name for name in names if name.endswith(".txt")] != []


def test_numbers_are_values_too(path):
    index = gapindex.build([{"text": "a", "year": year} for year in (2019, None, 2020)], path, fields="year")
    assert (index.search("-year:2019").tolist(), index.count("2019")) == ([1, 2], 0)


def test_a_wildcard_has_no_cap(path):
    index = gapindex.build([f"w{row}x" for row in range(30_000)], path)
    assert index.count("*x") == index.count(Regex("W[0-9]+x")) == index.count(Wildcard("*")) == 30_000
    assert index.count("w2*x") == index.count(Regex("w2.*")) == 11_111
