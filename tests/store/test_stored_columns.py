import datetime
import json
import tempfile
import uuid
from decimal import Decimal

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gapindex
from gapindex import CorpusError, CorruptIndexError
from gapindex.store.parquet_pages.taken_arrays import take_column

LEAVES = {
    pa.string(): st.text(max_size=5),
    pa.large_string(): st.text(max_size=5),
    pa.binary(): st.binary(max_size=5),
    pa.binary(3): st.binary(min_size=3, max_size=3),
    pa.bool_(): st.booleans(),
    pa.int8(): st.integers(-128, 127),
    pa.uint16(): st.integers(0, 65535),
    pa.uint32(): st.integers(0, 2**32 - 1),
    pa.int64(): st.integers(-(2**63), 2**63 - 1),
    pa.uint64(): st.integers(0, 2**64 - 1),
    pa.float16(): st.floats(width=16, allow_nan=False).map(np.float16),
    pa.float32(): st.floats(width=32, allow_nan=False),
    pa.float64(): st.floats(allow_nan=False),
    pa.decimal128(7, 2): st.decimals(-9999, 9999, places=2),
    pa.decimal256(50, 0): st.integers(-(10**45), 10**45).map(Decimal),
    pa.date32(): st.dates(),
    pa.time64("us"): st.times(),
    pa.timestamp("us", "Asia/Tokyo"): st.integers(0, 10**15),
    pa.duration("ms"): st.integers(-(10**9), 10**9),
    pa.null(): st.none(),
}


MAPS_KEEP_TYPES = int(pa.__version__.partition(".")[0]) >= 24


def containers(inner):
    return st.one_of(
        inner.map(pa.list_),
        inner.map(pa.large_list),
        inner.map(lambda kind: pa.map_(pa.string(), kind if MAPS_KEEP_TYPES else pa.int64())),
        st.tuples(inner, inner).map(lambda kinds: pa.struct(dict(zip("ab", kinds, strict=True)))),
    )


def cells_of(kind):
    if pa.types.is_map(kind):
        cells = st.dictionaries(st.sampled_from("xyz"), cells_of(kind.item_type)).map(lambda pairs: [*pairs.items()])
    elif pa.types.is_struct(kind):
        cells = st.fixed_dictionaries({field.name: cells_of(field.type) for field in kind})
    else:
        cells = st.lists(cells_of(kind.value_type), max_size=3) if kind.num_fields else LEAVES[kind]
    return st.none() | cells


def stored(source, path, ids=None, **options):
    return gapindex.build(source, path, store="c", overwrite=True, **options).documents(ids)["c"]


@settings(max_examples=150)
@given(st.recursive(st.sampled_from([*LEAVES]), containers, max_leaves=3), st.sampled_from([1, 700]), st.data())
def test_a_column_comes_back_with_its_type(kind, repeats, data):
    column = pa.array(data.draw(st.lists(cells_of(kind), min_size=1, max_size=6)) * repeats, kind)
    ids = data.draw(st.lists(st.integers(0, len(column) - 1), max_size=8))
    with tempfile.TemporaryDirectory() as path:
        found = stored(pa.table({"text": ["a"] * len(column), "c": column}), path, ids)
    assert (found.type, found.to_pylist()) == (kind, [column[each].as_py() for each in ids])


@pytest.mark.parametrize(
    ("column", "kind"),
    [
        (pa.array(["x", None, "x"]).dictionary_encode(), pa.string()),
        (pa.array(["x", None], pa.string_view()), pa.large_string()),
        (pa.array([1, None], pa.timestamp("s")), pa.timestamp("ms")),
        (pa.array([[1.5, 2], [3, None]], pa.list_(pa.float32(), 2)), pa.list_(pa.float32(), 2)),
        (pa.array([uuid.UUID(int=7).bytes, None], pa.uuid()), pa.uuid()),
        (pa.array([[1], None, [2, 3], [4]], pa.list_view(pa.int64()))[1:], pa.large_list(pa.int64())),
        (
            pa.array([{"a": [1]}], pa.struct({"a": pa.large_list_view(pa.int8())})),
            pa.struct({"a": pa.large_list(pa.int8())}),
        ),
        (
            pa.array([[("k", "x")], None], pa.map_(pa.string(), pa.string_view())),
            pa.map_(pa.string(), pa.large_string() if MAPS_KEEP_TYPES else pa.string()),
        ),
        (pa.RunEndEncodedArray.from_arrays([2, 3, 5], [7, None, 9])[1:], pa.int64()),
        (
            pa.table(pl.DataFrame({"c": [["a", "b"]]}, {"c": pl.List(pl.Categorical)}))["c"],
            pa.large_list(pa.large_string()),
        ),
        (pa.array([b"x" * 70_000, None], pa.binary(70_000)), pa.large_binary()),
    ],
)
def test_other_arrow_types(path, column, kind):
    found = stored(pa.table({"text": ["a"] * len(column), "c": column}), path)
    assert (found.type, found.to_pylist()) == (kind, column.to_pylist())


