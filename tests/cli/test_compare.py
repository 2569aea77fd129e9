import csv
import io
import json
import os
import sys
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import gapindex
from gapindex.cli.size_wording import in_units


@pytest.fixture
def index(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("ids.txt").write_text("1,2,300\n7,9\n")
    return gapindex.build(["golomb rice", "rice elias", "rice"], "a.idx")


@pytest.fixture
def compare(index, command):
    def compare(arguments, status=0):
        code, out, err = command(f"compare {arguments}")
        assert (code, len(err.splitlines())) == (status, 1 if status else 0), err
        return err if status else out

    return compare


def test_the_table_leads_with_its_answer(compare, index):
    answer, summary, codes, parts = (part.splitlines() for part in compare("a.idx").split("\n\n"))
    assert summary == ["a.idx: 3 lists, 5 postings, N = 3"]
    assert answer[0].startswith("Golomb takes 1.40 bits a posting")
    assert codes[2].split()[:4] + codes[2].split()[-1:] == ["varint", "8.00", "5", "B", "100%"]
    assert parts[-1].split() == ["the", "folder", *in_units(index.info()["bytes"]).split(), "100.0%"]


def test_the_adaptive_codec_is_named_where_it_saves_a_tenth(compare):
    Path("runs.txt").write_text(",".join(str(id + step) for id in range(0, 10**6, 5000) for step in range(50)))
    rows = {row["code"]: row["total_bytes"] for row in json.loads(compare("runs.txt --json"))}
    answer = compare("runs.txt").splitlines()[0]
    assert f"{rows['golomb'] / rows['varint'] - 1:.0%} larger than varint's {in_units(rows['varint'])}." in answer
    assert answer.endswith(f"--codec adaptive would save {1 - rows['adaptive'] / rows['golomb']:.0%} of that.")


@pytest.mark.parametrize(
    ("nbytes", "shown"), [(0, "0 B"), (999, "999 B"), (1000, "1.00 kB"), (99_960, "100 kB"), (999_600, "1.00 MB")]
)
def test_sizes_have_three_digits(nbytes, shown):
    assert in_units(nbytes) == shown


def test_bands_stand_side_by_side(compare):
    header, *rows = (line.split() for line in compare("a.idx --by df").splitlines()[2:])
    assert header[:6] == ["min_df", "max_df", "lists", "postings", "uint32", "varint"]
    assert [row[:6] for row in rows] == [["1", "1", "2", "2", "32.00", "8.00"], ["2", "3", "1", "3", "32.00", "8.00"]]


@pytest.mark.parametrize("by", [None, "df", "term"])
def test_every_format_holds_the_librarys_table(compare, index, by):
    arguments, table = "a.idx" + (f" --by {by}" if by else ""), index.compare(by)
    assert json.loads(compare(f"{arguments} --json")) == table.to_pylist()
    assert pq.read_table(io.BytesIO(os.fsencode(compare(f"{arguments} --format parquet")))) == table
    rows = csv.DictReader(io.StringIO(compare(f"{arguments} --format csv")))
    for row, expected in zip(rows, table.to_pylist(), strict=True):
        assert {name: type(expected[name])(cell) for name, cell in row.items()} == expected


@pytest.mark.parametrize(("name", "form"), [("o.csv", "csv"), ("o.parquet", "parquet"), ("o.txt", "table")])
def test_output_goes_by_its_suffix(compare, name, form):
    assert compare(f"a.idx --output {name}") == ""
    assert Path(name).read_bytes() == os.fsencode(compare(f"a.idx --format {form}"))


def test_sizes_alone(compare, index):
    parts = {row["part"]: row["bytes"] for row in json.loads(compare("a.idx --sizes --json"))}
    assert parts == {part: size for part, size in index.sizes().items() if size}


def test_a_term_stays_text_in_csv(compare):
    marked = ["=1+1", "+a", "-a", "@a", "\ta", "=a\nb", "'a", "007", "1e5", "true", "sept2"]
    left = ["a=1", 'a,"b"', "été", "march", "truest"]
    gapindex.build([marked + left], "odd.idx")
    rows = csv.DictReader(io.StringIO(compare("odd.idx --by term --format csv"), newline=""))
    assert {row["term"] for row in rows} == {*left, *(f"'{term}" for term in marked)}


def test_files_of_ids(compare, monkeypatch):
    assert (
        json.loads(compare("ids.txt --universe 999 --json")) == gapindex.compare([[1, 2, 300], [7, 9]], 999).to_pylist()
    )
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"4 5")))
    assert [row["term"] for row in json.loads(compare("ids.txt - --by term --json"))] == ["ids.txt:1", "ids.txt:2", "-"]


@pytest.mark.filterwarnings("ignore::DeprecationWarning")  # as outside pytest; an old matplotlib has many
def test_plot(compare):
    pytest.importorskip("matplotlib")
    assert compare("a.idx --plot a.png") == compare("a.idx")
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    assert "use .png, .svg or .pdf" in compare("a.idx --plot a.doc", 2)


def test_plot_without_matplotlib(compare, monkeypatch):
    monkeypatch.setattr("gapindex.cli.compare_command.find_spec", lambda name: None)
    assert "`plot` extra" in compare("a.idx --plot a.png", 2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("nowhere", "there is no index"),
        ("empty", "there is no index"),
        ("a.idx ids.txt", "compared on its own"),
        ("a.idx --universe 9", "--universe is for id lists"),
        ("a.idx --json --format csv", "disagree"),
        ("a.idx --output a.idx/manifest.json", "written over"),
        ("a.idx --output nowhere/o.csv", "no folder nowhere"),
        ("ids.txt --output ids.txt", "written over"),
        ("ids.txt --sizes", "--sizes takes an index"),
        ("ids.txt --universe 10 --output kept.csv", "list 'ids.txt:1': id 300 at position 2 is outside"),
        ("words.json", "list 'words.json': id at position 0 must be an integer"),
    ],
)
def test_a_mistake_gets_one_line_and_costs_no_file(compare, arguments, message):
    Path("empty").mkdir()
    Path("words.json").write_text('["a"]')
    Path("kept.csv").write_text("kept")
    before = {file: file.read_bytes() for file in Path().rglob("*.*") if file.is_file()}
    assert message in compare(arguments, 2)
    assert {file: file.read_bytes() for file in before} == before


@pytest.mark.parametrize("form", ["csv", "json", "table"])
def test_a_terms_escape_codes_never_reach_a_terminal(compare, monkeypatch, form):
    gapindex.build([["a\x1b]0;title\x07", "b\x9b2J"]], "codes.idx")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    printed = compare(f"codes.idx --by term --format {form}")
    assert "]0;title" in printed
    assert printed.replace("\n", "").isprintable()


@pytest.mark.parametrize("part", ["frequencies", "positions"])
def test_another_part_adds_up_to_its_file(compare, part):
    index = gapindex.build(["a b a c a", "b b"] * 200, "b.idx", detail="positions")
    totals = {row["code"]: row["total_bytes"] for row in json.loads(compare(f"b.idx --of {part} --json"))}
    assert totals["golomb"] == index.sizes()[part]
    assert f"the {part} of 3 lists" in compare(f"b.idx --of {part}")
    assert f"this index has no {part}" in compare(f"a.idx --of {part}", 2)
