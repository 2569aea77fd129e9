import gzip
import json
import shutil
import sys
from pathlib import Path

import pytest

import gapindex


@pytest.fixture(autouse=True)
def built(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("c").mkdir()
    Path("c/a.txt").write_bytes("one\r\nrice café\r\nrice rice\r\n".encode("utf-16"))
    Path("c/b.txt.gz").write_bytes(gzip.compress(b"x " * 300 + b"rice " + b"y " * 300 + b"\nbeans \x1b]0;owned\x07"))
    gapindex.build("c", "c.idx", detail="freqs")


def test_lines_are_read_through_the_same_decoding(run):
    long_line = "b.txt.gz:1:…" + "x " * 49 + "rice " + "y " * 48 + "y…"
    assert run("search", "c.idx", "rice", "--show") == (["a.txt:2:rice café", "a.txt:3:rice rice", long_line], "")
    assert run("search", "c.idx", "--show", "-beans")[0] == ["a.txt"]
    found = json.loads(run("search", "c.idx", "café", "--show", "--json")[0][0])
    assert found["lines"] == [[{"number": 2, "text": "rice café", "spans": [[5, 9]]}]]


def test_a_terminal_gets_our_colours_and_no_codes_of_the_documents(run, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)
    name, line = run("search", "c.idx", "beans", "--show")[0]
    assert (name, line) == ("\x1b[35mb.txt.gz\x1b[0m", "\x1b[32m2\x1b[0m:\x1b[1;31mbeans\x1b[0m \\x1b]0;owned\\x07")


def test_a_corpus_that_has_changed_moved_or_gone(run):
    Path("c/a.txt").write_text("rice anew")
    Path("c/b.txt.gz").unlink()
    lines, remarks = run("search", "c.idx", "rice", "--show")
    assert lines == ["a.txt:1:rice anew", "b.txt.gz"]
    assert "a.txt: its file has changed" in remarks
    assert "b.txt.gz: it is gone" in remarks
    shutil.move("c", "moved")
    assert "--corpus" in run("search", "c.idx", "rice", "--show", status=2)[1]
    assert run("search", "c.idx", "rice", "--show", "--corpus", "moved")[0] == lines
    gapindex.update("moved", "c.idx")
    assert run("search", "c.idx", "rice", "--show") == (lines[:1], "")


@pytest.mark.parametrize("ids", [["x", "y", "z"], None])
def test_records_are_found_in_their_file(run, ids):
    rows = [{"title": f"t{row}", "text": f"first\nw{row}"} | ({"id": ids[row]} if ids else {}) for row in range(3)]
    Path("r.jsonl").write_text("\n".join(map(json.dumps, rows)))
    gapindex.build("r.jsonl", "r.idx", text_field=["title", "text"], fields="title")
    a, _, c = ids or "012"
    assert run("search", "r.idx", "w2 OR title:t0", "--show") == ([f"{a}:1:t0", f"{c}:3:w2"], "")


def test_rank(run):
    ids, scores = gapindex.open("c.idx").rank("rice?")
    lines = [f"a.txt\t{scores[0]:.4f}", f"b.txt.gz\t{scores[1]:.4f}"]
    assert run("rank", "c.idx", "rice?")[0] == lines
    assert run("rank", "c.idx", "rice", "--where", "beans")[0] == lines[1:]
    assert run("rank", "c.idx", "rice", "--top", "1", "--show")[0] == [
        lines[0],
        "a.txt:2:rice café",
        "a.txt:3:rice rice",
    ]
    assert json.loads(run("rank", "c.idx", "rice", "--json")[0][0])["ids"] == ids.tolist()
    assert run("rank", "c.idx", "absent", status=1)[0] == []


def test_rank_shows_a_hits_five_best_lines(run):
    Path("c/a.txt").write_text("the\n" * 30 + "the gap\nthe\n")
    gapindex.update("c", "c.idx")
    assert run("rank", "c.idx", "the gap", "--show")[0][4:] == ["a.txt:4:the", "a.txt:31:the gap", "a.txt:(27 more)"]


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("one\rtwo quince\rthree\r", "a:2:two quince"),
        ("1\r2\r3\rquince\n", "a:4:quince"),
        ("1\r2\nquince\n", "a:2:quince"),
    ],
)
def test_lines_may_end_in_carriage_returns(run, text, line):
    Path("old").mkdir()
    Path("old/a").write_bytes(text.encode())
    gapindex.build("old", "old.idx")
    assert run("search", "old.idx", "quince", "--show")[0] == [line]


@pytest.fixture
def shop(run):
    rows = ["id,text,tags,unit price,day", "a,red fig,C++,19.99,2024-03-05", 'b,"ripe\nfig","x\ty",5,2024-05-03 10:00']
    Path("shop.csv").write_text("\n".join(rows))
    fields = ["--field", "tags:keyword", "--field", "unit price:number", "--field", "day:date", "--field", "text"]
    run("build", "shop.csv", "shop.idx", "--store", "text", "--detail", "freqs", *fields)
    Path("shop.csv").unlink()


def test_stored_text_is_shown_without_the_corpus(run, shop):
    assert run("search", "shop.idx", "fig", "--sort", "-day", "--show") == (["b:2:fig", "a:1:red fig"], "")
    assert run("rank", "shop.idx", "fig", "--where", '"unit price":<6', "--show")[0][1:] == ["b:2:fig"]
    assert run("search", "shop.idx", "day:2024", "--show")[0] == ["a:1:red fig", "b:1:ripe"]


def test_typed_fields_in_the_shell(run, shop):
    assert run("search", "shop.idx", "day:2024", "--sort", "unit price", "--limit", "1")[0] == ["b"]
    assert run("facets", "shop.idx", "tags")[0] == ["C++\t1", "x\\ty\t1"]
    assert run("facets", "shop.idx", "day", "-ripe")[0] == ["2024-03-05\t1"]
    assert run("facets", "shop.idx", "day", "plum", status=1)[0] == []
    assert json.loads(run("facets", "shop.idx", "unit price", "--top", "1", "--json")[0][0]) == [
        {"value": 5, "count": 1}
    ]
    (row,) = json.loads(run("search", "shop.idx", "tags:c++", "--json")[0][0])["documents"]
    assert row == {"tags": "C++", "unit price": 19.99, "day": "2024-03-05T00:00:00+00:00", "text": "red fig"}
    assert "tags:keyword, unit price:number, day:date, text" in "".join(run("info", "shop.idx")[0])
    assert "--field text:number" in run("search", "shop.idx", "text:<5", status=1)[1]
    assert "not 'money'" in run("build", "c", "other.idx", "--field", "size:money", status=2)[1]