def test_a_map_with_a_null_key_is_damage():
    index = gapindex.build([{"text": "a", "c": [{"key": "k", "value": 1}, {"key": None, "value": 2}]}], store="c")
    (segment,) = index._open().snapshot.segments
    as_a_map = pa.field("c", pa.map_(pa.string(), pa.int64()))
    with pytest.raises(CorruptIndexError, match="a map has a null key"):
        take_column(segment.table(segment.stored_name), 0, as_a_map, np.zeros(1, np.uint32))


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
@pytest.mark.parametrize("cells", [["x", None], [["x"], []], [{"k": ["x"]}, None], [datetime.date(2024, 3, 5), None]])
def test_a_frames_column(path, frame, cells):
    assert stored(frame({"text": ["a", "b"], "c": cells}), path).to_pylist() == cells


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ([1, 2.5, None], [1.0, 2.5, None]),
        (["x", float("nan")], ["x", None]),
        ([True, 2.5], ["true", "2.5"]),
        ([1, "x", ["é"]], ["1", "x", '["é"]']),
        ([2**53 + 1, 0.5], ["9007199254740993", "0.5"]),
        ([10**30], [str(10**30)]),
        ([{}], ["{}"]),
        ([{"a": 1}, {"b": "x"}], [{"a": 1, "b": None}, {"a": None, "b": "x"}]),
        ([None, [], ["x"]], [None, [], ["x"]]),
    ],
)
@pytest.mark.parametrize("route", ["dicts", "json", "added", "compacted"])
def test_values_of_several_types_are_never_lost(tmp_path, path, cells, expected, route):
    rows = [{"text": "a", "c": cell} for cell in cells]
    if route == "json":
        (file := tmp_path / "rows.jsonl").write_text("\n".join(map(json.dumps, rows)))
    stored(file if route == "json" else rows if route == "dicts" else rows[:1], path)
    if route in ("added", "compacted"):
        for row in rows[1:]:
            gapindex.add([row], path)
    if route == "compacted":
        gapindex.compact(path)
    assert gapindex.open(path).documents()["c"].to_pylist() == expected


def test_a_list_may_have_millions_of_nulls(path):
    column = pa.ListArray.from_arrays([0, 5_000_000], pa.nulls(5_000_000, pa.int8()))
    assert stored(pa.table({"text": ["a"], "c": column}), path, [0]).combine_chunks().equals(column)


def test_a_decimal_is_not_rounded_to_join_a_float(path):
    stored([{"text": "a", "c": Decimal("0.12345678901234567890123")}], path)
    gapindex.add([{"text": "a", "c": 0.5}], path)
    assert gapindex.open(path).documents()["c"].to_pylist() == ["0.12345678901234567890123", "0.5"]


def test_a_type_may_widen_late_in_a_build(path):
    cells = [None] * 70_000 + [1] * 70_000 + [2.5]
    index = gapindex.build(({"text": "a", "c": cell} for cell in cells), path, store="c")
    index.check()
    (file,) = path.glob("segments/*/stored-*.parquet")
    assert duckdb.sql(f"select count(c), sum(c) from '{file}'").fetchall() == [(70_001, 70_002.5)]
    assert index.documents([140_000, 0, 70_000])["c"].to_pylist() == [2.5, None, 1.0]


def test_json_keeps_a_number_apart_from_a_string(tmp_path, path):
    (file := tmp_path / "rows.jsonl").write_text('{"id": 7, "text": "", "a": "7", "b": 7}\n{"id": 8, "text": null}\n')
    rows = gapindex.build(file, path, store=["text", "a", "b"]).documents()
    assert rows.select(["name", "text", "a", "b"]).to_pydict() == {
        "name": ["7", "8"],
        "text": ["", None],
        "a": ["7", None],
        "b": [7, None],
    }


def test_csv_stores_strings_unless_a_kind_is_declared(tmp_path, path):
    (file := tmp_path / "rows.csv").write_text("text,zip,price\na,007,1.50\nb,1,\n")
    rows = gapindex.build(file, path, store=["zip", "price"], fields={"price": "number"}).documents()
    assert rows.select(["zip", "price"]).to_pydict() == {"zip": ["007", "1"], "price": [1.5, None]}


def test_plain_texts_can_be_stored(path):
    assert gapindex.build({"a": "fig", "b": "plum"}, path, store="text").documents([1])["text"].to_pylist() == ["plum"]
    with pytest.raises(CorpusError, match=r"no field 'title' .`store`"):
        gapindex.build(["fig"], path, store="title", overwrite=True)


def test_the_users_column_takes_the_place_of_ours(path):
    index = gapindex.build(
        [{"id": "p", "text": "a", "name": "Fig", "size": "XL"}], path, store=["id", "name"], fields={"size": "keyword"}
    )
    assert index.documents([0]).select(["id", "name", "size"]).to_pylist() == [{"id": "p", "name": "Fig", "size": "XL"}]
    assert index.names([0]) == ["p"]


def test_only_the_pages_of_the_rows_are_read(path):
    texts = [np.random.default_rng(row).bytes(200).hex() for row in range(5000)]
    gapindex.build(pa.table({"text": ["a"] * 5000, "c": texts}), path, store="c")
    (file,) = path.glob("segments/*/stored-*.parquet")
    data = bytearray(file.read_bytes())
    data[len(data) // 2] ^= 1
    file.write_bytes(data)
    index = gapindex.open(path)
    assert index.documents([4999, 3])["c"].to_pylist() == [texts[4999], texts[3]]
    with pytest.raises(gapindex.CorruptIndexError, match=file.name):
        index.documents()


@pytest.mark.parametrize("fixture", ["1-golomb", "1-adaptive", "2-golomb", "2-adaptive"])
def test_rows_of_an_earlier_format(request, fixture):
    index = gapindex.open(request.config.rootpath / f"tests/fixtures/format-{fixture}.idx")
    assert index.documents(range(len(index))[::-1]).to_pylist() == index.documents().to_pylist()[::-1]


def test_rows_of_files_and_records(tmp_path, path):
    (corpus := tmp_path / "corpus").mkdir()
    for number in range(300):
        (corpus / f"{number}.txt").write_text("a " * number)
        (corpus / f"{number}.jsonl").write_text('{"text": "b"}\n' * (number % 4))
    index = gapindex.build(corpus, path, records=True, detail="freqs")
    assert index.documents(range(len(index))).equals(index.documents())
