import csv

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gapindex
from gapindex.corpus import ReadOptions, open_source
from gapindex.errors import CorpusError

CELLS = st.text('ab é",;\t\n\u2028\\', max_size=40)


@pytest.mark.parametrize(("name", "delimiter"), [("a.csv", ","), ("a.csv", ";"), ("a.tsv", "\t")])
@settings(max_examples=60)
@given(
    rows=st.lists(st.tuples(CELLS, CELLS), max_size=8),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ending=st.sampled_from(["\n", "\r\n"]),
)
def test_what_csv_writes_comes_back(tmp_path, read, small_blocks, name, delimiter, rows, quoting, ending):
    rows = [("x" * 8100, ""), *rows]  # past the head, where the small blocks begin
    with open(tmp_path / name, "w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, delimiter=delimiter, quoting=quoting, lineterminator=ending)
        writer.writerows([("other", "id", "text"), *[(a, f"0{at}", b) for at, (a, b) in enumerate(rows)]])
    assert read(tmp_path / name).pairs == [(f"0{at}", text) for at, (_, text) in enumerate(rows)]


@pytest.mark.parametrize(
    "content",
    [
        "id,text\n007,fig\nNA,null",
        "\ufeffID, Text \r\n007,fig\r\n\r\n,\r\n , \r\nNA,null\r\n",
        "id,text\r007,fig\rNA,null\r",
        "id,text\r\r\n007,fig\r\r\nNA,null\r\r\n",
        "sep=;\nid;text\n007;fig\nNA;null\n",
        "id|text\n007|fig\nNA|null\n",
        "id,text,,\n007,fig\nNA,null,,,\n",
        'text, id\nfig, 007\n"null", "NA"\n',
    ],
)
def test_as_spreadsheets_save_it(write, read, content):
    result = read(write("a.csv", content))
    assert (result.pairs, result.problems) == ([("007", "fig"), ("NA", "null")], [])


@pytest.mark.parametrize(
    ("name", "content", "texts"),
    [
        ("a.csv", 'text\nfig, plum\n\n""\n"a\nb"\n', ["fig, plum", "", "a\nb"]),
        ("a.csv", "n,text\n1,\n,\n2, \n", ["", " "]),
        ("a.csv", 'n,text\r1,"a\nb"\r2,c', ["a\nb", "c"]),
        ("a.csv", 'n,text\n1,5" disk\n2,"Yes" she said\n', ['5" disk', '"Yes" she said']),
        ("a.tsv", 'n\ttext\n1\t"open\n2\t"Yes," she said\n3\t"last\n', ['"open', '"Yes," she said', '"last']),
        ("a.csv", "n,text\n1," + "x" * 200_000, ["x" * 200_000]),
        ("a.csv", "n,text\n" + '1,"a ""b""\nc"\n' * 900, ['a "b"\nc'] * 900),
        ("a.csv", "id,text", []),
        ("a.csv", "\n", []),
    ],
    ids=range(9),
)
def test_odd_cells(write, read, small_blocks, name, content, texts):
    assert read(write(name, content)).texts == texts


def test_a_title_is_skipped_with_a_row(write, read):
    result = read(write("a.csv", "Fruit, by size\n\nid;text\n1;fig\n"))
    assert result.pairs == [("1", "fig")]
    assert result.problems == [("a.csv", "skipped", "title", "the header is on line 3")]


def test_quotes_that_may_have_joined_rows_are_reported(write, read):
    assert read(write("a.tsv", 'id\ttext\n1\t"a\n2\t5"\n')).problems == [
        ("a.tsv", "guessed", "quoted cell", "lines 2-3")
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Fruit\nkey;prose\n1;text\n", "line 2: no field 'text' .* the fields are 'key', 'prose'"),
        ("id,text,text\n1,a,b\n", "line 1: more than one field"),
        ('id,text\n1,"a\nb"\n2,fig,plum\n', r"line 4: expected 2 cells \('id', 'text'\), found 3"),
        ("id,text,year\n1,fig\nplum,2020\n", "line 2: expected 3 cells"),
        ('id,text\n1,fig\n2,"open\n3,plum\n', "line 3: a quoted cell is not closed"),
        ('id,text\n1,"open\n' + '2,"plum"\n' * 2000, "line 2: a quoted cell is not closed"),
        ("id,text\n" + "1,fig\n" * 2000 + ",plum\n", "line 2002: the id is missing"),
        ("id,text\n,fig\n2,plum\n", "line 3: this record has an id"),
    ],
    ids=range(8),
)
def test_errors_name_the_line(write, read, small_blocks, content, message):
    with pytest.raises(CorpusError, match=rf"a\.csv, {message}"):
        read(write("a.csv", content))


def test_places_count_lines_not_rows(write):
    path = write("a.csv", 'Title\nid,text\n1,"a\nb"\n\n2,c\n')
    assert [open_source(path, ReadOptions()).place(row) for row in (0, 1)] == [f"{path}, line 3", f"{path}, line 6"]


def test_a_mailbox_is_not_taken_for_a_table(tmp_path, path):
    (file := tmp_path / "inbox").write_text("From a@example.org Mon Jan  1 00:00:00 2024\nSubject: hi\n\nfine\n")
    with pytest.raises(CorpusError, match="format='mbox'"):
        gapindex.build(file, path, records=True)
