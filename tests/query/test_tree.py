import inspect
import pickle
import sys

import pytest

import gapindex
from gapindex import Phrase, Prefix, QueryError, Term


@pytest.fixture(scope="module")
def index(tmp_path_factory):
    return gapindex.build(["a b", "b AND c", "c"], tmp_path_factory.mktemp("index"))


def test_a_query_has_no_truth_value():
    with pytest.raises(TypeError, match="&"):
        _ = Term("a") and Term("b")


def test_nothing_in_a_term_is_syntax(index):
    assert index.search(Term("AND") & Term("(-c*")).tolist() == [1]
    assert index.count(Term("B", exact=True)) == 0


@pytest.mark.parametrize("query", [Term("?"), Prefix(""), Phrase("a b")], ids=repr)
def test_what_cannot_be_answered_is_an_error(index, query):
    with pytest.raises(QueryError):
        index.search(query)


def test_wrong_types(index):
    for mistake in (lambda: Term(5), lambda: Term("a") & "b", lambda: index.search(b"a"), lambda: Phrase([1])):
        with pytest.raises(TypeError):
            mistake()


def test_queries_are_values():
    query = (Term("a") & ~Prefix("b") & Phrase("c", "d")) | Term("e", exact=True)
    assert pickle.loads(pickle.dumps(query)) == eval(repr(query)) == query != Term("a")
    assert len({query, ~~query}) == 1


def test_a_chain_made_in_a_loop_is_one_level(index):
    query = Term("a")
    for number in range(99_999):
        query |= Term(f"x{number}")
    assert index.count(query) == index.count(pickle.loads(pickle.dumps(query))) == 1
    with pytest.raises(QueryError, match="100,000 terms"):
        index.count(query | Term("b"))


def test_deep_and_doubling_queries_are_refused_quickly(index):
    deep = doubled = Term("a")
    for level in range(1, 50_001):
        deep, doubled = ~(deep & Term("b")), doubled & doubled
        if level == 200:
            assert index.count(deep) == index.count(pickle.loads(pickle.dumps(deep))) == 2
            assert repr(deep).count("~") == 200
    with pytest.raises(QueryError, match="200 levels"):
        index.count(deep)
    with pytest.raises(QueryError, match="100,000 terms"):
        index.count(doubled)
    assert "limits" in repr(deep)


def test_a_deep_query_takes_none_of_pythons_frames(index):
    query = Term("a")
    for _ in range(199):
        query = ~(Term("b") & query)

    def count_from(depth):
        return count_from(depth - 1) if depth else index.count(query)

    assert count_from(sys.getrecursionlimit() - len(inspect.stack(0)) - 50) == index.count(query)
