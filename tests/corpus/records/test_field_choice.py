import json

import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.dataset
import pyarrow.parquet as pq
import pytest

import gapindex

pytestmark = pytest.mark.filterwarnings("error::gapindex.GapindexWarning")
ROUTES = ["dicts", "lines", "array", "wrapped", "parquet", "dataset", "pandas", "lazy"]


@pytest.fixture(params=ROUTES)
def source(request, write):
    def source(records):
        texts = {
            "lines": "\n".join(map(json.dumps, records)),
            "array": json.dumps(records),
            "wrapped": json.dumps({"version": 1, "rows": records}, indent=1),
        }
        if request.param in texts:
            return write("a.json", texts[request.param])
        if request.param in ("parquet", "dataset"):
            pq.write_table(pa.Table.from_pylist(records), path := write("a.parquet"))
            return path if request.param == "parquet" else pyarrow.dataset.dataset(path)
        return {"dicts": list, "pandas": pd.DataFrame, "lazy": pl.LazyFrame}[request.param](records)

    return source


def test_dotted_paths(read, source, path):
    records = [
        {"meta": {"url": "u", "year": 1999}, "turns": [{"said": "pear"}, {"said": None}, {"said": "sloe"}], "a.b": "x"},
        {"meta": {"url": "v", "year": None}, "turns": [], "a.b": "y"},
    ]
    result = read(
        source(records), id_field="meta.url", text_field="turns.said", fields=["Meta.Year", "turns.said", "a.b"]
    )
    assert result.pairs == [("u", "pear\nsloe"), ("v", "")]
    assert result.values == [(["1999"], ["pear", "sloe"], ["x"]), ([], [], ["y"])]
    with pytest.raises(gapindex.CorpusError, match=r"no field 'meta.yr' .*'meta.year'"):
        gapindex.build(source(records), path, text_field="turns.said", fields="meta.yr")


def test_what_the_defaults_leave_unused(source, path):
    records = [{"docid": "a", "Title": "quince", "passage": "pear"}]
    with pytest.warns(gapindex.GapindexWarning) as caught:
        index = gapindex.build(source(records), path)
    assert (index.names(index.search("pear")), index.count("quince"), len(caught)) == (["0"], 0, 1)
    for remedy in ("`text_field='passage'`", "`id_field='docid'`", "`text_field=['Title', 'passage']`"):
        assert remedy in str(caught[0].message)
    gapindex.build(source(records), path, overwrite=True, id_field="docid", text_field="passage")


def test_two_stand_ins_are_one_too_many(source, read):
    with pytest.raises(gapindex.CorpusError, match="no field 'text'"):
        read(source([{"body": "pear", "content": "sloe"}]))


def test_without_ids(source, path):
    records = [{"id": "a", "text": "pear"}] * 2
    with pytest.raises(gapindex.CorpusError, match="`id_field=False`"):
        gapindex.build(source(records), path)
    assert gapindex.build(source(records), path, id_field=False).names([0, 1]) == ["0", "1"]


def test_lists_of_sentences(source, path):
    records = [{"text": ["Pears are ripe.", "So are sloes."]}]
    with pytest.warns(gapindex.GapindexWarning, match="`lists='text'`"):
        assert gapindex.build(source(records), path).info()["stored_terms"] == 2
    assert gapindex.build(source(records), path, overwrite=True, lists="text").count("pears sloes") == 1


@pytest.mark.parametrize("source", ROUTES[:4], indirect=True)
def test_records_that_differ(source, path):
    records = [{"text": None}, {"text": "pear"}, {"head": "quince"}, {"head": "", "text": "Sloe jam"}]
    for extra in ([], [{"head": None, "text": ["Rowan berries.", "Haws."]}]):  # the quick way, and the other
        index = gapindex.build(source(records + extra), path, overwrite=True, text_field=["head", "text"])
        assert index.count("pear OR quince OR sloe OR rowan") == 3 + len(extra)
        assert index.problems()["detail"].to_pylist() == ["2 records without 'head'", "1 record without 'text'"]
    with pytest.raises(gapindex.CorpusError, match="missing field"):
        gapindex.build(source(records), path, overwrite=True, text_field=["head", "text"], strict=True)
    with pytest.raises(gapindex.CorpusError, match="no field 'haed'"):
        gapindex.build(source(records), path, overwrite=True, text_field=["haed", "text"])


def test_a_wrapped_array_is_streamed(write, read, small_blocks, monkeypatch):
    monkeypatch.setattr("gapindex.corpus.records.json_layout._LOOKAHEAD_BYTES", 100)
    records = [{"text": f"pear {number}"} for number in range(2000)]
    result = read(write("a.json", json.dumps({"rows": records, "total": 2000})))
    assert (result.texts, result.batches > 100) == ([record["text"] for record in records], True)


def test_the_first_of_wrapped_records_may_lack_its_text(write, read):
    assert read(write("a.json", '{"rows": [{"n": 1}, {"text": "pear"}]}')).texts == ["", "pear"]


def test_an_object_with_a_text_is_a_record_whatever_it_holds(write, read):
    assert read(write("a.json", '{"replies": [{"text": "sloe"}], "text": "pear"}')).texts == ["pear"]


def test_pages_of_wrapped_records(write, read):
    result = read(write("a.jsonl", '{"links": [{"to": 2}], "rows": [{"text": "pear"}]}\n{"rows": [{"text": "sloe"}]}'))
    assert (result.texts, result.reasons) == (["pear", "sloe"], [("a.jsonl", "skipped", "other array")])
