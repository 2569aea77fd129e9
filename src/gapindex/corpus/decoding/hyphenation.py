"""Decides whether a hyphen at the end of a PDF's line breaks a word, or belongs to it."""

import re

_BREAK = "\x02"
# PDFium puts one of two marks for such a hyphen and its line end, but it does not notice them all.
_LINE_END_HYPHEN = re.compile(r"[\x02\ufffe]|[-\u2010\xad](?<=\w.) ?\r?\n(?=\w)")
_BROKEN_WORD = re.compile(rf"\b\w++(?:{_BREAK}\w++)++")
_WHOLE_WORD = re.compile(rf"(?<![\w{_BREAK}])\w++(?!{_BREAK})")
_COMPOUND = re.compile(r"\b(?=(\w++)[-\u2010](\w++))")


def with_broken_words_mended(text: str) -> str:
    """Rejoin the words that a hyphen breaks across lines, such as "inter-national", but keep "well-known".

    We decide by how the rest of the text spells the word. If that leaves a doubt, the less likely spelling is added at
    the end of the text, so that a search finds either.
    """
    text, count = _LINE_END_HYPHEN.subn(_BREAK, text)
    if not count:
        return text
    lowered = text.lower()
    words, compounds = set(_WHOLE_WORD.findall(lowered)), set(_COMPOUND.findall(lowered))
    less_likely = []

    def mend(found: re.Match[str]) -> str:
        parts = found[0].split(_BREAK)
        joined, hyphenated = "".join(parts), "-".join(parts)
        halves = tuple(part.lower() for part in parts)
        if parts[0][-1].isdigit() or parts[1][0].isdigit() or halves in compounds:
            return hyphenated
        if joined.lower() in words:
            return joined
        is_compound = words.issuperset(halves) or parts[0][-1].isupper() != parts[1][0].isupper()
        less_likely.append(joined if is_compound else hyphenated)
        return hyphenated if is_compound else joined

    text = _BROKEN_WORD.sub(mend, text).replace(_BREAK, "-")
    return "\n".join([text, *less_likely])
