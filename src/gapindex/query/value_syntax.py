"""Reads what follows the name of a keyword, number or date field, in a query's text or in its objects.

value = ("<" | "<=" | ">" | ">=") bound  |  ("[" | "{") bound "TO" bound ("]" | "}")  |  "*"  |  bound "*"?
bound = quoted | word
"""

import re
from functools import cache

from gapindex.errors import warn
from gapindex.query.compiled import Node, Planner
from gapindex.query.objects import Phrase, Prefix, Query, Term
from gapindex.query.operators.fuzzy import FUZZY_WORD, Fuzzy, distance_in
from gapindex.query.operators.keyword import (
    QUOTES,
    KeywordNode,
    fuzzy_keyword,
    keyword_prefix,
    keyword_wildcard,
    whole_keyword,
)
from gapindex.query.operators.value_range import OPEN_END, Bound, keyword_term, range_node
from gapindex.query.operators.wildcard import Wildcard
from gapindex.store.manifest import IndexedField


@cache
def _pattern(is_date: bool) -> re.Pattern[str]:
    """A date may go on after a space with its time, which would otherwise be searched for as words."""
    time = r"(?: \d\d?:\d\d[\w:.+-]*+)?" * is_date
    quoted = f'[{QUOTES}](?:[^{QUOTES}]++|"[{QUOTES}])*+[{QUOTES}]'
    word, in_range = (rf"{quoted}|[^\s(){QUOTES}{ends}]++{time}" for ends in ("", r"\]}"))
    return re.compile(
        rf"(?P<opening>[\[{{])\s*+(?P<low>{in_range})\s++(?i:TO)\s++(?P<high>{in_range})\s*+(?P<closing>[\]}}])"
        rf"|(?P<broken>[\[{{]\s*+(?:\S++\s++)?TO\b)"
        # A mail's id, such as <a@b.org>, is no comparison.
        rf"|(?!<[^\s)]*>(?![^\s)]))(?P<sign>[<>]=?+)\s*+(?P<bound>{word})"
        rf"|(?P<word>{word})(?P<star>\*?)"
    )


def read_value(planner: Planner, field: IndexedField, text: str, start: int) -> tuple[Node, int]:
    """Give the node for the value that starts here, and where the value ends."""
    found = _pattern(field.kind == "date").match(text, start)
    if found is None:
        raise planner.error("a quote is never closed")
    if found["broken"]:
        raise planner.error("a range is written [a TO b] or {a TO b}, with * for an open end")
    if text[found.end() : found.end() + 1].strip() not in ("", ")"):
        raise planner.error(
            f"a value of {field.name!r} runs into what follows it: put the value in quotes, or add a space"
        )
    if found["opening"]:
        low, high = _bound(found["low"], found["opening"] == "["), _bound(found["high"], found["closing"] == "]")
        return range_node(planner, field, low, high), found.end()
    if sign := found["sign"]:
        if field.kind == "keyword" and planner.has_term(field.prefix + keyword_term(planner, found[0])):
            warn(f'{found[0]:.60} was read as a range of {field.name!r}; write "{found[0]:.60}" for the keyword itself')
        bound = Bound(_unquoted(found["bound"]), sign.endswith("="))
        return range_node(planner, field, *((OPEN_END, bound) if "<" in sign else (bound, OPEN_END))), found.end()
    return _single(planner, field, found["word"], bool(found["star"])), found.end()


def _single(planner: Planner, field: IndexedField, word: str, is_starred: bool) -> Node:
    text, is_quoted = _unquoted(word), word[0] in QUOTES
    if word == "*":
        return range_node(planner, field)
    if field.kind != "keyword":
        return range_node(planner, field, *[Bound(text + "*" * is_starred)] * 2)
    if not is_quoted and (fuzzy := FUZZY_WORD.fullmatch(text)):
        return fuzzy_keyword(planner, field, fuzzy["word"], distance_in(planner, fuzzy))
    if is_starred or (not is_quoted and text.find("*") == len(text) - 1):
        return keyword_prefix(planner, field, text if is_starred else text[:-1])
    return (
        whole_keyword(planner, field, text)
        if is_quoted or "*" not in text
        else keyword_wildcard(planner, field, text, "*")
    )


def _bound(word: str, is_included: bool) -> Bound:
    return OPEN_END if word == "*" else Bound(_unquoted(word), is_included)


def _unquoted(word: str) -> str:
    """Inside quotes, a straight quote before any quote makes that one part of the value."""
    return re.sub(f'"([{QUOTES}])', r"\1", word[1:-1]) if word[0] in QUOTES else word


def plan_value(planner: Planner, field: IndexedField, query: Query) -> Node:
    """Plan a query object that has no operands, inside a `Field` that is not text."""
    text, *exact = query._arguments()
    if isinstance(query, Term | Phrase):
        text = text if isinstance(text, str) else " ".join(text)
        if field.kind == "keyword":
            return whole_keyword(planner, field, text, any(exact))
        return range_node(planner, field, Bound(text), Bound(text))
    if field.kind != "keyword":
        raise planner.error(f"{field.name!r} is a {field.kind} field, so it takes a Range and not {query!r:.80}")
    if isinstance(query, Fuzzy):
        return fuzzy_keyword(planner, field, *query._arguments())
    if isinstance(query, Prefix):
        return keyword_prefix(planner, field, text, any(exact))
    if isinstance(query, Wildcard):
        return keyword_wildcard(planner, field, text, "*?", any(exact))
    return KeywordNode(field, query._plan(planner, []))
