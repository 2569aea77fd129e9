"""Finds query text that is valid but probably does not mean what its writer meant, and says what to write."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from gapindex.store.manifest import Settings
from gapindex.text.number_text import plain_number

_QUOTES = '"“”„‟'
_QUOTED = f"[{_QUOTES}][^{_QUOTES}]*[{_QUOTES}]"
_START, _END = r'(?<![^\s(:"+-])', r'(?![^\s)"])'  # These match at the two edges of a word.
_AFTER_OPERAND = r'(?<=[\s)"])(?<!\bOR\s)(?<!\bAND\s)(?<!\bNOT\s)'
_BEFORE_OPERAND = r'(?=[("]|\s++(?!OR\b|AND\b)[^)])'
_LETTER = r"[^\W\d_]"
_FIRST_PICTURE = "\u2300"  # The symbols below it, such as ©, ° and ™, are as ordinary as punctuation.


class Pitfall(NamedTuple):
    cause: str
    remedy: str


class _Foreign(NamedTuple):
    """A piece of another engine's syntax."""

    sign: str  # Every match contains this, in upper or lower case, so most patterns need not be tried.
    pattern: str
    remedy: str | Callable[[re.Match[str]], str]
    in_quotes: bool = False  # Without this, the pattern sees a quoted phrase as two bare quotes.


def _near(found: re.Match[str]) -> str:
    return f"write a {'PRE' if found[0].upper().startswith('PRE') else 'NEAR'}/{found['distance'] or 10} b"


def _adjacent(found: re.Match[str]) -> str:
    """ADJ3 means within three words, which leaves room for two between them."""
    return f"write a NEAR/{max(int(found[1]) - 1, 0)} b" if found[1] else 'write the phrase "a b", or a NEAR/0 b'


def _operator(found: re.Match[str]) -> str:
    return f'the operator is {found[0].upper()}, and "{found[0]}" in quotes is the word'


_FIELDS = "write field:word, for one of the index's fields"
_RANGES = "a range follows a number, date or keyword field and its colon, as in year:[2000 TO 2010] or year:>2000"
_ANY_CHARACTERS = "write * for any characters"
_PUBMED_TAGS = (
    "tiab|ti|ab|tw|mh|mesh|majr|sh|pt|au|ad|ta|dp|la|nm|ot|sb|title|abstract|text word|all fields|author|journal|"
    "publication type|subheading|supplementary concept"
)

# A word in the place of an operator is a pitfall under any tokeniser.
_OPERATOR_WORDS = (
    _Foreign("or", rf"{_AFTER_OPERAND}(?i:or)(?<!OR){_BEFORE_OPERAND}", _operator),
    _Foreign("and", rf"{_AFTER_OPERAND}(?i:and)(?<!AND){_BEFORE_OPERAND}", _operator),
    _Foreign("not", rf'(?<![^\s()"])(?i:not)(?<!NOT){_BEFORE_OPERAND}', _operator),
    _Foreign("near", rf"{_AFTER_OPERAND}NEAR(?P<distance>\d{{0,9}}){_BEFORE_OPERAND}", _near),
    _Foreign("pre", rf"{_AFTER_OPERAND}PRE(?P<distance>\d{{0,9}}){_BEFORE_OPERAND}", _near),
    _Foreign("adj", rf"\b(?i:adj)(\d{{1,9}})\b|{_AFTER_OPERAND}(?i:adj){_BEFORE_OPERAND}", _adjacent),
)
_SYMBOLS = (
    _Foreign("/", rf"{_START}/[^\s/][^/]{{0,200}}(?<!\s)/{_END}", "use a wildcard, or a Regex object in Python"),
    _Foreign("|", r"\|+", "write OR"),
    _Foreign("!", r"""(?<![^\s(])!(?= *+[\w("])""", "write NOT or -"),
    _Foreign("~", rf"""(?<![^\s(])~(?={_LETTER}|[("])""", "write NOT or -"),
    _Foreign("~", r'(?<=")~(?P<distance>\d{0,9})', _near),
    _Foreign("~", rf"(?<=\w)~(?![012]?{_END})[\d.]*+(?!\w)", "a fuzzy word ends in ~, ~1 or ~2, and then a space"),
    _Foreign("~", rf"(?:(?<=\w\s)|(?<=\)))~[012]?{_END}", "a fuzzy word's ~ stands right after its last letter"),
    _Foreign("(", r"\b(?:NEAR|AROUND)\((?=(?:[^()]{0,200}?(?P<distance>\d{1,9})\s*+\))?)", _near),
    _Foreign("/", r"(?<![^\s:)])(?!NEAR/|PRE/)(?i:around|near|next|pre|[wn])/(?P<distance>\d{1,9})\b", _near),
    _Foreign("^", rf'(?<={_LETTER}|[")*])\^[\d.]++{_END}', "a word has no boost, but `rank` can give a field a weight"),
    _Foreign("?", rf"(?<={_LETTER})\?++(?={_LETTER}++[*$?]?{_END}|\*)|(?<=\*)\?", _ANY_CHARACTERS, in_quotes=True),
    _Foreign("#", rf"{_START}{_LETTER}++#{_LETTER}++\*?{_END}", _ANY_CHARACTERS, in_quotes=True),
    _Foreign("$", rf"(?<={_LETTER}{{3}})\$\d?(?={_END}|[.\[])", _ANY_CHARACTERS, in_quotes=True),
    _Foreign("%", rf"(?<={_LETTER}{{3}})%{_END}", _ANY_CHARACTERS),
    _Foreign("[", rf"\[(?i:{_PUBMED_TAGS})(?:[/: ][^\[\]]{{0,30}})?\]", _FIELDS),
    _Foreign(".", rf"\.[a-z]{{2}}(?:(?:,[a-z]{{2}}){{1,20}}\.?|(?<=ti|ab|tw|mp|kw|kf|pt|hw|af|fs)\.){_END}", _FIELDS),
    _Foreign(":", rf":[a-z]{{2}}(?:,[a-z]{{2}}){{1,20}}{_END}", _FIELDS),
    _Foreign("to", r"[\[{]\s*+[^\s\[{]++\s++(?i:to)\s++[^\s\[\]{}]++\s*+[\]}]", _RANGES),
    _Foreign(":", r"(?<=\w:)\(?\s*+[<>]=?\s*+-?\w[\w.-]*+|(?<=\w:)\d[\d-]*+\.\.[\d*][\d-]*+", _RANGES),
)


