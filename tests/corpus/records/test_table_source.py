import gzip
import warnings

import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import pytest

from gapindex import GapindexWarning
from gapindex.corpus import ReadOptions, open_source
from gapindex.errors import CorpusError

COLUMNS = {"ID": [7, 8, 9], "text": ["fig", None, "é"]}
PAIRS = [("7", "fig"), ("8", ""), ("9", "é")]
TABLE = pa.table(COLUMNS)


@pytest.mark.parametrize(
    "make",
    [
        lambda: TABLE,
        lambda: TABLE.to_reader(max_chunksize=2),
        lambda: TABLE.to_batches()[0],
        lambda: TABLE.to_struct_array(),
        lambda: pa.concat_tables([TABLE, TABLE]).combine_chunks()[3:],
        lambda: TABLE.set_column(1, "text", TABLE["text"].dictionary_encode()),
        lambda: TABLE.set_column(1, "text", TABLE["text"].cast(pa.binary())),
        lambda: pd.DataFrame(COLUMNS | {"odd": [object(), 1, "x"], 5: [1j, 2j, 3j]}),
        lambda: pd.DataFrame(COLUMNS).set_index("ID"),
        lambda: pd.DataFrame(COLUMNS).set_index("ID")["text"],
        lambda: pd.DataFrame(COLUMNS).astype({"text": "category"}),
        lambda: pl.DataFrame(COLUMNS).with_columns(pl.Series("odd", [object()] * 3, dtype=pl.Object)),
        lambda: pl.DataFrame(COLUMNS).cast({"text": pl.Categorical}),
    ],
)
def test_tables_and_frames(read, make):
    assert read(make()).pairs == PAIRS


@pytest.mark.parametrize("make", [pa.array, pd.Series, pl.Series, lambda texts: pa.chunked_array([texts])])
def test_a_lone_column_is_texts(read, make):
    assert read(make(["fig", None])).pairs == [(None, "fig"), (None, "")]


@pytest.mark.parametrize("make", [pa.table, pd.DataFrame, pl.DataFrame])
def test_token_lists(read, make):
    assert read(make({"text": [["New York", "fig"], [], None]})).texts == [["New York", "fig"], [], ""]


def test_mixed_objects_in_pandas(read):
    frame = pd.DataFrame({"id": ["007", 8, 9], "text": ["fig", 1984, None]})
    assert read(frame).pairs == [("007", "fig"), ("8", "1984"), ("9", "")]
    assert read(pd.DataFrame({"text": [["fig"], "plum"]})).texts == [["fig"], "plum"]


def test_a_null_holds_no_text():
    texts = pa.array(["fig", "plum"], pa.large_string())
    masked = pa.Array.from_buffers(texts.type, 2, [pa.py_buffer(b"\1"), *texts.buffers()[1:]])
    [job] = open_source(masked, ReadOptions()).jobs()
    assert list(job().texts[0]) == [b"fig", b""]


def test_invalid_utf8_is_repaired(read):
    result = read(pa.array([b"caf\xc3\xa9 \xff"]).view(pa.string()))
    assert (result.texts, result.reasons) == (["café \ufffd"], [("0", "repaired", "invalid bytes")])


@pytest.mark.parametrize("kind", [pa.string(), pa.string_view(), pa.dictionary(pa.int32(), pa.string())])
def test_large_tables_come_in_batches(read, kind):
    result = read(pa.array(["x" * 10_000] * 1000).cast(kind))
    assert (len(result.texts), result.batches) == (1000, 4)


def test_errors_name_the_row(read):
    ids = pa.array(range(70_000))
    with pytest.raises(CorpusError, match="row 69999: the id is missing"):
        read(pa.table({"id": pc.if_else(pc.equal(ids, 69_999), None, ids), "text": ids}))
    with pytest.raises(CorpusError, match=r"no field 'body' .* the fields are 'ID', 'text'"):
        read(TABLE, text_field="body")
    with pytest.raises(CorpusError, match="row 0: the record is over 2 bytes"):
        read(TABLE, max_document_bytes=2)


def test_parquet(tmp_path, write, read):
    path = tmp_path / "a.parquet"
    pq.write_table(TABLE, path, row_group_size=2)
    content = path.read_bytes()
    assert (read(path).pairs, read(path).nbytes) == (PAIRS, len(content))
    assert open_source(path, ReadOptions()).place(2) == f"{path}, row 2"
    assert read(write("a.parquet.gz", gzip.compress(content))).pairs == PAIRS
    assert read(write("part-0", content), records=True).pairs == PAIRS
    with pytest.raises(CorpusError, match=r"cut\.parquet: the file is damaged"):
        read(write("cut.parquet", content[:-5]))
    pq.write_table(TABLE[:0], path)
    assert read(path).pairs == []


def test_integers_that_pandas_made_floats(read):
    assert read(pd.DataFrame({"id": [1.0, 2.5], "text": [1984, None]})).pairs == [("1", "1984"), ("2.5", "")]


def test_columns_that_are_numbered_and_not_named(read):
    with pytest.raises(CorpusError, match=r"no field '1' .* 0 \(not a str\), 1 \(not a str\)"):
        read(pd.DataFrame([["a", "b"]]), text_field="1")


@pytest.mark.parametrize("labels", [[1, 3], [1, 0], ["x", "y"]])
@pytest.mark.parametrize("as_source", [lambda frame: frame, lambda frame: frame["text"]], ids=["frame", "series"])
def test_labels_that_are_not_row_numbers_get_a_remedy(read, labels, as_source):
    source = as_source(pd.DataFrame({"text": ["fig", "plum"]}, index=labels))
    with pytest.warns(GapindexWarning, match=r"rename_axis\('id'\).*`id_field=False`"):
        read(source)
    with warnings.catch_warnings(action="error"):
        assert read(source.rename_axis("id")).names == list(map(str, labels))
        assert read(source, id_field=False).texts == read(source.reset_index(drop=True)).texts == ["fig", "plum"]


def test_the_remedy_suits_the_labels(read):
    frame = pd.DataFrame({"text": ["fig", "plum"], "key": ["x", "y"]})
    with pytest.warns(GapindexWarning, match="`id_field='key'`"):
        read(frame.set_index("key"))
    with pytest.warns(GapindexWarning, match="index: `id_field=False`"):
        read(pd.concat([frame, frame]))
    with warnings.catch_warnings(action="error"):
        assert read(frame[1:], id_field="key").names == ["y"]
