import json
from dataclasses import asdict

import pytest

from gapindex.corpus import ReadOptions


def test_options_survive_json():
    options = ReadOptions(text_field="body", include=["*.txt", "docs/"], exclude="*.bak", encoding="latin-1")
    assert (options.text_field, options.include, options.exclude) == (("body",), ("*.txt", "docs/"), ("*.bak",))
    assert ReadOptions(**json.loads(json.dumps(asdict(options)))) == options


@pytest.mark.parametrize(
    ("option", "value", "error"),
    [
        ("text_field", [], ValueError),
        ("text_field", ["a", "a"], ValueError),
        ("text_field", 3, TypeError),
        ("include", [b"x"], TypeError),
        ("id_field", 0, TypeError),
        ("hidden", "no", TypeError),
        ("encoding", "klingon", ValueError),
        ("encoding", "hex", ValueError),
        ("max_document_bytes", 0, ValueError),
        ("max_document_bytes", 1e6, TypeError),
    ],
)
def test_a_wrong_option_is_named(option, value, error):
    with pytest.raises(error, match=option):
        ReadOptions(**{option: value})
