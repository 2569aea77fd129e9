"""Corpora and models that several test files share."""

import random
from collections import defaultdict

from hypothesis import strategies as st

from gapindex import Phrase, Prefix, Term

# Each word and the share of documents that have it: from bitmaps, through long lists, to single blocks.
DENSITIES = {
    "all": 1,
    "most": 0.8,
    "half": 0.45,
    "many": 0.25,
    "mid": 0.08,
    "mild": 0.03,
    "rare": 0.002,
    "rarer": 0.001,
}
WORDS = [*DENSITIES, "early", "absent"]


def random_texts(count, seed=0):
    rng = random.Random(seed)
    texts = []
    for row in range(count):
        words = [word for word, share in DENSITIES.items() if rng.random() < share] + ["early"] * (row < count // 10)
        words += rng.choices(words, k=rng.randrange(4))
        rng.shuffle(words)
        texts.append(" ".join(words))
    return texts


def zipf_texts(count, seed=0, length=30):
    rng = random.Random(seed)
    return [
        " ".join(f"w{int(rng.paretovariate(0.3)) % 10**12}" for _ in range(rng.randrange(length))) for _ in range(count)
    ]


def topical_texts(count, seed=0):
    """Each text is on one of some topics, which take turns: reordering pays."""
    rng = random.Random(seed)
    return [" ".join(f"t{topic}w{rng.randrange(40)}" for _ in range(25)) for topic in rng.choices(range(16), k=count)]


def inverted(texts):
    lists = defaultdict(list)
    for row, text in enumerate(texts):
        for word in set(text.split()):
            lists[word].append(row)
    return dict(lists)


def lists_of(index):
    return {term: index.postings(term).tolist() for term in index.terms()["term"].to_pylist()}


def stored_lists(path):
    """The bytes of a one-segment index's lists and dictionary."""
    return {file.name: file.read_bytes() for file in path.glob("segments/*/*") if file.name != "documents.parquet"}


def query_trees(phrases=False):
    word = st.sampled_from(WORDS)
    leaves = [st.tuples(st.just("term"), word)] * 3 + [
        st.tuples(st.just("prefix"), st.sampled_from(["m", "mi", "ra", "z"]))
    ]
    leaves += [st.tuples(st.just("phrase"), st.lists(word, min_size=2, max_size=3).map(" ".join))] * phrases
    return st.recursive(
        st.one_of(leaves),
        lambda inner: (
            st.tuples(st.just("NOT"), inner)
            | st.tuples(st.sampled_from(["AND", "OR"]), st.lists(inner, min_size=2, max_size=4))
        ),
        max_leaves=8,
    )


def as_text(tree):
    kind, inner = tree
    if kind in ("AND", "OR"):
        return "(" + f" {kind} ".join(map(as_text, inner)) + ")"
    return (
        f"NOT {as_text(inner)}"
        if kind == "NOT"
        else {"term": "{}", "prefix": "{}*", "phrase": '"{}"'}[kind].format(inner)
    )


def as_object(tree):
    kind, inner = tree
    if kind in ("AND", "OR"):
        query = as_object(inner[0])
        for part in inner[1:]:
            query = query & as_object(part) if kind == "AND" else query | as_object(part)
        return query
    return ~as_object(inner) if kind == "NOT" else {"term": Term, "prefix": Prefix, "phrase": Phrase}[kind](inner)


def as_set(tree, texts):
    kind, inner = tree
    if kind in ("AND", "OR"):
        return (set.intersection if kind == "AND" else set.union)(*(as_set(part, texts) for part in inner))
    if kind == "NOT":
        return set(range(len(texts))) - as_set(inner, texts)
    needle = f" {inner}" if kind == "prefix" else f" {inner} "
    return {row for row, text in enumerate(texts) if needle in f" {text} "}