_SIGNS = {each.sign for each in _OPERATOR_WORDS + _SYMBOLS} | {*":<>*="}
# Most punctuation is harmless, and one search for all the signs shows that sooner than trying the patterns does.
_ANY_SIGN = "|".join(rf"\b{sign}" if sign.isalpha() else re.escape(sign) for sign in sorted(_SIGNS))


def _foreign_syntax(kinds: tuple[_Foreign, ...], query: str, syntax: str) -> Iterator[Pitfall]:
    lowered = query.lower()
    for sign, pattern, remedy, in_quotes in kinds:
        if sign in lowered and (found := re.search(pattern, query if in_quotes else syntax)):
            yield Pitfall(f"{found[0][:40]!r} is not syntax", remedy if isinstance(remedy, str) else remedy(found))


def _stars_in_quotes(query: str) -> Iterator[Pitfall]:
    for phrase in re.findall(_QUOTED, query) if "*" in query else ():
        if re.search(rf"{_LETTER}\*|\*{_LETTER}|\d\*{_END}", words := phrase[1:-1].strip()):
            if words.count("*") == 1 and words.endswith("*"):
                remedy = f'write "{words[:-1]:.80}"*'
            else:
                remedy = f"write {' PRE/0 '.join(words.split()):.120}"
            yield Pitfall("a * inside quotes is only punctuation", remedy)


def _pictures(query: str) -> Iterator[Pitfall]:
    """Find emoji and the like, but not the symbols that stand for letters."""
    for char in () if query.isascii() else query:
        if (
            char >= _FIRST_PICTURE
            and unicodedata.category(char) == "So"
            and unicodedata.normalize("NFKC", char) == char
        ):
            yield Pitfall(f"{char!r} is not indexed", "leave it out, or build with a tokenizer that keeps such symbols")


# These words are followed by a colon in ordinary addresses and references.
_SCHEMES = {"arxiv", "data", "doi", "isbn", "issn", "mailto", "pmid", "tel", "urn"}


def _misread_fields(syntax: str, settings: Settings) -> Iterator[Pitfall]:
    fields = settings.fields
    for name, sign, value in dict.fromkeys(
        re.findall(r"(?<![^\s(])[+-]?([^\s():<>=!]{1,100}+)(:?=++|:| *+(?:[<>]|!?=++))(?![:/\\])(?=(\S{0,20}))", syntax)
    ):
        if name in fields:
            if sign.endswith("="):
                yield Pitfall(f"{sign.strip()!r} is not syntax", f"write {'NOT ' * ('!' in sign)}{name}:value")
            elif sign != ":":
                yield Pitfall(f"{sign[-1]!r} is not syntax", _RANGES)
            elif number := re.match(r"\(?-(\.?\d[\d.]*)", value):
                remedy = f"text has no signs, so build with `fields={ {name: 'number'} }`, or write -{name}:{number[1]}"
                yield Pitfall(f"the minus in {name}:-{number[1]} means NOT", remedy)
        elif sign == ":":
            yield from _missing_field(name, value, settings)


