"""Choosing a legacy code page for text that is not Unicode.

Asked about every code page that it knows, charset-normalizer reads "naïve café" as Central European and "Привет" as
Korean. So a code page must first turn the text into words that its users might write, and charset-normalizer
chooses among those that do so best.
"""

import re
from functools import cache
from itertools import islice

_WESTERN = "cp1252"
_SAMPLE_WORDS = 1000
_SAMPLE_BYTES = 1 << 14
_ENOUGH_BYTES = 16  # outside ASCII; with fewer, letter frequencies say nothing
# In terms of _oddness: how far behind the best a code page may be, and where a short text fits none.
_TOLERANCE = 0.03
_WESTERN_TOLERANCE = 0.08
_HOPELESS = 0.2

# A word with a byte outside ASCII. No code page here has a byte below "0" within a character.
_HIGH_WORD = re.compile(rb"(?<![0-\xff])[0-\x7f]*+[\x80-\xff][0-\xff]*+")
_PUNCTUATION = "‘’‚“”„«»–—…•·´¡¿€£¥¢©®™°±²³µ½¼¾×§ºª№\xa0\xad"
_WIDE_PUNCTUATION = "\u3000-\u301f！-～‘’“”—…·・"


def guess_code_page(data: bytes) -> str:
    sample = b" ".join(found[0] for found in islice(_HIGH_WORD.finditer(data), _SAMPLE_WORDS))[:_SAMPLE_BYTES]
    oddness = {page: _oddness(sample.decode(page, "replace"), usual) for page, usual in _usual_text().items()}
    least = min(oddness.values())
    likely = [page for page in oddness if oddness[page] <= least + _TOLERANCE]
    short = _count_high(sample.decode("latin-1")) < _ENOUGH_BYTES
    if oddness[_WESTERN] <= least + _WESTERN_TOLERANCE or (short and least > _HOPELESS):
        return _WESTERN
    if short or len(likely) == 1:
        return likely[0]

    from charset_normalizer import from_bytes

    whole_words = sample.rpartition(b" ")[0] if len(sample) == _SAMPLE_BYTES else sample
    matches = from_bytes(whole_words, cp_isolation=likely, threshold=1.0, preemptive_behaviour=False)
    scores = {page: match.coherence - match.chaos for match in matches for page in match.could_be_from_charset}
    return max(likely, key=lambda page: scores.get(page, -1.0))


def _oddness(text: str, usual: re.Pattern[str]) -> float:
    """The part of the characters outside ASCII that the usual words leave unexplained."""
    return _count_high(usual.sub("", text)) / max(_count_high(text), 1)


def _count_high(text: str) -> int:
    return len(text) - len(text.encode("ascii", "ignore"))


@cache
def _usual_text() -> dict[str, re.Pattern[str]]:
    """What each code page is used to write, in order of preference."""
    western = _latin("ß-öø-ÿœšž", "À-ÖØ-ÞŒŠŽŸ")
    central = _latin("ßáâäçéëíîóôöúüýăąćčďđęěĺľłńňőŕřśşšţťůűźżž", "ÁÂÄÇÉËÍÎÓÔÖÚÜÝĂĄĆČĎĐĘĚĹĽŁŃŇŐŔŘŚŞŠŢŤŮŰŹŻŽ")
    cyrillic = _alphabet("а-яёєіїґў", "А-ЯЁЄІЇҐЎ")
    # Each national standard puts its common characters in one range.
    japanese = _unspaced("ぁ-ヾ" + _characters("euc_jp", 0xB0A1, 0xCFD3))
    return {
        _WESTERN: western,
        "cp1251": cyrillic,
        "cp932": japanese,
        "gb18030": _unspaced(_characters("gb2312", 0xB0A1, 0xD7F9)),
        "euc_jp": japanese,
        "cp950": _unspaced(_characters("big5", 0xA440, 0xC67E)),
        "cp949": _unspaced(_characters("euc_kr", 0xB0A1, 0xC8FE)),
        "koi8_r": cyrillic,
        "cp866": cyrillic,
        "iso8859_5": cyrillic,
        "cp1250": central,
        "iso8859_2": central,
        "mac_roman": western,
        "cp850": western,
        "cp1253": _alphabet("ά-ώΐ", "ΆΈ-Ϋ"),
        "cp1255": _alphabet("א-ת", "א-ת"),
        "cp1256": _alphabet("،-ْپچژکگ", "ء-ي"),
    }


def _latin(lower: str, upper: str) -> re.Pattern[str]:
    """Accents are scattered among ASCII letters, and no word is made of several alone."""
    accent = f"[{lower}{upper}]"
    scattered = rf"(?!{accent}{{2,}}+(?![A-Za-z]))(?![A-Za-z]*+{accent}{{4}})"
    return _alphabet(f"a-z{lower}", f"A-Z{upper}", scattered)


def _alphabet(lower: str, upper: str, condition: str = "") -> re.Pattern[str]:
    """Whole words in one alphabet and a sane case, and punctuation where it belongs."""
    letter = rf"[^\x00-@\[-`{{-\x7f{_PUNCTUATION}]"
    word = f"(?<!{letter}){condition}(?:[{upper}]?[{lower}]++|[{upper}]++)(?!{letter})"
    return re.compile(f"{word}|[’´–—…\xa0\xad]|(?<!{letter})[{_PUNCTUATION}]|[{_PUNCTUATION}](?!{letter})")


def _unspaced(common: str) -> re.Pattern[str]:
    """Common characters, but not one alone after an ASCII letter: that is what "it’s" turns into."""
    character = f"[{common}{_WIDE_PUNCTUATION}]"
    return re.compile(f"(?<![A-Za-z]){character}+|{character}{{2,}}")


def _characters(encoding: str, first: int, last: int) -> str:
    """The characters that a range of two-byte codes stands for."""
    decoded = (code.to_bytes(2).decode(encoding, "ignore") for code in range(first, last + 1))
    return "".join(character for character in decoded if not character.isascii())
