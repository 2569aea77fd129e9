import datetime
import io
import os
import tarfile
import warnings
import zipfile
from decimal import Decimal

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import gapindex
from gapindex import CorpusError, GapindexWarning

KINDS = {"tag": "keyword", "n": "number", "price": "number", "when": "date"}
FRAME = pd.DataFrame(
    {
        "text": ["a", "b", "c", "d"],
        "tag": pd.Categorical(["C++", None, "x, y", "C++"]),
        "n": pd.array([2**53 + 1, None, -5, 0], "Int64"),
        "price": [19.99, 1234.5, np.nan, 0.001],
        "when": pd.to_datetime(
            ["2024-03-05 10:00:00.25", None, "1960-01-01 00:00:00.0", "2024-03-31 23:30:00.0"], utc=True
        ),
    }
)


def values_of(source, path, kinds, **options):
    return (
        gapindex.build(source, path, fields=kinds, overwrite=True, **options).documents().select([*kinds]).to_pydict()
    )


def saved(name, write):
    def route(folder):
        write(folder / name)
        return folder / name

    return route


ROUTES = {
    "pandas": lambda _: FRAME,
    "another zone and unit": lambda _: FRAME.assign(when=FRAME["when"].dt.tz_convert("Asia/Tokyo").dt.as_unit("ns")),
    "no zone": lambda _: FRAME.assign(when=FRAME["when"].dt.tz_localize(None).dt.as_unit("ms")),
    "float32": lambda _: FRAME.astype({"price": "float32"}),
    "decimals": lambda _: pa.table(FRAME).set_column(3, "price", pa.table(FRAME)["price"].cast(pa.decimal128(9, 3))),
    "objects": lambda _: FRAME.astype(object).assign(price=[Decimal("19.99"), "1,234.50", None, np.float32(0.001)]),
    "polars": lambda _: pl.from_pandas(FRAME),
    "128 bits": lambda _: pl.from_pandas(FRAME).with_columns(pl.col("n").cast(pl.Int128)),
    "dicts": lambda _: FRAME.to_dict("records"),
    "parquet": saved("t.parquet", FRAME.to_parquet),
    "csv": saved("t.csv", lambda file: FRAME.to_csv(file, index=False)),
    "semicolons": saved("t.csv", lambda file: FRAME.to_csv(file, index=False, sep=";", decimal=",")),
    "semicolons and points": saved("t.csv", lambda file: FRAME.to_csv(file, index=False, sep=";")),
    "json lines": saved("t.jsonl", lambda file: FRAME.to_json(file, orient="records", lines=True, date_format="iso")),
    "json": saved("t.json", lambda file: FRAME.to_json(file, orient="records", date_format="iso", indent=1)),
    "duckdb's csv": saved("t.csv", lambda file: duckdb.from_arrow(pa.table(FRAME)).write_csv(str(file))),
}


@pytest.mark.parametrize("route", ROUTES)
def test_every_route_gives_the_same_values(route, path, tmp_path):
    expected = pa.table(FRAME).select([*KINDS]).to_pydict()
    with warnings.catch_warnings(action="error", category=GapindexWarning):
        assert values_of(ROUTES[route](tmp_path), path, KINDS, strict=True) == expected


@pytest.mark.parametrize(
    ("delimiter", "cells", "expected", "problems"),
    [
        (",", ["1,234.50", "1,234", "7"], [1234.5, 1234, 7], []),
        (";", ["1234,5", "1,234", "1.234", "1.234,50"], [1234.5, 1.234, 1234, 1234.5], []),
        (";", ["1,234", "2"], [1.234, 2], []),
        (";", ["19.99", "1.234", "1,234"], [19.99, 1.234, 1234], []),
        (";", ["1.234", "999"], [1.234, 999], ["in 'n', '1.234' is read as 1.234"]),
        ("\t", ["1,5", "1,234", "2.000"], [1.5, 1.234, 2000], ["in 'n', '1,5' is read as 1.5"]),
        (",", ["5", "n/a", "", "NaN", "-"], [5, None, None, None, None], ["2 values of 'n': 'n/a' is not a number"]),
    ],
)
def test_numbers_in_a_csv_file(tmp_path, path, delimiter, cells, expected, problems):
    (file := tmp_path / "t.csv").write_text(
        f"text{delimiter}n\n" + "".join(f'a{delimiter}"{cell}"\n' for cell in cells)
    )
    assert values_of(file, path, {"n": "number"}) == {"n": expected}
    assert gapindex.open(path).problems()["detail"].to_pylist() == problems


