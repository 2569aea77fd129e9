import gzip
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gapindex.corpus import ReadOptions, open_source
from gapindex.errors import CorpusError

LAYOUTS = {
    "lines": lambda records, **style: "".join(json.dumps(record, **style) + "\n" for record in records),
    "crlf": lambda records, **style: "\r\n\r\n".join(json.dumps(record, **style) for record in records),
    "array": json.dumps,
    "indented": lambda records, **style: json.dumps(records, indent=2, **style),
    "wrapped": lambda records, **style: json.dumps({"n": [1], "a": {"b": records}, "z": "}"}, **style),
    "objects": lambda records, **style: "\n".join(json.dumps(record, indent=1, **style) for record in records),
}
GOOD = '{"id": "a", "text": "fig"}\n'


@pytest.mark.parametrize("layout", LAYOUTS)
@settings(max_examples=25)
@given(pairs=st.lists(st.tuples(st.text(min_size=1), st.text()), max_size=8), escaped=st.booleans())
def test_what_json_writes_comes_back(tmp_path, read, small_blocks, layout, pairs, escaped):
    pairs = [("0", ""), ("first", "x" * 8100), *pairs]  # past the head, where the small blocks begin
    records = [{"other": [1.5, None, {"text": True}], "id": name, "text": text} for name, text in pairs]
    path = tmp_path / "a.json"
    path.write_bytes(LAYOUTS[layout](records, ensure_ascii=escaped).encode())
    result = read(path)
    assert (result.pairs, result.problems, result.nbytes) == (pairs, [], path.stat().st_size)


@pytest.mark.parametrize(
    ("content", "pairs"),
    [
        ('{"id": 7, "text": "a"}\n{"id": -8, "text": "b"}', [("7", "a"), ("-8", "b")]),
        ('{"id": 7, "text": "a"}\n{"id": "007", "text": 1.50}', [("7", "a"), ("007", "1.50")]),
        ('{"id": 98765432109876543210, "text": null}', [("98765432109876543210", "")]),
        ('{"id": 1.10, "text": NaN}', [("1.10", "")]),
        ('{"id": "2020-01-01", "text": "2020-01-02"}', [("2020-01-01", "2020-01-02")]),
        ('{"text": "a\u2028b\x85c\td"}\n{"text": "e", "id": null}', [(None, "a\u2028b\x85c\td"), (None, "e")]),
        ('\n{" ID": "a", "Text": "b"}\n\ufeff{"id": "c", "text": "d"}', [("a", "b"), ("c", "d")]),
        ('{"id": "\\udce9", "text": ["New York", "fig"]}', [("\udce9", ["New York", "fig"])]),
        ('{"id": "\ufffddce9", "text": ""}', [("\ufffddce9", "")]),
        ("", []),
        (" [ ] ", []),
    ],
)
def test_values_stay_as_typed(write, read, content, pairs):
    assert read(write("a.jsonl", content)).pairs == pairs


def test_chosen_fields_and_the_file_column(write, read):
    path = write("a.ndjson.gz", gzip.compress(b'{"id": 1, "key": "k", "title": "fig", "body": "plum"}\n'))
    result = read(path, id_field="key", text_field=["title", "body"])
    status = path.stat()
    assert result.fields == [("fig", "plum")]
    assert result.rows == [{"name": "k", "file": path.name, "size": status.st_size, "mtime_ns": status.st_mtime_ns}]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('{"id": "b", "text": "cut', "not valid JSON"),
        ('{"id": "b", "text": "x"} {"id": "c", "text": "y"}', "not valid JSON"),
        ('{"text": "x"}', "the id is missing"),
        ('{"id": "", "text": "x"}', "the id is missing"),
        ('{"id": true, "text": "x"}', "an id must be"),
        ('{"id": "b", "text": {"en": "x"}}', "a text must be"),
        ('{"id": "b", "text": "%s"}' % ("é" * 51), "the record is over 100 bytes"),
        ("null", "a record must be a JSON object"),
        ("[" * 1_000_000, "not valid JSON .nested too deeply"),  # how deep is too deep depends on Python's version
    ],
    ids=range(9),
)
@pytest.mark.parametrize("before", [1, 400])
def test_errors_name_the_line(write, read, small_blocks, line, message, before):
    with pytest.raises(CorpusError, match=rf"a\.jsonl, line {before + 2}: {message}"):
        read(write("a.jsonl", f"{GOOD * before}\n{line}\n{GOOD}"), max_document_bytes=100)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (f"[{GOOD},{GOOD}", "line 3: not valid JSON"),
        (f"[{GOOD}{GOOD}]", "line 2: not valid JSON"),
        (f'[{GOOD},\n"text"]', "line 3: a record must be"),
        ('{"id": "a", "text": "cut\n' + GOOD, "line 2: .* starts on line 1"),
        ('{"text": "x"}\n' + GOOD, "line 2: this record has an id"),
        (bytes(50), "the file is binary"),
    ],
)
def test_broken_files(write, read, content, message):
    with pytest.raises(CorpusError, match=message):
        read(write("a.json", content))


def test_a_cut_archive_is_an_error(write, read):
    with pytest.raises(CorpusError, match=r"a\.jsonl\.gz: the file is damaged or cut short"):
        read(write("a.jsonl.gz", gzip.compress(GOOD.encode() * 1000)[:-9]))


def test_an_endless_line_is_refused_early(write, read):
    endless = gzip.compress(b'{"text": "') + gzip.compress(b"x" * (1 << 20)) * 4000
    with pytest.raises(CorpusError, match="line 2: the record is over 100 bytes"):
        read(write("a.jsonl.gz", gzip.compress(GOOD.encode()) + endless), max_document_bytes=100)


def test_places(write, small_blocks):
    path = write("a.jsonl", f"{GOOD}\n" * 500)
    assert [open_source(path, ReadOptions()).place(row) for row in (0, 499)] == [f"{path}, line 1", f"{path}, line 999"]
    path = write("a.json", json.dumps([{"text": "fig"}] * 500, indent=1))
    assert open_source(path, ReadOptions()).place(499) == f"{path}, line {2 + 3 * 499}"
