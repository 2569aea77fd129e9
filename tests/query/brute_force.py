"""Random records, random queries of every form, and an evaluator that tries every position."""

import fnmatch
import random
import re
from functools import reduce
from itertools import product
from operator import and_, or_

from hypothesis import strategies as st

from gapindex import Field, Near, Phrase, Prefix, Regex, Term, Wildcard

WORDS = ["a", "ab", "abc", "b", "bж", "cab", "rare", "bb"]
WEIGHTS = [30, 20, 8, 20, 5, 4, 0.3, 2]
TEXT_FIELDS, FIELDS = ["title", "body"], ["title", "tags"]


def random_records(count, seed=0):
    rng = random.Random(seed)

    def text(most):
        return " ".join(rng.choices(WORDS, WEIGHTS, k=rng.randrange(most)))

    return [
        {
            "id": f"d{row}",
            "title": rng.choice([None, text(5), text(5)]),
            "body": text(400 if row % 97 == 0 else 12),
            "tags": rng.choice([None, [rng.choice([None, text(4), text(4)]) for _ in range(rng.randrange(4))]]),
        }
        for row in range(count)
    ]


_word = st.sampled_from([*WORDS, "absent"])
_operands = st.one_of(
    *[st.tuples(st.just("term"), _word)] * 3,
    st.tuples(st.just("prefix"), st.sampled_from(["a", "ab", "r", "z"])),
    st.tuples(st.just("wildcard"), st.sampled_from(["*b", "a*c", "*a*", "?", "b?", "*ж", "?a*", "z*z"])),
    st.tuples(st.just("regex"), st.sampled_from(["ab?", "a|rare", "b.", ".*c.*", "(ab)+c?", "[^a]+", "ab{0}"])),
    st.tuples(st.just("phrase"), st.lists(_word, min_size=2, max_size=3)),
)
_alternatives = st.tuples(st.just("OR"), st.lists(_operands, min_size=2, max_size=3))
_chains = st.tuples(st.just("near"), st.lists(_operands | _alternatives, min_size=2, max_size=4), st.integers(0, 5))
queries = st.recursive(
    st.one_of(_operands, _chains),
    lambda inner: (
        st.tuples(st.just("NOT"), inner)
        | st.tuples(st.just("field"), inner, st.sampled_from(FIELDS))
        | st.tuples(st.sampled_from(["AND", "OR"]), st.lists(inner, min_size=2, max_size=3))
    ),
    max_leaves=4,
)


def as_object(tree):
    match tree:
        case "NOT", inner:
            return ~as_object(inner)
        case "field", inner, name:
            return Field(name, as_object(inner))
        case "near", operands, distance:
            return Near(*map(as_object, operands), distance=distance)
        case "AND" | "OR" as kind, parts:
            return reduce(and_ if kind == "AND" else or_, map(as_object, parts))
        case "phrase", words:
            return Phrase(*words)
        case kind, text:
            return {"term": Term, "prefix": Prefix, "wildcard": Wildcard, "regex": Regex}[kind](text)


def as_text(tree):
    """With a ? in it if the syntax has no way to say it."""
    match tree:
        case "NOT", inner:
            return f"(NOT {as_text(inner)})"
        case "field", inner, name:
            return f"{name}:({as_text(inner)})"
        case "near", operands, distance:
            return "(" + f" NEAR/{distance} ".join(map(as_text, operands)) + ")"
        case "AND" | "OR" as kind, parts:
            return "(" + f" {kind} ".join(map(as_text, parts)) + ")"
        case "phrase", words:
            return f'"{" ".join(words)}"'
        case kind, text:
            return {"prefix": f"{text}*", "regex": "?"}.get(kind, text)


def occurrences(tree, tokens):
    """As (first, beyond) in positions. For a chain, those of its last operand that end a whole one."""
    match tree:
        case "near", operands, distance:
            reached = occurrences(operands[0], tokens)
            for operand in operands[1:]:
                pairs = product(occurrences(operand, tokens), reached)
                reached = {b for b, a in pairs if 0 <= b[0] - a[1] <= distance or 0 <= a[0] - b[1] <= distance}
            return reached
        case "OR", parts:
            return set().union(*(occurrences(part, tokens) for part in parts))
        case "phrase", words:
            return {(at, at + len(words)) for at in range(len(tokens)) if tokens[at : at + len(words)] == words}
        case kind, text:
            pattern = {"prefix": f"{text}.*", "wildcard": fnmatch.translate(text)}.get(kind, text)
            fitting = {token for token in set(tokens) if re.fullmatch(pattern, token)}
            return {(at, at + 1) for at, token in enumerate(tokens) if token in fitting}


def matches(tree, record, fields=TEXT_FIELDS):
    match tree:
        case "NOT", inner:
            return not matches(inner, record, fields)
        case "field", inner, name:
            return matches(inner, record, [name])
        case "AND" | "OR" as kind, parts:
            return (all if kind == "AND" else any)(matches(part, record, fields) for part in parts)
    cells = [record[name] if isinstance(record[name], list) else [record[name]] for name in fields]
    return any(occurrences(tree, value.split()) for cell in cells for value in cell if value)
