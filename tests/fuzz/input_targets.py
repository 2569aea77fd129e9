"""The fuzzer's targets for the readers of input. They work like those of targets.py."""

import json

import numpy as np

from gapindex.corpus.decoding.compiled import scan_html
from gapindex.corpus.decoding.utf8 import is_utf8
from gapindex.corpus.records.compiled import OpenValue, objects_end, read_columns, value_end


def html(data):
    text, too_deep = scan_html(data)
    assert len(text) <= 2 * len(data)
    assert not too_deep
    assert is_utf8(text) or not is_utf8(data)
    assert text == data or b"<" in data or b"&" in data


def json_objects(data):
    """If the scanner accepts a run of objects, the json module must read the same values from it."""
    assert (value_end(data, 0) or 0) <= len(data)
    if data.startswith((b"{", b"[", b'"')):  # A value ends at the same byte however it is cut into blocks.
        value = OpenValue()
        assert next((at + 1 for at in range(len(data)) if value.may_end(data[at : at + 1])), None) == value_end(data, 0)
    run = data[: objects_end(data, 0, True)]
    found = read_columns(run, [None, b"text", b"text", b"tags"], 2, False)
    if found is not None and is_utf8(run):
        records = json.loads(b"[%b]" % run, parse_int=str, parse_float=str, strict=False)
        columns, lacking = found
        assert columns[1].strings.to_pylist() == [record.get("text") or "" for record in records]
        tags = [record.get("tags") for record in records]
        assert np.diff(columns[3].starts).tolist() == [len(each) if isinstance(each, list) else 1 for each in tags]
        assert lacking[3] == sum("tags" not in record for record in records)


TARGETS = {
    "json_objects": (
        json_objects,
        [rb'{"text": "a\\\"}", "tags": [1.0, null, true, "\u00e9"]},' b'\n {"x": {"y": []}}]'],
    ),
    "html": (
        html,
        [
            b"<!DOCTYPE html><title>&eacute;&#x4e66&notit;</title><script><!--<script></script>--></script><!-- a -->",
            b"<table><tr hidden='x'><td><a><p>a</a><li>b</table><svg><![CDATA[c]]><g/></svg><template>d</template>",
        ],
    ),
}
