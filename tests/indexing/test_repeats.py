import random
from itertools import product

import pytest
from models import inverted, lists_of, stored_lists, zipf_texts

import gapindex

pytestmark = pytest.mark.usefixtures("kernels")


def test_long_documents_lose_no_term_and_share_none(path):
    texts = zipf_texts(60, length=6000)
    assert lists_of(gapindex.build(texts, path, threads=1)) == inverted(texts)


def test_tokens_that_differ_only_in_length_or_in_their_last_bytes(path):
    words = ["".join(letters) for size in range(1, 12) for letters in product("a0", repeat=size)]
    words += ["é" * size + end for size in range(1, 6) for end in ("", "a", "é0")] + ["b" * 254 + end for end in "ab"]
    rng = random.Random(0)
    texts = [" ".join(rng.choices(words, k=9000)) for _ in range(4)] + [" ".join(words), " ".join(sorted(words))]
    assert lists_of(gapindex.build(texts, path, threads=1)) == inverted(texts)


def test_every_overlong_token_is_counted_though_it_repeats(path):
    index = gapindex.build([f"a {'x' * 256} " * 40], path)
    assert lists_of(index) == {"a": [0]}
    assert index.problems()["detail"].to_pylist() == ["40 over 255 bytes dropped"]


def test_the_ids_are_those_of_a_build_that_drops_no_repeat(tmp_path):
    texts = [{"title": text[:2000], "text": text} for text in zipf_texts(30, length=3000)]
    for detail in ("docs", "freqs"):
        gapindex.build(texts, tmp_path / detail, detail=detail, text_field=["title", "text"])
    assert stored_lists(tmp_path / "docs")["postings.bin"] == stored_lists(tmp_path / "freqs")["postings.bin"]
