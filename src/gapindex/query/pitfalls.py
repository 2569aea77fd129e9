"""Query text that is valid here but was probably written for another engine, where it means something else."""

import re
import unicodedata

from gapindex.store.manifest import Settings

_QUOTED = '["“”„‟][^"“”„‟]*["“”„‟]'
# Each pattern with what to write instead. They see a quoted phrase as two bare quotes. The parser asks only about a
# query that has one of their symbols: see its `may_be_foreign`.
_FOREIGN = (
    (r"\|+", "write OR"),
    (r"""(?<![^\s(])!(?=[\w("]| +[\w("])|(?<![^\s(])~(?=[^\W\d]|[("])""", "write NOT or -"),
    (r"""(?<=")~\d*|\b(?:NEAR|AROUND)\(|\b(?:AROUND|[Nn]ear)/\d+\b|\b(?:[WN]/|ADJ)\d+\b""", "write a NEAR/3 b"),
    (r"(?<=\w)~[\d.]*(?![^\s)])", "there is no fuzzy search, so join the spellings with OR"),
    (r"""(?<=[^\W\d]|[")])\^[\d.]+(?![^\s)])""", "there are no boosts, so leave it out"),
    (r"(?<=[^\W\d])\?(?=[^\W\d]+(?![^\s)]))", "write * for any characters"),
    (r"[\[{][^\s\[{]+ TO [^\s\[{]+[\]}]", "there are no ranges, so use a prefix* or OR"),
)
FIRST_PICTURE = "\u2300"  # the symbols below it, such as ©, ° and ™, are as ordinary as punctuation


def _is_picture(char: str) -> bool:
    """An emoji or the like, rather than a symbol that stands for letters."""
    return unicodedata.category(char) == "So" and unicodedata.normalize("NFKC", char) == char


def _find_missed_field(syntax: str, settings: Settings) -> tuple[str, str] | None:
    fields, spellings = settings.fields, {name.lower(): name for name in settings.fields}
    for name in dict.fromkeys(re.findall(r"(?<![^\s(])[+-]?([^\s():]{1,100}):(?![:/])", syntax)):
        if name in fields:
            continue
        if name in settings.reading.get("text_field", ()):
            return f"{name!r} is no field of its own", f"build with `fields=[{name!r}]` to make it one"
        if fields:
            from difflib import get_close_matches

            for close in get_close_matches(name.lower(), spellings, 1, 0.75):
                return f"there is no field {name!r}", f"did you mean {spellings[close]}:?"
    return None


def find_pitfall(query: str, settings: Settings) -> tuple[str, str] | None:
    """The first such thing in the query: what is wrong with it, and the remedy."""
    syntax = re.sub(_QUOTED, '""', query)
    if ":" in syntax and (missed := _find_missed_field(syntax, settings)):
        return missed
    if settings.text.kind != "builtin":  # the user's tokens may have any symbols
        return None
    for pattern, remedy in _FOREIGN:
        if found := re.search(pattern, syntax):
            return f"{found[0][:40]!r} is not syntax", remedy
    if max(query) >= FIRST_PICTURE:
        for char in query:
            if char >= FIRST_PICTURE and _is_picture(char):
                return f"{char!r} is not indexed", "leave it out, or build with a tokenizer that keeps such symbols"
    return None
