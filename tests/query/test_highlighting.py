import pyarrow.compute as pc
import pytest
from hypothesis import given
from hypothesis import strategies as st
from query.brute_force import as_object, occurrences, queries, random_records

import gapindex
from gapindex import Regex, Term
from gapindex.text.compiled import tokenize
from gapindex.text.token_spans import TokenSpan, token_spans

TEXTS = [record["body"] for record in random_records(40)]


@pytest.fixture(scope="module")
def index(tmp_path_factory):
    return gapindex.build(
        [{"text": "x", "title": "x", "tags": "x"}],
        tmp_path_factory.mktemp("index"),
        fields=["title", "tags"],
        detail="positions",
    )


def marked(index, query, text):
    return [text[start:end] for start, end in index.highlight(query, text)]


@pytest.mark.parametrize(
    ("query", "text", "expected"),
    [
        ("golomb OR ric* -rich", "Rice, GOLOMB's price", ["Rice", "GOLOMB"]),
        ("NOT (a NOT b)", "a b", ["b"]),
        ('"spin lock"', "spin, spin_Lock lock", ["spin_Lock"]),
        ("a NEAR/1 b NEAR/0 c", "a b x x A y B C", ["A", "B", "C"]),
        ("strasse café fine", "😀 Straße, cafe\u0301 ﬁne", ["Straße", "cafe\u0301", "ﬁne"]),
        ("图书", "在图书馆", ["图书"]),
        ("word", "\x1b[31mwo\x1b[0mrd 31m", ["wo\x1b[0mrd"]),
        (Regex("colou?r"), "Colour colours", ["Colour"]),
        ("title:*ology", "\udcff biology", ["biology"]),
    ],
)
def test_spans_are_of_the_original_characters(index, query, text, expected):
    assert marked(index, query, text) == expected


def test_stems_and_the_users_tokens(path):
    assert marked(gapindex.build(["x"], path, stemmer="english"), "runs", "Running runner") == ["Running"]
    assert marked(gapindex.build(["x"], path.parent / "own", tokenizer=str.split), "c++", "c c++ c") == ["c++"]


@given(queries.filter(lambda tree: tree[0] not in ("NOT", "AND", "OR", "field")), st.sampled_from(TEXTS))
def test_spans_cover_what_brute_force_finds(index, tree, text):
    spans = index.highlight(as_object(tree), text)
    covered = {at for start, end in spans for at in range(text.count(" ", 0, start), text.count(" ", 0, end) + 1)}
    found = {at for first, beyond in occurrences(tree, text.split()) for at in range(first, beyond)}
    assert covered >= found if tree[0] == "near" and found else covered == found


@given(st.text("aB1 _-'éß\u0301\u200d\xadﬁ½İΣς图书한ｶﾞก่ж😀\x1b[m") | st.text())
def test_the_tokens_are_the_scanners(index, text):
    analyzer = index._open().analyzer
    spans = list(token_spans(analyzer, text, set))
    assert [(span.token, span.position) for span in spans] == tokenize(analyzer.table, text, False)
    for span in spans:
        assert any(
            start < span.end and span.start < end
            for start, end in index.highlight(Term(span.token.decode(), exact=True), text)
        )


@pytest.mark.parametrize(
    ("tokenizer", "term", "text", "spans"),
    [
        (lambda text: [word for word in text.split() if "th" not in word], "he", "the other he", [(10, 12)]),
        (lambda text: text.replace("ran", "run").split(), "home", "he ran home then we run", [(7, 11)]),
        (lambda text: [text[at : at + 3] for at in range(len(text) - 2)], "bcd", "abcdef", [(1, 4)]),
    ],
    ids=["drops", "rewrites", "overlaps"],
)
def test_a_tokeniser_of_the_users(path, tokenizer, term, text, spans):
    assert gapindex.build(["xyz"], path, tokenizer=tokenizer).highlight(Term(term), text) == spans


@given(st.text("ab é\u0301图,_\x1b[m", max_size=60), st.sampled_from(['"a b"', "a* NEAR/1 *b", "图 OR é"]))
def test_where_the_text_is_cut_changes_nothing(index, text, query):
    whole = index.highlight(query, text)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("gapindex.text.token_spans._PIECE_CHARACTERS", 2)
        patch.setattr("gapindex.text.token_spans._STRETCH_PIECES", 2)
        assert index.highlight(query, text) == whole


def test_only_the_tokens_near_a_match_get_a_span(index, monkeypatch):
    made = []
    monkeypatch.setattr("gapindex.text.token_spans.TokenSpan", lambda *span: made.append(span) or TokenSpan(*span))
    text = "hay and more hay " * 20_000 + "needle " + "hay " * 20_000
    assert marked(index, " OR ".join(f"need{tail}*" for tail in ["l", *range(400)]), text) == ["needle"]
    assert len(made) < 400


def test_a_regex_is_compiled_once_for_all_the_blocks(path, monkeypatch):
    index, columns = gapindex.build([" ".join(f"w{number}" for number in range(5000)), "abc"], path), []
    match = pc.match_substring_regex
    monkeypatch.setattr(
        pc, "match_substring_regex", lambda *given, **options: columns.append(given[0]) or match(*given, **options)
    )
    assert index.search(Regex(r"\pL{3}")).tolist() == [1]
    assert (len(columns[-1]), getattr(columns[-1], "num_chunks", 1)) == (5001, 1)
