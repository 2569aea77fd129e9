"""A new operator, or a new kind of term, needs only its node and its line of syntax."""

import re

import pytest

import gapindex
from gapindex.query.compiled import Expansion, Node, Searcher, Syntax
from gapindex.query.highlighting import Highlighter
from gapindex.query.value_syntax import plan_value, read_value
from gapindex.sets.compiled import all_of, any_of, complement
from gapindex.support import arrays

TEXTS = ["fig plum", "fig", "plum", "gif kiwi", "kiwi"]


class XorNode(Node):
    def __init__(self, planner, operands, operators):
        self.parts = operands

    def bind(self, segment):
        sets = [part.bind(segment) for part in self.parts]
        return all_of([any_of(sets), complement(all_of(sets))])

    def spell(self):
        return " XOR ".join(part.spell_operand() for part in self.parts)

    def matches(self, text):
        return [match for part in self.parts for match in part.matches(text)]


class AnagramNode(Expansion):
    def start(self):
        return b""

    def select(self, terms):
        words = arrays.from_text(*terms.packed()).to_pylist()
        return [place for place, word in enumerate(words) if sorted(word) == sorted(self.term.decode())]


def anagram(planner, word):
    return planner.joined([AnagramNode(word[1].encode())], False, True)


@pytest.mark.parametrize(
    ("query", "hits", "marked"),
    [
        ("fig XOR plum", [1, 2], ["fig", "plum"]),
        ("@igf -kiwi", [0, 1], ["gif", "fig"]),
        ("title:@igf XOR kiwi", [0, 1, 4], ["gif", "fig"]),
    ],
)
def test_they_are_searched_explained_and_highlighted(path, query, hits, marked):
    built = gapindex.build([{"text": text, "title": text} for text in TEXTS], path, fields="title")._open()
    syntax = Syntax([(re.compile("@(.+)"), anagram)], {"XOR": XorNode}, read_value, plan_value)
    searcher, text = Searcher(built.snapshot, built.analyzer, syntax, 0), "gif, fig and plum"
    assert searcher.search(query, None, 9).tolist() == hits
    assert int(searcher.explain(query).splitlines()[1].split()[0]) == len(hits)
    assert [text[start:end] for start, end in Highlighter(searcher, searcher.plan(query)).spans(text)] == marked
