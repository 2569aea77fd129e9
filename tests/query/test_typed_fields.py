"""Ranges, facets, sorting and rows, against DuckDB on the same table."""

import datetime
import json
import math
import tempfile
import warnings
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gapindex
from gapindex import Range

KINDS = {"tags": "keyword", "count": "number", "price": "number", "when": "date"}
SCHEMA = pa.schema(
    {
        "id": pa.string(),
        "text": pa.string(),
        "tags": pa.list_(pa.string()),
        "count": pa.list_(pa.int64()),
        "price": pa.float64(),
        "when": pa.timestamp("us"),
    }
)
tags = st.sampled_from(["C++", "C#", "c", "machine learning", "machine-learning", "é", "a/b.pyx", "a/c.py", "*?"])
counts = st.integers(-3, 3) | st.integers(2**53 - 1, 2**53 + 2) | st.sampled_from([-(2**63), 2**63 - 1])
prices = st.integers(-500, 500).map(lambda cents: cents / 100) | st.floats(allow_nan=False)
whens = st.datetimes() | st.dates(datetime.date(1969, 12, 1), datetime.date(1970, 2, 1)).map(
    lambda day: datetime.datetime.combine(day, datetime.time())
)
VALUES = {"tags": tags, "count": counts, "price": prices, "when": whens}
rows = st.fixed_dictionaries(
    {
        "text": st.lists(st.sampled_from("abc"), min_size=1, max_size=3).map(" ".join),
        "tags": st.none() | st.lists(tags, max_size=3),
        "count": st.none() | st.lists(counts, max_size=2),
        "price": st.none() | prices,
        "when": st.none() | whens,
    }
)
tables = st.dictionaries(st.integers(0, 30).map("d{}".format), rows, min_size=1, max_size=15)


def as_table(named):
    return pa.Table.from_pylist([{"id": name, **row} for name, row in named.items()], SCHEMA)


def written(value):
    return f'"{value}"' if isinstance(value, str) else value.isoformat() if hasattr(value, "year") else repr(value)


def in_database(index, named):
    """The table `t` has the documents by id, and the table `v` of each field has a row for each of its values."""
    table = as_table({name: named[name] for name in index.names(range(len(index)))})
    database = duckdb.connect()
    database.register("t", table.append_column("doc", pa.array(range(len(table)), pa.int64())))
    for field in KINDS:
        value = f'unnest("{field}")' if field in ("tags", "count") else f'"{field}"'
        key = "lower(value)" if field == "tags" else "value"
        database.execute(
            f"create table v_{field} as select *, {key} as key from (select doc, {value} as value from t) "
            "where value is not null"
        )
    return database


def column(database, sql, *parameters):
    return [value for value, *_ in database.execute(sql, parameters).fetchall()]


def plain(value):
    if isinstance(value, list):
        return list(map(plain, value))
    return value.replace(tzinfo=None) if isinstance(value, datetime.datetime) else value


def assert_agrees(index, named, data):
    assert sorted(index.names(range(len(index)))) == sorted(named)
    index.check()
    database, word = in_database(index, named), data.draw(st.sampled_from("abc"))
    hits = f"(select doc from t where contains(text, '{word}'))"
    for field, values in VALUES.items():
        known = column(database, f"select value from v_{field} order by doc, value")
        low, high = (data.draw(values | st.sampled_from(known) if known else values) for _ in range(2))
        key = "lower(?)" if field == "tags" else "?"
        for query, condition, *bounds in [
            (f"{field}:{written(low)}", f"key = {key}", low),
            (f"{field}:<{written(low)}", f"key < {key}", low),
            (f"{field}:>={written(low)}", f"key >= {key}", low),
            (f"{field}:{{{written(low)} TO *]", f"key > {key}", low),
            (f"{field}:[{written(low)} TO {written(high)}}}", f"key >= {key} and key < {key}", low, high),
            (Range(field, gt=low, le=high), f"key > {key} and key <= {key}", low, high),
            (f"{field}:*", "true"),
        ]:
            expected = column(database, f"select distinct doc from v_{field} where {condition} order by doc", *bounds)
            assert index.search(query).tolist() == expected, query
            assert index.count(query) == len(expected)
            if isinstance(query, str):
                having = set(column(database, hits))
                assert index.search(f"{word} {query}").tolist() == sorted(having & {*expected})
                assert index.search(f"{word} NOT {query}").tolist() == sorted(having - {*expected})
                assert index.search(f"{word} OR {query}").tolist() == sorted(having | {*expected})
                assert sorted(index.rank(word, len(index), where=query)[0].tolist()) == sorted(having & {*expected})
        top = data.draw(st.integers(0, 5))
        facets = f"select min(value), count(distinct doc) n from v_{field} where doc in {hits} group by key"
        found = [(plain(row["value"]), row["count"]) for row in index.facets(field, word, top=top).to_pylist()]
        assert found == database.execute(f"{facets} order by n desc, key limit {top}").fetchall()
        for sign, order in (("", "min(key)"), ("-", "max(key) desc")):
            ordered = (
                f"select doc from {hits} left join v_{field} using (doc) group by doc order by {order} nulls last, doc"
            )
            expected = column(database, ordered)
            assert index.search(word, sort=sign + field).tolist() == expected
            assert index.search(word, sort=sign + field, limit=top).tolist() == expected[:top]
    ids = data.draw(st.lists(st.integers(0, len(index) - 1), max_size=6))
    assert index.ids(index.names(ids)).tolist() == ids
    everything = index.documents()
    assert index.documents(ids).to_pylist() == [everything.slice(each, 1).to_pylist()[0] for each in ids]
    for row in index.documents(ids).to_pylist():
        source = named[row["name"]]
        assert (row["text"], row["tags"]) == (source["text"], source["tags"])
        assert (row["price"], plain(row["when"])) == (source["price"], source["when"])
        assert np.ravel([] if row["count"] is None else row["count"]).tolist() == (source["count"] or [])


