"""An index's way of making terms, which its queries must share."""

import functools
import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Literal

from gapindex.errors import GapindexError
from gapindex.text.characters import CharacterTable
from gapindex.text.folding import UNICODE_VERSION, Folding

Tokenizer = Callable[[str], Iterable[str]]


@dataclass(frozen=True)
class TextOptions:
    """`kind` says who made the terms: we, the user's code, or another engine whose index was imported."""

    kind: Literal["builtin", "custom", "verbatim"] = "builtin"
    case_sensitive: bool = False
    fold_accents: bool = False
    underscore: bool = False
    stemmer: str | None = None
    unicode_version: str = UNICODE_VERSION

    def __post_init__(self) -> None:
        if not isinstance(self.stemmer, str | None):
            raise TypeError(f"stemmer must be the name of a language, such as 'english', not {self.stemmer!r}")
        if self.kind != "builtin" and (self.case_sensitive or self.fold_accents or self.underscore or self.stemmer):
            raise ValueError(
                "case_sensitive, fold_accents, underscore and stemmer steer the built-in tokeniser; "
                "your own tokens are indexed as they are"
            )


@functools.cache
def _table(folding: Folding) -> CharacterTable:
    return CharacterTable(folding)


def _new_stemmer(language: str) -> Any:
    try:
        import Stemmer
    except ImportError:
        raise GapindexError("stemming needs PyStemmer: install gapindex with its `stem` extra") from None
    try:
        return Stemmer.Stemmer(language, 0)
    except KeyError:
        raise ValueError(f"no stemmer for {language!r}; there are: {', '.join(Stemmer.algorithms())}") from None


class Analyzer:
    def __init__(self, options: TextOptions, tokenizer: Tokenizer | None = None) -> None:
        if tokenizer is not None and not callable(tokenizer):
            raise TypeError(f"tokenizer must be a function from a text to its tokens, not {type(tokenizer).__name__}")
        if tokenizer is not None and options.kind == "builtin":
            raise ValueError("this index was built with the built-in tokeniser, so it takes no `tokenizer`")
        self.options, self.tokenizer = options, tokenizer
        self.table = _table(Folding(options.case_sensitive, options.fold_accents, options.underscore))
        self.reads_text = options.kind != "custom" or tokenizer is not None
        self._this_thread = threading.local()  # a stemmer must not be shared by threads

    def __reduce__(self) -> tuple[Any, ...]:
        return Analyzer, (self.options, self.tokenizer)

    def tokenize(self, text: str) -> list[str]:
        """Cut a text as the user's tokeniser does, or else at white space."""
        found = text.split() if self.tokenizer is None else self.tokenizer(text)
        if isinstance(found, str) or not isinstance(found, Iterable):
            raise TypeError(f"the tokenizer must return a list of str, not {type(found).__name__}")
        found = list(found)
        if strangers := [token for token in found if not isinstance(token, str)]:
            raise TypeError(f"the tokenizer must return a list of str, but gave {strangers[0]!r}")
        return [token for token in found if token]

    def stem(self, words: list[bytes]) -> list[bytes]:
        if self.options.stemmer is None:
            return words
        if not hasattr(self._this_thread, "stemmer"):
            self._this_thread.stemmer = _new_stemmer(self.options.stemmer)
        stems = self._this_thread.stemmer.stemWords(words)
        return [stem or word for stem, word in zip(stems, words, strict=True)]
