import json

import pytest
from fuzz.targets import json_lines
from hypothesis import given
from hypothesis import strategies as st

texts = st.text(st.characters(codec="utf-8") | st.sampled_from('"\\\n/\b'), max_size=30)
scalars = st.none() | st.integers() | st.floats(allow_nan=False, allow_infinity=False) | texts
values = st.recursive(
    scalars | st.booleans(), lambda inner: st.lists(inner) | st.dictionaries(texts, inner), max_leaves=5
)
records = st.fixed_dictionaries({"text": scalars}, optional={"id": scalars, "öther": values})


@given(st.lists(records, max_size=4), st.booleans(), st.sampled_from(["\n", "\r\n", "\n \n"]))
def test_well_formed_lines_are_read_as_the_json_module_reads_them(records, ensure_ascii, ending):
    assert json_lines(ending.join(json.dumps(record, ensure_ascii=ensure_ascii) for record in records).encode())


@pytest.mark.parametrize(
    "line",
    [
        "{}",
        '{"Text": 1}',
        '{"text": "a",}',
        '{"text": "a"} x',
        '{"text": "a"}\0',
        '{"text": "a"}{"text": "b"}',
        '{"text": "a", "text": "b"}',
        '{"text": "a\nb"}',
        '{"text": "\\ud800"}',
        '{"text": "\\ud800\\u0041"}',
        '{"text": "\\x"}',
        '{"text": "\\u12"}',
        '{"text": "a\\',
        '{"text": ["a"]}',
        '{"text": true}',
        '{"text": 01}',
        '{"text": 1.}',
        '{"text": "a", "x": [1,]}',
        '{"text": "a", "x": {1: 2}}',
        '{"text": "a", "x": ' + "[" * 100 + "]" * 100 + "}",
    ],
)
def test_anything_else_is_left_to_the_json_module(line):
    assert json_lines(line.encode()) is None