OPTIONS = {"fields": KINDS, "store": ["text", "tags"], "overwrite": True}


@settings(max_examples=15)
@given(tables, st.sampled_from(["freqs", "positions"]), st.sampled_from(["golomb", "adaptive"]), st.data())
def test_answers_equal_duckdbs_through_changes(named, detail, codec, data):
    with tempfile.TemporaryDirectory() as path:
        assert_agrees(gapindex.build(as_table(named), path, detail=detail, codec=codec, **OPTIONS), named, data)
        for step in data.draw(st.lists(st.sampled_from(["add", "add", "delete", "compact"]), min_size=2, max_size=3)):
            if step == "add":
                gapindex.add(as_table(more := data.draw(tables)), path)
                named = named | more
            elif step == "delete":
                gone = data.draw(st.lists(st.sampled_from(sorted(named)), max_size=len(named) - 1))
                gapindex.delete(gone, path)
                named = {name: row for name, row in named.items() if name not in gone}
            else:
                gapindex.compact(path)
            assert_agrees(gapindex.open(path), named, data)


@settings(max_examples=5)
@given(tables, tables, st.data())
def test_answers_equal_duckdbs_after_an_executor_and_an_update(first, second, data):
    second = {f"other {name}": row for name, row in second.items()}
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(2) as executor:
        corpus, path = Path(scratch, "corpus"), Path(scratch, "index")
        corpus.mkdir()
        pq.write_table(as_table(first), corpus / "a.parquet")
        index = gapindex.build(corpus, path, records=True, detail="freqs", executor=executor, **OPTIONS)
        assert_agrees(index, first, data)
        pq.write_table(as_table(second), corpus / "b.parquet")
        gapindex.update(corpus, path)
        assert_agrees(gapindex.open(path), first | second, data)
        (corpus / "a.parquet").unlink()
        gapindex.update(corpus, path)
        assert_agrees(gapindex.open(path), second, data)


@pytest.fixture(scope="module")
def many():
    """Enough rows for many blocks, and for several shares of an executor. The rows' topics make reordering pay."""
    rng, named = np.random.default_rng(0), {}
    for row in range(5000):
        topic = int(rng.integers(40))
        words = [f"w{topic}x{each}" for each in rng.integers(30, size=25)]
        named[f"d{row}"] = {
            "text": " ".join([*words, *rng.choice(list("abc"), 2)]),
            "tags": [f"t{each}" for each in rng.integers(9, size=row % 3)],
            "count": [row * 3 + int(rng.integers(4))],
            "price": float(rng.normal()) if row % 7 else None,
            "when": datetime.datetime(1970, 1, 20) - datetime.timedelta(minutes=7 * row + topic),
        }
    return named


@pytest.fixture(scope="module", params=["executor", "reordered", "reordered, then changed"])
def large(request, many, tmp_path_factory):
    folder = tmp_path_factory.mktemp("large")
    lines = (json.dumps({"id": name, **row}, default=str) + "\n" for name, row in many.items())
    (folder / "rows.jsonl").write_text("".join(lines))
    with ThreadPoolExecutor(2) as executor, warnings.catch_warnings(action="error"):
        how = {"executor": executor} if request.param == "executor" else {"reorder": True, "codec": "adaptive"}
        gapindex.build(folder / "rows.jsonl", folder / "index", detail="freqs", **how, **OPTIONS)
    if request.param.endswith("changed"):
        gapindex.delete(list(many)[::5], folder / "index")
        gapindex.add(as_table({"new": many["d1"]}), folder / "index")
        many = {name: row for place, (name, row) in enumerate(many.items()) if place % 5} | {"new": many["d1"]}
    return lambda data: assert_agrees(gapindex.open(folder / "index"), many, data)


@settings(max_examples=3)
@given(data=st.data())
def test_answers_equal_duckdbs_over_many_blocks(large, data):
    large(data)


mixed_numbers = counts | st.floats(allow_nan=False) | st.integers(-(10**30), 10**30) | st.just(2**64 - 1)


@settings(max_examples=60)
@given(st.lists(mixed_numbers, min_size=1, max_size=8), st.lists(mixed_numbers, max_size=3), mixed_numbers)
def test_whole_numbers_and_doubles_are_exact_side_by_side(first, added, bound):
    """DuckDB has no column of both, so Python, which compares them exactly, is the witness."""
    numbers = first + added
    with tempfile.TemporaryDirectory() as path:
        gapindex.build([{"text": "a", "n": each} for each in first], path, fields={"n": "number"})
        gapindex.add([{"text": "a", "n": each} for each in added], path)
        for _ in range(2):
            index, ids = gapindex.open(path), range(len(numbers))
            for limit in (bound, *numbers):
                assert index.search(f"n:{limit!r}").tolist() == [each for each in ids if numbers[each] == limit]
                assert index.search(Range("n", lt=limit)).tolist() == [each for each in ids if numbers[each] < limit]
            assert index.search("a", sort="n").tolist() == sorted(ids, key=numbers.__getitem__)
            exact = [each if math.isinf(each) else Fraction(each) for each in index.documents()["n"].to_pylist()]
            assert exact == numbers
            assert sum(index.facets("n", top=None)["count"].to_pylist()) == len(numbers)
            assert len(index.facets("n", top=None)) == len(set(numbers))
            gapindex.compact(path)
