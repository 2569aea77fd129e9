"""The best passage, and marking only the branches that matched."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gapindex
from gapindex import QueryError

MARKS = ("[", "]")


@pytest.fixture(scope="module")
def index(tmp_path_factory):
    texts = ["the code of the gaps"] * 50 + ["golomb", "rice"]
    return gapindex.build(texts, tmp_path_factory.mktemp("index"), detail="positions", fields={"text": "text"})


@pytest.mark.parametrize(
    ("query", "text", "expected"),
    [
        ("(fig plum) OR kiwi", "fig and kiwi", "fig and [kiwi]"),
        ("(fig plum) OR kiwi", "fig plum kiwi", "[fig] [plum] [kiwi]"),
        ("(fig -plum) OR kiwi", "fig plum kiwi", "fig plum [kiwi]"),
        ("NOT (NOT fig OR NOT plum) OR kiwi", "fig kiwi", "fig [kiwi]"),
        ("NOT (NOT fig OR NOT plum)", "fig plum", "[fig] [plum]"),
        ('(fig "a b") OR (a NEAR/0 b)', "b a fig", "[b] [a] fig"),
        ("fig text:plum", "fig", "[fig]"),
        ("fig plum", "fig", "fig"),
    ],
)
def test_only_the_branches_that_match_are_marked(index, query, text, expected):
    assert index.snippet(query, text, marks=MARKS) == expected
    assert len(index.highlight(query, text, matched_only=True)) == expected.count("[")


def test_highlight_marks_every_branch_by_default(index):
    assert index.highlight("(fig plum) OR kiwi", "fig kiwi") == [(0, 3), (4, 8)]


def test_a_text_may_be_only_part_of_a_document(path):
    index = gapindex.build([{"title": "fig", "body": "plum"}], path, text_field=["title", "body"])
    assert index.snippet("fig plum", "a plum", marks=MARKS) == "a [plum]"


def test_rare_words_beat_common_ones_and_repeats(index):
    filler = " and so on" * 30
    text = f"the code of the gaps, the code{filler} rice rice rice{filler}. Now Golomb beat Rice{filler}"
    assert (
        index.snippet("the code (of gaps: golomb, rice?", text, 30, marks=MARKS, plain=True)
        == "Now [Golomb] beat [Rice] and so"
    )


def test_plain_text_is_not_syntax(index):
    with pytest.raises(QueryError):
        index.snippet("what (is the gap", "the gap")
    assert index.snippet("what (is the gap", "the gap", marks=MARKS, plain=True, stopwords="english") == "the [gap]"
    assert index.snippet(["NOT", "gap"], "not a gap", marks=MARKS) == "[not] a [gap]"
    assert index.snippet("?", "a gap", plain=True) == "a gap"


def test_html_escapes_all_but_the_marks(index):
    text = '<i>R&D\'s</i> "gap"'
    assert index.snippet('"r d"', text, html=True) == "&lt;i&gt;<b>R&amp;D</b>&#x27;s&lt;/i&gt; &quot;gap&quot;"


def test_text_without_spaces(index):
    assert index.snippet("图书馆", "一二三四五六七八九图书馆九八七六五四三二一", 7, marks=MARKS) == "八九[图书馆]九八"


@settings(max_examples=500)
@given(st.lists(st.sampled_from(["fig", "a", "plum.", "long-worded", "\n", "kiwi"])), st.integers(11, 60))
def test_a_passage_is_whole_words_of_the_text_and_has_a_match(index, words, length):
    text = " ".join(words)
    passage = index.snippet("kiwi", text, length)
    assert len(passage) <= length
    assert f" {passage} " in f" {text} " or not text.strip()
    assert ("kiwi" in passage, bool(passage)) == ("kiwi" in text, bool(text.strip()))
    assert passage == text.strip() or len(text) > length


@pytest.mark.parametrize("options", [{"length": 0}, {"marks": "<b>"}, {"marks": (1, 2)}, {"stopwords": "english"}])
def test_bad_options(index, options):
    with pytest.raises((TypeError, ValueError), match=next(iter(options))):
        index.snippet("fig", "fig", **options)