def _missing_field(name: str, value: str, settings: Settings) -> Iterator[Pitfall]:
    if name in settings.reading.get("text_field", ()):
        yield Pitfall(f"{name!r} is no field of its own", f"build with `fields=[{name!r}]` to make it one")
    if settings.fields and (closest := _closest_field(name, settings)):
        yield Pitfall(f"there is no field {name!r}", closest)
    looks_like_field = name.isidentifier() and len(name) > 1 and name.lower() not in _SCHEMES
    if looks_like_field and re.match(r'[\w"(\[{<>*-]', value) and settings.text.kind == "builtin":
        remedy = (
            f"build with `fields=[{name!r}]` to make it one, or write a hyphen for the colon to search for the words"
        )
        yield Pitfall(f"there is no field {name!r}", remedy)


_QUOTED_NAME = rf"[{_QUOTES}](?P<quoted>[^{_QUOTES}]{{1,100}}+)[{_QUOTES}]"
_FIELD_NAME = rf"(?:(?<![^\s(])[+-]?(?P<name>[^\s():<>{_QUOTES}]{{1,100}}+)|{_QUOTED_NAME}):"
_RANGE_START = r"[<>]=?\s*+|[\[{]\s*+(?:\*\s++TO\s++|(?=\S++\s++(?i:to)\s))|(?=\d[\d-]*+\.\.[\d*])"


def mistaken_field(query: str, settings: Settings) -> Pitfall | None:
    """Find a range after a name that is a text field or no field, or a quoted name that is nearly a field's."""
    for found in re.finditer(rf'{_FIELD_NAME}\(?\s*+(?:{_RANGE_START})"?(?P<bound>-?\w(?:\.?[\w-])*+)(?!\S*>)', query):
        name, bound = found["name"] or found["quoted"], found["bound"]
        kind = "date" if re.match(r"\d{4}-\d", bound) else "keyword" if plain_number(bound) is None else "number"
        remedy = f"build with `fields={ {name: kind} }` to compare its values"
        if name not in settings.fields:
            return Pitfall(f"there is no field {name!r}", _closest_field(name, settings) or remedy)
        if settings.fields[name].kind == "text":
            return Pitfall(f"{name!r} is a text field, which has no ranges", remedy)
    for name in re.findall(rf"{_QUOTED_NAME}:\S", query):
        if name not in settings.fields and (closest := _closest_field(name, settings)):
            return Pitfall(f"there is no field {name!r}", closest)
    return None


def _closest_field(name: str, settings: Settings) -> str | None:
    from difflib import get_close_matches

    spellings = {field.lower(): field for field in settings.fields}
    longer = [field for field in spellings if field.endswith(f" {name.lower()}")]  # Its quotes were left out.
    for close in longer or get_close_matches(name.lower(), spellings, 1, 0.75):
        return f'did you mean "{spellings[close]}":?' if " " in close else f"did you mean {spellings[close]}:?"
    return None


def find_pitfall(query: str, values: Iterable[tuple[int, int]], settings: Settings) -> Pitfall | None:
    """`values` says where the query has values of typed fields, in which anything may stand."""
    edges = [0, *chain.from_iterable(values), len(query)]
    query = "x".join(query[start:end] for start, end in zip(edges[::2], edges[1::2], strict=True))
    if query.isascii() and not re.search(_ANY_SIGN, query.lower()):
        return None
    return next(_pitfalls(query, settings), None)


def _pitfalls(query: str, settings: Settings) -> Iterator[Pitfall]:
    syntax = re.sub(_QUOTED, '""', query)
    if any(sign in syntax for sign in ":<>="):
        yield from filter(None, [mistaken_field(query, settings)])
        yield from _misread_fields(syntax, settings)
    if settings.text.kind == "builtin":  # The user's own tokens may have any symbols.
        yield from _stars_in_quotes(query)
        yield from _foreign_syntax(_SYMBOLS, query, syntax)
        yield from _pictures(query)
    yield from _foreign_syntax(_OPERATOR_WORDS, query, syntax)
