"""Our reader of Parquet pages against Arrow, and Arrow's files against other readers."""

import io
from functools import partial

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st
from models import zipf_texts

import gapindex
from gapindex import CorruptIndexError
from gapindex.store.checksums import write_file
from gapindex.store.compiled import CheckedFile, PageReader
from gapindex.store.locations import storage_at

SCHEMA = pa.schema([("text", pa.string()), pa.field("number", pa.int64(), nullable=False)])


def reader_of(folder, texts, numbers, **options):
    sink, file = io.BytesIO(), folder / "table.parquet"
    defaults = {"compression": "zstd", "use_dictionary": ["number"], "column_encoding": {"text": "DELTA_BYTE_ARRAY"}}
    pq.write_table(pa.table([texts, numbers], schema=SCHEMA), sink, **defaults | options)
    file.unlink(missing_ok=True)
    stored = storage_at(file.parent) / file.name
    return PageReader(CheckedFile(stored, *write_file(stored, sink.getvalue())))


@given(
    runs=st.lists(
        st.tuples(st.text("abé", max_size=40), st.integers(-(2**63), 2**63 - 1), st.integers(1, 150)), min_size=1
    ),
    options=st.fixed_dictionaries(
        {
            "compression": st.sampled_from(["zstd", "none"]),
            "row_group_size": st.sampled_from([100, 8192]),
            "max_rows_per_page": st.sampled_from([1, 33, 1024]),
            "dictionary_pagesize_limit": st.sampled_from([20, 10**6]),
            "write_statistics": st.booleans(),
            "data_page_version": st.sampled_from(["1.0", "2.0"]),
        }
    ),
    data=st.data(),
)
def test_any_rows_are_as_arrow_wrote_them(tmp_path_factory, runs, options, data):
    texts = [f"{text}{i * i % 97}" * (i % 5 > 0) for text, _, count in runs for i in range(count)]
    numbers = [number >> i % 3 * (count % 2) for _, number, count in runs for i in range(count)]
    reader = reader_of(tmp_path_factory.getbasetemp(), texts, numbers, **options)
    first, end = sorted(data.draw(st.integers(0, len(texts))) for _ in range(2))
    assert reader.rows == len(texts)
    assert reader.strings("text", first, end) == [text.encode() for text in texts[first:end]]
    assert reader.integers("number", first, end).tolist() == numbers[first:end]


def test_a_page_larger_than_the_first_buffer(tmp_path):
    texts = [f"{row * 7919:x}" * 40 for row in range(3000)]
    assert reader_of(tmp_path, texts, range(3000)).strings("text", 0, 3000) == list(map(str.encode, texts))


@pytest.mark.parametrize(
    ("texts", "options"),
    [
        (["a", None], {"data_page_version": "1.0"}),
        (["a", "b"], {"compression": "gzip"}),
        (["a", None], {"data_page_version": "2.0"}),
        (["a", "b"], {"column_encoding": None}),
    ],
)
def test_what_we_never_write_is_refused_and_not_misread(tmp_path, texts, options):
    with pytest.raises(CorruptIndexError, match=r"table\.parquet"):
        reader_of(tmp_path, texts, [1, 2], **options).strings("text", 0, 2)


@pytest.mark.parametrize("codec", ["golomb", "adaptive"])
def test_other_programs_read_the_dictionary(path, codec):
    expected = gapindex.build(zipf_texts(6000), path, codec=codec).terms().to_pydict()
    (file,) = path.glob("segments/*/terms.parquet")
    assert len(expected["term"]) > 8192
    assert pl.read_parquet(file).to_dict(as_series=False) == pd.read_parquet(file).to_dict("list") == expected
    rows = duckdb.execute("SELECT term, df, m, nbytes FROM read_parquet(?)", [str(file)]).fetchall()
    assert rows == list(zip(*expected.values(), strict=True))


def test_the_pages_do_not_depend_on_arrows_default(path, monkeypatch):
    monkeypatch.setattr(pq, "ParquetWriter", partial(pq.ParquetWriter, data_page_version="2.0"))
    index = gapindex.build({"a": "fig"}, path)
    assert index.names(index.search("fig")) == ["a"]
