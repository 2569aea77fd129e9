"""Picks the passage of a text that best shows why it matched, and writes it with its matches marked."""

import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable

from gapindex.query.highlighting import Highlighter, Spans

_SENTENCE_ENDS = ".!?。！？"


def worth_of(highlighter: Highlighter, text: str, spans: Spans) -> int:
    """A passage is worth the rarity of each different word that it matches. Repeats only break ties."""
    return sum(dict(highlighter.rarity(text[start:end]) for start, end in spans).values()) + len(spans)


def _best_run(highlighter: Highlighter, text: str, spans: Spans, length: int) -> tuple[int, int]:
    """Of the runs of matches that fit, find the first with the most worth. It is kept up to date as the run moves."""
    words, counts = [highlighter.rarity(text[start:end]) for start, end in spans], Counter[object]()
    best, most, first, worth = (0, 0), 0, 0, 0
    for last, (word, rarity) in enumerate(words):
        worth += 1 + rarity * (not counts[word])
        counts[word] += 1
        while first < last and spans[last][1] - spans[first][0] > length:
            word, rarity = words[first]
            counts[word] -= 1
            first, worth = first + 1, worth - 1 - rarity * (not counts[word])
        if worth > most:
            best, most = (spans[first][0], spans[last][1]), worth
    return best


def _is_after_sentence(text: str, at: int) -> bool:
    return at == 0 or (_is_at_space(text, at) and text[max(at - 3, 0) : at].rstrip()[-1:] in _SENTENCE_ENDS)


def _is_at_space(text: str, at: int) -> bool:
    return at in (0, len(text)) or text[at - 1].isspace() or text[at].isspace()


def _is_between_letters(text: str, at: int) -> bool:
    return not unicodedata.category(text[at]).startswith("M")


def _is_outside_words(text: str, at: int) -> bool:
    return _is_between_letters(text, at) and any(
        unicodedata.category(char)[0] in "PS" for char in text[at - 1 : at + 1]
    )


_CUTS = (_is_at_space, _is_outside_words, _is_between_letters)  # The later ones serve where there are no spaces.


def _first_cut(text: str, places: range, cuts: Iterable[Callable[[str, int], bool]]) -> int:
    return next((at for is_cut in cuts for at in places if is_cut(text, at)), places[0])


def best_passage(highlighter: Highlighter, text: str, spans: Spans, length: int) -> tuple[int, int]:
    """Give the start and end of at most `length` characters. Without any match, they are the text's first."""
    first, last = _best_run(highlighter, text, spans, length) if spans else (len(text) - len(text.lstrip()),) * 2
    last = last if last - first <= length else first
    lead = (length - (last - first)) // 2 if last > first else 0
    start = max(0, min(first - lead, len(text) - length)) if spans else first
    start = _first_cut(text, range(start, first + 1), (_is_after_sentence, *_CUTS))
    end = _first_cut(text, range(min(start + length, len(text)), max(last - 1, min(first, len(text) - 1)), -1), _CUTS)
    passage = text[start:end]
    return start + len(passage) - len(passage.lstrip()), start + len(passage.rstrip())


def marked(
    text: str, spans: Spans, passage: tuple[int, int], marks: tuple[str, str], safe: Callable[[str], str]
) -> str:
    """Write a passage. All of its text goes through `safe`, and the marks do not."""
    (at, end), pieces = passage, list[str]()
    for start, stop in spans:
        if (start := max(start, at)) < (stop := min(stop, end)):
            pieces += [safe(text[at:start]), marks[0], safe(text[start:stop]), marks[1]]
            at = stop
    return "".join([*pieces, safe(text[at:end])])