@pytest.mark.parametrize(
    ("delimiter", "first", "last"), [(",", "2,5", "1,234"), (",", "1.234", "2,5"), (";", "1,234", "2.5")]
)
def test_a_number_is_not_misread_because_the_deciding_one_is_far_away(tmp_path, path, delimiter, first, last):
    cells = [first, *["5"] * 600, last]
    (file := tmp_path / "t.csv").write_text(
        f"text{delimiter}n\n" + "".join(f'{"a " * 5000}{delimiter}"{cell}"\n' for cell in cells)
    )
    with pytest.raises(CorpusError, match=r"t.csv: in 'n', '1.234' could be .*, and '2.5' is too far from it"):
        gapindex.build(file, path, fields={"n": "number"})


def test_full_width_digits(path):
    row = {"text": "a", "n": "－１９．９９", "when": "２０２４／０３／０５"}
    assert gapindex.build([row], path, fields={"n": "number", "when": "date"}).count("n:-19.99 when:2024-03-05") == 1


def test_a_count_of_seconds_is_refused_with_the_remedy(path):
    with pytest.raises(CorpusError, match="1709596800 is not a date; if it counts seconds"):
        gapindex.build([{"text": "a", "when": 1709596800}], path, fields={"when": "date"})


def test_a_list_that_was_saved_as_a_string_gets_a_warning(tmp_path, path):
    pd.DataFrame({"text": ["a"], "tags": [["x", "y"]]}).to_csv(file := tmp_path / "t.csv")
    with pytest.warns(GapindexWarning, match="is a single keyword of 'tags'"):
        gapindex.build(file, path, fields={"tags": "keyword"})


def test_a_keyword_may_hold_quotes(path):
    tags = ['27" screen', '5"', "“x”", '"']
    index = gapindex.build([{"text": "a", "tag": tag} for tag in tags], path, fields={"tag": "keyword"})
    queries = ['tag:"27"" screen"', 'tag:"5"""', 'tag:""“x"”"', 'tag:""""']
    assert [index.search(query).tolist() for query in queries] == [[0], [1], [2], [3]]
    assert all(query in index.explain(query) for query in queries)
    with pytest.warns(GapindexWarning, match="'>' is not syntax"):
        index.search("a tag > 20")


def test_a_decimal_comma_does_not_change_a_json_number(tmp_path, path):
    (file := tmp_path / "t.jsonl").write_text('{"text": "a", "n": 1.234}\n{"text": "a", "n": "1,5"}\n')
    assert values_of(file, path, {"n": "number"}) == {"n": [1.234, 1.5]}


@pytest.mark.parametrize(
    ("column", "expected"),
    [
        (pa.array([-1, 1999], pa.timestamp("ns")), [-1, 1]),
        (pa.array([-1, 2**62], pa.timestamp("s")), [-(10**6), None]),
        (pa.array([-1, None], pa.date32()), [-86_400 * 10**6, None]),
        (pa.array([86_400_000], pa.date64()), [86_400 * 10**6]),
        (pa.array([1970.0, None]), [0, None]),
        (pa.array([19700101, 1_700_000_000]), [0, None]),
        (pa.array(["1970-01-01", "1970-02-30", ""]).dictionary_encode(), [0, None, None]),
        (pa.array(["x", "1970-01-01T00:00:01+00:00", None, ""]).slice(1), [10**6, None, None]),
    ],
)
def test_a_column_of_dates(path, column, expected):
    index = gapindex.build(pa.table({"text": ["a"] * len(column), "d": column}), path, fields={"d": "date"})
    assert index.documents()["d"].cast(pa.int64()).to_pylist() == expected


def test_an_ambiguous_date_names_its_line(tmp_path, path):
    (file := tmp_path / "t.csv").write_text("text,d\na,25/03/2024\nb,25/03/2024\nc,03/04/2024\n")
    with pytest.raises(
        CorpusError, match=r"t.csv, line 4: in 'd', '03/04/2024' is ambiguous.*2024-04-03 or 2024-03-04"
    ):
        gapindex.build(file, path, fields={"d": "date"})
    with pytest.raises(CorpusError, match="item 1: "):
        gapindex.build(
            [{"text": "a", "d": ["2020", "2021"]}, {"text": "a", "d": ["1/2/2020"]}], path, fields={"d": "date"}
        )


