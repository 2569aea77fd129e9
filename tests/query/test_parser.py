import json
from pathlib import Path

import pytest

import gapindex
from gapindex import QueryError

CASES = [json.loads(line) for line in Path(__file__).with_name("cases.jsonl").read_text().splitlines()]


@pytest.fixture(scope="module")
def index(tmp_path_factory):
    return gapindex.build(["a b", "b c", "c"], tmp_path_factory.mktemp("index"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["kind"])
def test_faults_that_users_of_other_engines_meet(path, case):
    index = gapindex.build(case["documents"], path)
    for query, expected in case["queries"].items():
        if expected == "error":
            with pytest.raises(QueryError):
                index.search(query)
        else:
            assert index.search(query).tolist() == expected, query


@pytest.mark.parametrize(
    ("query", "form"),
    [
        ("a OR b c", "a OR (b AND c)"),
        ("NOT a b OR c", "(NOT a AND b) OR c"),
        ("-(a OR b) +c", "NOT (a OR b) AND c"),
        ('-"a"', "NOT a"),
        ("a-b", "a AND b"),
        ("-a-b", "NOT (a AND b)"),
        ("--force", "force"),
        ("a - b & c", "a AND b AND c"),
        ("? a ?", "a"),
        ("a and b", "a AND and AND b"),
        ('"AND" OR*', "and AND or*"),
        ("spin_LO*", "spin AND lo*"),
        ("*A wo**m*N", "*a AND wo*m*n"),
        ("a NEAR b NEAR/ c", "a AND near AND b AND near AND c"),
        ("f(x)", "f AND x"),
        ("a\u3000OR\nb", "a OR b"),
        ("title:a^2", "title AND a AND 2"),
        ("NOT " * 5001 + "a", "NOT a"),
    ],
)
@pytest.mark.filterwarnings("ignore::gapindex.GapindexWarning")
def test_the_parsed_form(index, query, form):
    assert index.explain(query).splitlines()[0] == form


@pytest.mark.parametrize(
    ("query", "position", "cause"),
    [
        ("", 0, "end of the query"),
        ("a AND", 5, "end of the query"),
        ("a OR OR b", 5, "'OR'"),
        ("é (a", 2, "never closed"),
        ("a) b", 1, "never opened"),
        ("a ()", 3, r"'\)'"),
        ('a "b', 2, "quote"),
        ("a *-b", 2, r"\*"),
        ("a NEAR/2 b", 2, "positions"),
        ("a *", 2, r"\*"),
        ("???", 0, "no letter or digit"),
        ("NOT ??? a", 4, "no letter or digit"),
        ('c "a b"', 2, "positions"),
    ],
)
def test_an_error_has_its_position(index, query, position, cause):
    with pytest.raises(QueryError, match=f"{cause}.* at position {position}$") as caught:
        index.search(query)
    assert caught.value.position == position


def test_limits(index):
    assert index.count("(c OR NOT " * 200 + "a" + ")" * 200) == 3
    assert index.explain("(c OR b NOT " * 200 + "a" + ")" * 200).count("\n") > 800
    assert index.count(" OR ".join(["a"] * 100_000)) == 1
    with pytest.raises(QueryError, match="200 levels"):
        index.count("(" * 1_000_000)
    with pytest.raises(QueryError, match="100,000 terms"):
        index.count("a " * 100_001)


def test_explain_counts_each_part(index):
    assert [line.split() for line in index.explain("b -a").splitlines()[1:]] == [
        ["1", "AND"],
        ["2", "b"],
        ["2", "NOT"],
        ["1", "a"],
    ]
