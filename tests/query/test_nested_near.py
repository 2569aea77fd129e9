"""PRE, and NEAR inside NEAR, against a search through every choice of occurrences."""

import pickle
import random
from itertools import pairwise, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gapindex
from gapindex import GapindexWarning, Near, Prefix, QueryError, Term

_rng = random.Random(1)
DOCUMENTS = [[_rng.choices(["a", "b", "c", "da", "db"], k=_rng.randint(0, 6)) for _ in range(2)] for _ in range(300)]

trees = st.recursive(
    st.sampled_from(["a", "b", "c", "d*", '"a b"', "absent"]),
    lambda inner: (
        st.tuples(st.just("OR"), st.lists(inner, min_size=2, max_size=2))
        | st.tuples(
            st.lists(st.tuples(st.sampled_from(["NEAR", "PRE"]), st.integers(0, 3)), min_size=2, max_size=2),
            st.lists(inner, min_size=2, max_size=3),
        )
    ),
    max_leaves=5,
)


def spelt(tree):
    if isinstance(tree, str):
        return tree
    links, (first, *others) = tree[0], map(spelt, tree[1])
    signs = ["OR"] if links == "OR" else [f"{name}/{distance}" for name, distance in links]
    return f"({first}{''.join(f' {sign} {other}' for sign, other in zip(signs, others, strict=False))})"


def matches(tree, words):
    """Give (first, beyond, the positions of its words) for every match."""
    if isinstance(tree, str):
        wanted = tree.strip('"*').split()
        starts = [at for at in range(len(words)) if [word[0] for word in words[at : at + len(wanted)]] == wanted]
        return {(at, at + len(wanted), frozenset(range(at, at + len(wanted)))) for at in starts}
    links, operands = tree[0], [matches(operand, words) for operand in tree[1]]
    if links == "OR":
        return set().union(*operands)
    return {
        (min(each[0] for each in chosen), max(each[1] for each in chosen), frozenset().union(*(e[2] for e in chosen)))
        for chosen in product(*operands)
        if all(
            0 <= two[0] - one[1] <= distance or (name == "NEAR" and 0 <= one[0] - two[1] <= distance)
            for (one, two), (name, distance) in zip(pairwise(chosen), links, strict=False)
        )
    }


@pytest.fixture(scope="module")
def index(tmp_path_factory):
    records = [{"x": " ".join(x), "y": " ".join(y), "tags": [" ".join(x), " ".join(y)]} for x, y in DOCUMENTS]
    return gapindex.build(
        records, tmp_path_factory.mktemp("index"), detail="positions", text_field=["x", "y"], fields="tags"
    )


@settings(max_examples=300)
@given(trees)
def test_searching_and_highlighting(index, tree):
    query = spelt(tree)
    expected = [id for id, texts in enumerate(DOCUMENTS) if any(matches(tree, words) for words in texts)]
    for form in (query, f"tags:{query}", index.explain(query).split("\n")[0]):
        assert index.search(form).tolist() == expected, form
    for words in [words for id in expected[:8] for words in DOCUMENTS[id]]:
        text = " ".join(words)
        marked = {
            at
            for start, end in index.highlight(query, text)
            for at in range(text.count(" ", 0, start), text.count(" ", 0, end) + 1)
        }
        assert marked == set().union(*(used for _, _, used in matches(tree, words))), text


def test_a_phrase_of_prefixes(path):
    index = gapindex.build(["growth factors", "factors growing", "growing a hormone"], path, detail="positions")
    ordered = Near(Prefix("grow"), Prefix("factor") | Prefix("hormone"), distance=0, ordered=True)
    assert index.search("grow* PRE/0 (factor* OR hormone*)").tolist() == index.search(ordered).tolist() == [0]
    with pytest.warns(GapindexWarning, match=r"write grow\* PRE/0 factor\*"):
        index.search('"grow* factor*"')
    assert pickle.loads(pickle.dumps(ordered)) == ordered != Near(*ordered._operands, distance=0)
    assert repr(Near(Term("a"), Term("b"), ordered=True)) == "Near(Term('a'), Term('b'), distance=10, ordered=True)"


def test_the_limits(path):
    index = gapindex.build([text := "a b " * 1500 + "c"], path, detail="positions")
    assert index.count("(a NEAR/20 b) NEAR/9999 c") == 1
    with pytest.raises(QueryError, match="over 2,000,000 ways"):
        index.count("(a NEAR/9999 b) NEAR/1 c")
    assert index.highlight("(" * 8 + "c" + " NEAR/0 b)" * 8, text[-20:]) == []
    with pytest.raises(QueryError, match="at most 8 levels"):
        index.count("(" * 9 + "c" + " NEAR/0 b)" * 9)