def test_a_field_with_no_readable_value_is_an_error_but_a_later_stray_is_not(path):
    rows = [{"text": "a", "n": "many"}, {"text": "a", "n": None}]
    with pytest.raises(CorpusError, match=r"no value of 'n' .* 'many' is not a number"):
        gapindex.build(rows, path, fields={"n": "number"})
    gapindex.build([{"text": "a", "n": 1}], path, fields={"n": "number"})
    assert gapindex.add(rows, path).problems == 1
    with pytest.raises(CorpusError, match="unreadable value"):
        gapindex.add(rows, path, strict=True)


@pytest.mark.parametrize(
    ("values", "kind"),
    [
        ([3] * 500 + [19.99], "number"),
        ([-5, 5], "number"),
        ([datetime.date(2024, 3, 5)], "date"),
        (["03/04/2024"], "date"),
        ([2019, 2020.0], None),
        (["Python 3.11", "Rice", "1.5"], None),
    ],
)
def test_a_text_field_of_numbers_or_dates_gives_a_warning(path, values, kind):
    rows = [{"text": "a", "f": value} for value in values]
    with warnings.catch_warnings(record=True, action="always") as caught:
        gapindex.build(rows, path, fields=["f"])
        gapindex.build(rows, path, fields={"f": "text"}, overwrite=True)
    assert [f"`fields={{'f': '{kind}'}}`" in str(each.message) for each in caught] == [True] * bool(kind)


def test_a_mailboxs_date(tmp_path, path):
    dates = ["Tue, 5 Mar 2024 23:30:00 -0500", "03/04/2024"]
    messages = (f"From a Tue Mar  5 10:00:00 2024\nDate: {date}\nSubject: s\n\nbody\n\n" for date in dates)
    (file := tmp_path / "inbox.mbox").write_text("".join(messages))
    index = gapindex.build(file, path, format="mbox", fields={"date": "date"})
    assert (index.search("date:2024-03-06").tolist(), len(index.problems())) == ([0], 1)


@pytest.fixture(params=["folder", "tar", "zip"])
def files(request, tmp_path):
    contents = {"docs/A.PYX": (b"fig", 10**9), "docs/b.txt": (b"fig plum", 17 * 10**8), "README": (b"", 17 * 10**8)}
    corpus = tmp_path / f"corpus.{request.param}"
    for name, (data, time) in sorted(contents.items()):
        if request.param == "folder":
            (corpus / name).parent.mkdir(parents=True, exist_ok=True)
            (corpus / name).write_bytes(data)
            os.utime(corpus / name, (time, time))
        elif request.param == "tar":
            with tarfile.open(corpus, "a") as archive:
                member = tarfile.TarInfo(name)
                member.size, member.mtime = len(data), time
                archive.addfile(member, io.BytesIO(data))
        else:
            with zipfile.ZipFile(corpus, "a") as archive:
                moment = datetime.datetime.fromtimestamp(time, datetime.UTC)
                archive.writestr(zipfile.ZipInfo(name, moment.timetuple()[:6]), data)
    return corpus


def test_the_fields_of_files(files, path):
    kinds = {"path": "keyword", "ext": "keyword", "size": "number", "modified": "date"}
    index = gapindex.build(files, path, fields=kinds, store="text")
    queries = ["path:docs/*", "path:*.pyx", "ext:pyx", "NOT ext:*", "size:>3", "modified:2001-09-09T01:46:40"]
    assert [index.search(query).tolist() for query in queries] == [[1, 2], [1], [1], [0], [2], [1]]
    assert index.documents([2, 1]).select(["text", "ext", "size"]).to_pydict() == {
        "text": ["fig plum", "fig"],
        "ext": ["txt", "PYX"],
        "size": [8, 3],
    }
    listed = gapindex.build(files, path, fields=[*kinds], overwrite=True)
    assert listed.search("path:docs size:<5 modified:<2020 ext:pyx").tolist() == [1]


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"fields": {"size": "date"}}, CorpusError, "{'size': 'number'}"),
        ({"store": "title"}, CorpusError, "no field 'title' .`store`"),
        ({"fields": {"size": "integer"}}, ValueError, "'keyword', 'number', 'date', not 'integer'"),
        ({"store": ["text", "text"]}, ValueError, "once"),
    ],
)
def test_options_that_are_refused(notes, path, options, error, message):
    with pytest.raises(error, match=message):
        gapindex.build(notes, path, **options)
