import datetime
import json
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import gapindex
from gapindex.corpus import ReadOptions

DAY = datetime.date(2019, 1, 2)
RECORDS = [
    {"id": "a", "text": "fig", "year": 2019, "open": True, "day": DAY, "score": 1.5, "tags": ["x y", None, "z"]},
    {"id": "b", "text": "", "year": None, "open": False, "day": None, "score": 2.0, "tags": None},
]
FIELDS = list(RECORDS[0])
VALUES = [
    (["a"], ["fig"], ["2019"], ["true"], ["2019-01-02"], ["1.5"], ["x y", "z"]),
    (["b"], [], [], ["false"], [], ["2"], []),
]


@pytest.mark.parametrize("make", [list, pa.Table.from_pylist, pd.DataFrame, pl.DataFrame])
def test_tables_and_dicts(read, make):
    assert read(make(RECORDS), fields=FIELDS).values == VALUES
    for at, name in enumerate(FIELDS):
        assert read(make(RECORDS), fields=name).values == [(row[at],) for row in VALUES]


def test_files(read, write, tmp_path):
    pq.write_table(pa.Table.from_pylist(RECORDS), tmp_path / "a.parquet")
    lines = write("a.jsonl", "\n".join(json.dumps(record, default=str) for record in RECORDS))
    for path in (tmp_path / "a.parquet", lines, write("a.json", json.dumps(RECORDS, default=str))):
        assert read(path, fields=FIELDS).values == VALUES


@pytest.mark.parametrize("ending", ["\n", "\n,,\n"])
def test_csv_from_pandas(read, write, ending):
    path = write("a.csv", pd.DataFrame(RECORDS)[["id", "text", "year"]].to_csv(index=False) + ending)
    assert read(path, fields=["year", "id"]).values == [(["2019"], ["a"]), ([], ["b"])]


def test_a_slice_of_lists(read):
    table = pa.table({"text": list("abc"), "n": [[1], [2, None, 3], None]})[1:]
    assert read(table, fields="n").values == [(["2", "3"],), ([],)]


def test_a_folder_has_paths(read, write, tmp_path):
    write("a/b.txt", "fig"), write("c.bin", bytes(9)), write("d.html", "plum")
    assert read(tmp_path, fields="path").values == [(["a/b.txt"],), (["d.html"],)]
    with pytest.raises(gapindex.CorpusError, match=r"no field 'title'.* only 'path'"):
        read(tmp_path, fields="title")


@pytest.mark.parametrize("workers", [False, True])
def test_some_record_must_have_the_field(read, write, path, workers):
    source = write("a.jsonl", '{"text": "fig"}\n{"text": "plum", "Year": 1}\n')
    assert read(source, fields="year").values == [([],), (["1"],)]
    with ThreadPoolExecutor(1) as pool, pytest.raises(gapindex.CorpusError, match="line 1: no field 'yaer'"):
        gapindex.build(source, path, fields=["year", "yaer"], executor=pool if workers else None)


@pytest.mark.parametrize("source", [["fig"], {"a": "fig"}, [{"text": "fig"}], pa.table({"text": ["fig"]})])
def test_a_field_that_nothing_has(source, path):
    with pytest.raises(gapindex.CorpusError, match="no field 'year'"):
        gapindex.build(source, path, fields="year")


@pytest.mark.parametrize("name", ["", " ", "a:b", 'a"', "“a”"])
def test_names_that_no_query_could_spell(name):
    with pytest.raises(ValueError, match="fields"):
        ReadOptions(fields=name)
