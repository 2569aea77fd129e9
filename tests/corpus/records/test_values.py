"""The same records give the same index by every route."""

import csv
import datetime
import json
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pyarrow import feather, parquet

import gapindex
from gapindex.corpus.records import items, table_source

pytestmark = pytest.mark.filterwarnings("ignore::gapindex.GapindexWarning")

FLOATS = st.floats(allow_nan=False, allow_infinity=False) | st.sampled_from([2.0, 2.5, -0.0, 1e15, 2.0**53, 1e16, 1e-7])
IDS = [
    st.text('ab7 é.0",\n', min_size=1, max_size=6).filter(str.strip),
    st.integers(-(2**63), 2**63 - 1),
    FLOATS,
    st.dates(),
    st.datetimes(datetime.datetime(1700, 1, 1), datetime.datetime(2200, 1, 1)),
    st.decimals(-1000, 1000, places=2).filter(bool),
]
TEXTS = [*IDS, st.booleans()]
FIELDS = [*TEXTS, *(st.lists(st.none() | kind, max_size=3) for kind in (IDS[0], IDS[1], FLOATS, st.booleans()))]


@st.composite
def tables(draw):
    """Each column has one type, since most routes allow no more."""
    ids = draw(st.lists(draw(st.sampled_from(IDS)), min_size=1, max_size=6, unique=True))
    text, value = (st.none() | draw(st.sampled_from(kinds)) for kinds in (TEXTS, FIELDS))
    return [{"id": name, "text": draw(text), "value": draw(value)} for name in ids]


def sources(records, folder):
    table = pa.Table.from_pylist(records)
    parquet.write_table(table, folder / "a.parquet", row_group_size=2)
    feather.write_feather(table, folder / "a.arrow", chunksize=3)
    (folder / "a.jsonl").write_text("\n".join(json.dumps(record, default=str) for record in records))
    (folder / "a.json").write_text(json.dumps(records, default=str, indent=1))
    yield "Arrow", table
    yield "Arrow, a row at a time", table.to_reader(max_chunksize=1)
    yield "pandas", table.to_pandas(types_mapper=pd.ArrowDtype)
    yield "pandas objects", pd.DataFrame(records, dtype=object)
    yield "polars", pl.from_arrow(table)
    yield from ((name, folder / name) for name in ("a.parquet", "a.arrow", "a.jsonl", "a.json"))
    if all(map(csv_can_say, records)):
        for name, delimiter in (("a.csv", ","), ("a.tsv", "\t")):
            with open(folder / name, "w", newline="", encoding="utf-8") as file:
                csv.writer(file, delimiter=delimiter).writerows([records[0], *map(dict.values, records)])
            yield name, folder / name


def csv_can_say(record):
    """CSV has no lists and no booleans, and cannot tell the number 2.0 from the string."""
    is_whole_float = (isinstance(record[key], float) and str(record[key]).endswith(".0") for key in ("id", "text"))
    value = record["value"]
    looks_like_one = isinstance(value, str) and value.endswith(".0")
    return not (any(is_whole_float) or looks_like_one or isinstance(value, list | bool))


def stored(source, path):
    index = gapindex.build(source, path, fields=["value", "id"], detail="positions", overwrite=True, threads=1)
    files = {file.name: file.read_bytes() for file in path.rglob("*.bin")}
    assert "postings.bin" in files
    return index.names(range(len(index))), index.terms().to_pylist(), files["postings.bin"]


@settings(max_examples=8)
@given(records=tables())
@example(records=[{"id": 1e16, "text": 1e16, "value": 1e16}, {"id": 2.0, "text": 2.0, "value": 2.0}])
@example(records=[{"id": "a", "text": 0.5, "value": -0.0}, {"id": "b", "text": None, "value": 2.0**53}])
def test_every_route_gives_the_same_index(tmp_path, path, records):
    expected = stored(records, path)
    for route, source in sources(records, tmp_path):
        assert stored(source, path) == expected, route


@settings(max_examples=50)
@given(records=tables())
def test_every_route_spells_a_record_as_it_is_spelt_alone(tmp_path, read, records):
    """The analyzer hides some differences, such as a minus sign, so this compares the texts that it is given."""

    def spelt(*sources):
        result = read(*sources, fields="value")
        return result.names, result.texts, result.values

    expected = spelt(*([record] for record in records))
    for route, source in [("dicts", records), *sources(records, tmp_path)]:
        assert spelt(source) == expected, route


MIXED = [
    [(1e16, "1e+16"), (2.0, "2"), (-0.0, "0")],
    [(1e16, "1e+16"), (2.5, "2.5"), (float("nan"), "")],
    [(2.5, "2.5"), (3, "3"), (np.float32(0.1), "0.10000000149011612")],
    [(Decimal("1.5"), "1.5"), (Decimal("2.25"), "2.25"), (Decimal("NaN"), "")],
    [(datetime.date(2024, 3, 5), "2024-03-05"), (datetime.datetime(2024, 3, 5, 6), "2024-03-05 06:00:00")],
    [(np.datetime64("2024-03-05T06:00", "ns"), "2024-03-05 06:00:00"), (np.datetime64("NaT", "ns"), "")],
    [
        (datetime.datetime.fromisoformat(text), text)
        for text in ("2024-03-05 06:00:00+00:00", "2024-03-05 06:00:00+02:00")
    ],
]


@pytest.mark.parametrize("most_records", [1, 100])
@pytest.mark.parametrize("make", [list, lambda records: pd.DataFrame(records, dtype=object)])
@pytest.mark.parametrize("cells", MIXED)
def test_objects_are_not_made_to_fit_their_neighbours(read, monkeypatch, cells, make, most_records):
    monkeypatch.setattr(items, "BATCH_RECORDS", most_records)
    monkeypatch.setattr(table_source, "BATCH_RECORDS", most_records)
    result = read(make([{"text": value, "list": [value]} for value, _ in cells]), fields=["text", "list"])
    assert result.texts == [text for _, text in cells]
    assert result.values == [([text] if text else [],) * 2 for _, text in cells]


@pytest.mark.parametrize("other", ["1", "2.5", '"x"', "null"])
@pytest.mark.parametrize(
    ("written", "text"),
    [("2.0", "2"), ("1e16", "1e+16"), ("1E2", "100"), ("1.50", "1.50"), ("1e999", "1e999"), ("-0", "-0"), ("7", "7")],
)
def test_json_numbers(read, write, written, text, other):
    result = read(write("a.jsonl", f'{{"text": {other}}}\n{{"text": {written}}}'), fields="text")
    assert (result.texts[1], result.values[1]) == (text, ([text],))


def test_the_first_faulty_record_is_reported(read, write):
    lines = ['{"id": "a", "text": "fig"}', '{"id": "b", "text": {}}', '{"text": "no id"}', '{"id": ']
    with pytest.raises(gapindex.CorpusError, match="line 2: a text must be"):
        read(write("a.jsonl", "\n".join(lines)))
