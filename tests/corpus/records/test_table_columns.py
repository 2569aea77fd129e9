import subprocess
import sys
import uuid

import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from gapindex.corpus import ReadOptions, open_source
from gapindex.errors import CorpusError

TEXTS = ["fig", "plum", "kiwi"]
UUIDS = [uuid.UUID(int=number) for number in (1, 2, 2**127)]
MONTHS = pd.period_range("2024-11", periods=3, freq="M")


@pytest.fixture(params=["frame", "table", "parquet"])
def handed_over(request, tmp_path):
    """Each way in which a pandas frame reaches a build."""

    def saved(frame):
        frame.to_parquet(tmp_path / "a.parquet", row_group_size=2)
        return tmp_path / "a.parquet"

    return {"frame": lambda frame: frame, "table": pa.Table.from_pandas, "parquet": saved}[request.param]


@pytest.mark.parametrize(
    ("index", "options", "names"),
    [
        (pd.RangeIndex(100, 103, name="id"), {}, ["100", "101", "102"]),
        (pd.RangeIndex(5, -10, -5, name="ID"), {}, ["5", "0", "-5"]),
        (pd.RangeIndex(7, 10, name="key"), {"id_field": "key"}, ["7", "8", "9"]),
        (pd.RangeIndex(7, 10, name="key"), {}, [None] * 3),
        (pd.RangeIndex(7, 10), {}, [None] * 3),
        (MONTHS.rename("id"), {}, ["2024-11", "2024-12", "2025-01"]),
    ],
)
def test_a_pandas_index_is_a_column(read, handed_over, index, options, names):
    result = read(handed_over(pd.DataFrame({"text": TEXTS}, index)), **options)
    assert (result.names, result.texts, result.problems) == (names, TEXTS, [])


def test_each_share_has_its_part_of_a_range(tmp_path, read):
    pd.DataFrame({"text": TEXTS}, pd.RangeIndex(100, 103, name="id")).to_parquet(
        tmp_path / "a.parquet", row_group_size=1
    )
    shares = open_source(tmp_path / "a.parquet", ReadOptions()).split(1)
    assert [read(share).names for share in shares] == [["100"], ["101"], ["102"]]


def test_a_range_that_outlived_its_rows_is_a_problem(tmp_path, read):
    table = pa.Table.from_pandas(pd.DataFrame({"text": TEXTS}, pd.RangeIndex(100, 103, name="id")))[1:]
    pq.write_table(table, tmp_path / "a.parquet")
    for source in (table, table.to_reader(), tmp_path / "a.parquet"):
        result = read(source)
        assert (result.names, [problem.reason for problem in result.problems]) == ([None] * 2, ["pandas index"])


@pytest.mark.parametrize("metadata", ["{", "[1]", '{"index_columns": [{"name": "id"}]}'])
def test_strange_metadata_does_no_harm(read, metadata):
    assert read(pa.table({"text": TEXTS}, metadata={"pandas": metadata})).texts == TEXTS


def test_periods_are_spelt_as_pandas_shows_them(read, handed_over):
    quarters = pd.PeriodIndex(["2024Q1", None], freq="Q-MAR")
    assert read(handed_over(pd.DataFrame({"text": quarters}))).texts == ["2024Q1", ""]


@pytest.mark.parametrize("make", [pd.Categorical, lambda months: months.astype(object)])
def test_periods_in_other_wrappings(read, make):
    assert read(pd.DataFrame({"id": make(MONTHS), "text": TEXTS})).names == ["2024-11", "2024-12", "2025-01"]


def test_periods_in_a_process_that_has_not_imported_pandas(tmp_path):
    pd.DataFrame({"id": MONTHS, "text": TEXTS}).to_parquet(tmp_path / "a.parquet")
    script = "import gapindex; print(*gapindex.build('a.parquet', 'a.idx').names(range(3)))"
    assert subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path) == b"2024-11 2024-12 2025-01\n"


def test_uuids(read):
    objects, spelt = pl.Series(UUIDS, dtype=pl.Object), list(map(str, UUIDS))
    stored = pa.array([value.bytes for value in UUIDS], pa.binary(16)).cast(pa.uuid())
    assert read(pl.DataFrame({"id": objects, "text": TEXTS})).pairs == list(zip(spelt, TEXTS, strict=True))
    assert read(pa.table({"id": stored, "text": TEXTS})).names == spelt
    assert read(objects).texts == spelt


def test_a_polars_object_without_a_text_is_refused(read):
    with pytest.raises(CorpusError, match="row 0: a text must be"):
        read(pl.Series([object()], dtype=pl.Object))


def labelled(values):
    ids = pa.array(values)
    field = pa.field("id", ids.type, metadata={"ARROW:extension:name": "shop.code"})
    return pa.table([ids, TEXTS], pa.schema([field, ("text", pa.string())]))


@pytest.mark.parametrize(
    ("table", "kind"),
    [
        (labelled([1, 2, 3]), "shop.code"),
        (labelled([b"\1", b"\2", b"\3"]), "shop.code"),
        (pa.table({"text": pa.array([1]).cast(pa.opaque(pa.int64(), "money", "shop"))}), "arrow.opaque"),
        (pd.DataFrame({"text": pd.interval_range(0, 2)}), "pandas.interval"),
    ],
)
def test_other_coded_extension_types_are_refused(read, table, kind):
    with pytest.raises(CorpusError, match=f"the column '.*' is of type {kind}.*convert it to strings"):
        read(table)


def test_an_extension_type_of_strings_is_its_strings(read):
    assert read(labelled(["a", "b", "c"])).names == ["a", "b", "c"]
