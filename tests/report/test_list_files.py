import gzip
import re
import zipfile
from pathlib import Path

import numpy as np
import pytest

from gapindex import CorpusError, GapindexWarning
from gapindex.report.list_files import read_lists


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(name, data=None):
    if data is not None:
        Path(name).write_bytes(data)
    return [(name, list(ids)) for name, ids in read_lists(Path(name))]


@pytest.mark.parametrize(
    ("name", "data", "lists"),
    [
        ("a", b"1,2,30\n", [("a", [1, 2, 30])]),
        ("a", b"\xef\xbb\xbf1\r\n2\r\n30", [("a", [1, 2, 30])]),
        ("a", b"1 2\n\n3\n4,\t5,\n", [("a:1", [1, 2]), ("a:3", [3]), ("a:4", [4, 5])]),
        ("a", b"", [("a", [])]),
        ("a.gz", gzip.compress(b"7 8", mtime=0), [("a.gz", [7, 8])]),
        ("a.json", b"[1, 2]", [("a.json", [1, 2])]),
        ("a.json", b"[[1], []]", [("a.json:0", [1]), ("a.json:1", [])]),
        ("a.json", b'{"x": [1], "x": [2]}', [("a.json:x", [1]), ("a.json:x", [2])]),
    ],
)
def test_text_and_json(name, data, lists):
    assert read(name, data) == lists


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "numéro\r\n4\r\n25\r\n1200\r\n",
        "4;25;1200",
        "sep=;\n4,0;25,0;1200,0",
        '"4","25","1,200"',
        "4.0\n25.0\n1200.0",
        ",id\n0,4\n1,25\n2,1200\n",
        'name;doc_id\n"a;b";4\nc;25\n;;\nd;1200\n',
        '"last, first",id\n"a, b",4\nc,25\n5" d,1200\n',
        "[4, 25, 1200]",
        '{"term": "fig", "ids": [4, 25, 1200]}',
    ],
)
def test_as_people_save_one_list(text, encoding):
    assert read("a", text.encode(encoding)) == [("a", [4, 25, 1200])]


def test_savetxt_and_json_lines():
    np.savetxt("a", [[1, 20], [3, 4_000_000_000]], header="two lists")
    assert read("a") == [("a:2", [1, 20]), ("a:3", [3, 4_000_000_000])]
    assert read("a.jsonl", b'[1, 2]\n\n{"t": "x", "ids": [3]}\n') == [("a.jsonl:1", [1, 2]), ("a.jsonl:3", [3])]


@pytest.mark.parametrize(
    ("data", "message", "lists"),
    [
        (b"7\n1,250\n", "line 2: '1,250' is read as the ids 1 and 250", [[7], [1, 250]]),
        (b"1.000\n2.000\n", "line 1: '.000' is read as a fraction", [[1, 2]]),
        (b"Results\n\nid\n7\n", "read from line 4", [[7]]),
    ],
)
def test_what_is_ambiguous_is_said(data, message, lists):
    with pytest.warns(GapindexWarning, match=message):
        assert [ids for _, ids in read("a", data)] == lists


def test_numpy():
    np.savez("a.npz", one=[1, 2], rows=[[3, 5], [4, 6]], column=[[7], [8]])
    assert read("a.npz") == [
        ("a.npz/one.npy", [1, 2]),
        ("a.npz/rows.npy:0", [3, 5]),
        ("a.npz/rows.npy:1", [4, 6]),
        ("a.npz/column.npy", [7, 8]),
    ]


def test_folders_and_archives_pass_over_hidden_files():
    Path("lists").mkdir()
    Path("lists/.DS_Store").write_bytes(b"\0")
    Path("lists/b.txt").write_text("3")
    with zipfile.ZipFile("lists/a.zip", "w") as archive:
        archive.mkdir("in")
        archive.writestr("in/one.txt", "1,2")
        archive.writestr("__MACOSX/in/._one.txt", b"\0")
    assert read("lists") == [("lists/a.zip/in/one.txt", [1, 2]), ("lists/b.txt", [3])]


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("a", b"1\n2,x3", "a, line 2: 'x3' is not an id"),
        ("a", b"x,y\n1,2", "no one column called 'id'"),
        ("a", b"fig\nplum", "'fig' is not an id"),
        ("a", b"1 -2", "'-2' is not an id"),
        ("a", b"1.5", "'1.5' is not an id"),
        ("a", b"9" * 19, "is not an id"),
        ("a.json", b"[1,", "a.json cannot be read"),
        ("a.zip", b"PK\x03\x04 and no more", "a.zip cannot be read"),
        ("a.npy", b"\x93NUMPY", "a.npy cannot be read"),
        ("a.gz", gzip.compress(b"1 2 3", mtime=0)[:-5], "a.gz cannot be read"),
    ],
)
def test_bad_files_are_named(name, data, message):
    with pytest.raises(CorpusError, match=message):
        read(name, data)


def test_a_published_archive(shared):
    lists = list(read_lists(shared / "data" / "wikileaks-noquotes.zip"))
    with zipfile.ZipFile(shared / "data" / "wikileaks-noquotes.zip") as archive:
        expected = [list(map(int, archive.read(name).split(b","))) for name in archive.namelist()]
    assert [ids.tolist() for _, ids in lists] == expected


@pytest.mark.parametrize("title", ["Orchard report,,", ",Orchard report,", "Orchard report,,,,"])
def test_a_padded_title_is_no_header(title):
    with pytest.warns(GapindexWarning, match="title"):
        assert read("a", f"{title}\n3,17,250\n5,6,7\n".encode()) == [("a:2", [3, 17, 250]), ("a:3", [5, 6, 7])]


@pytest.mark.parametrize("cell", ["#N/A", "#REF!", "#DIV/0!", "#NAME?", "#NV", "#¡VALOR!", "#Н/Д", "NaN"])
@pytest.mark.parametrize("layout", ["{},17,250\n5,6,7\n", "{}\n5\n6\n", "4\n{}\n6\n"])
def test_an_error_cell_is_neither_a_comment_nor_a_header(cell, layout):
    with pytest.raises(CorpusError, match=f"'{re.escape(cell)}' is not an id"):
        read("a", layout.format(cell).encode())


def test_comments_are_passed_over():
    assert read("a", b"#TODO\n# N/A, 3\n####\n#ids!\n1 2\n") == [("a", [1, 2])]
