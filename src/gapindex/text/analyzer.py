"""An analyzer turns text into terms. An index and its queries must use the same one."""

import functools
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal

from gapindex.errors import GapindexError
from gapindex.text.compiled import CharacterTable
from gapindex.text.folding import TEXT_RULES, UNICODE_VERSION, Folding
from gapindex.text.stemming import Stemmer

Tokenizer = Callable[[str], Iterable[str]]


@dataclass(frozen=True)
class TextOptions:
    """`kind` says what made the terms: the built-in tokeniser, the user's code, or the engine of an imported index."""

    kind: Literal["builtin", "custom", "verbatim"] = "builtin"
    case_sensitive: bool = False
    fold_accents: bool = False
    underscore: bool = False
    stemmer: str | None = None
    unicode_version: str = UNICODE_VERSION
    rules: int = TEXT_RULES
    stemmer_identity: str | None = None  # Format 1 did not record this.

    def __post_init__(self) -> None:
        if not isinstance(self.stemmer, str | None):
            raise TypeError(f"stemmer must be the name of a language, such as 'english', not {self.stemmer!r}")
        if self.kind != "builtin" and (self.case_sensitive or self.fold_accents or self.underscore or self.stemmer):
            raise ValueError(
                "case_sensitive, fold_accents, underscore and stemmer steer the built-in tokeniser; "
                "your own tokens are indexed as they are"
            )

    def with_installed_stemmer(self) -> "TextOptions":
        """Return these options with the installed stemmer's identity, which a new index records."""
        return self if self.stemmer is None else replace(self, stemmer_identity=Stemmer(self.stemmer).identity)


@functools.cache
def _table(folding: Folding) -> CharacterTable:
    return CharacterTable(folding)


class Analyzer:
    def __init__(self, options: TextOptions, tokenizer: Tokenizer | None = None) -> None:
        if tokenizer is not None and not callable(tokenizer):
            raise TypeError(f"tokenizer must be a function from a text to its tokens, not {type(tokenizer).__name__}")
        if tokenizer is not None and options.kind == "builtin":
            raise ValueError("this index was built with the built-in tokeniser, so it takes no `tokenizer`")
        self.options, self.tokenizer = options, tokenizer
        self._folding = Folding(options.case_sensitive, options.fold_accents, options.underscore, options.rules)
        # A stemmer needs the accents to recognise a language's endings, so they are folded only after it has run.
        self.folds_after_stemming = options.fold_accents and options.stemmer is not None and options.rules >= 2
        self.scanning = replace(self._folding, fold_accents=False) if self.folds_after_stemming else self._folding
        self.table = _table(self.scanning)
        self.reads_text = options.kind != "custom" or tokenizer is not None
        self._stemmer: Stemmer | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Analyzer, (self.options, self.tokenizer)

    def tokenize(self, text: str) -> list[str]:
        """Split a text with the user's tokeniser, or at white space if there is none."""
        found = text.split() if self.tokenizer is None else self.tokenizer(text)
        if isinstance(found, str) or not isinstance(found, Iterable):
            raise TypeError(f"the tokenizer must return a list of str, not {type(found).__name__}")
        found = list(found)
        if strangers := [token for token in found if not isinstance(token, str)]:
            raise TypeError(f"the tokenizer must return a list of str, but gave {strangers[0]!r}")
        return [token for token in found if token]

    @property
    def folds_case(self) -> bool:
        return self.options.kind == "builtin" and not self.options.case_sensitive

    def fold_keyword(self, text: str) -> str:
        """Return the form in which a keyword is matched. An index of the user's own tokens folds nothing."""
        if text.isascii():
            return text.lower() if self.folds_case else text
        return self._folding.fold_keyword(text) if self.options.kind == "builtin" else text

    def stemmer(self, error: type[GapindexError] = GapindexError) -> Stemmer | None:
        """Return the index's stemmer, if any. Raise `error` if the installed one may stem differently."""
        if self._stemmer is None and self.options.stemmer is not None:
            installed = Stemmer(self.options.stemmer)
            if mismatch := installed.mismatch(self.options.stemmer_identity):
                raise error(mismatch)
            self._stemmer = installed
        return self._stemmer

    def unstemmed(self, token: bytes) -> bytes:
        """Return the term for a scanned token without stemming it. Accents that were kept for the stemmer go now."""
        if not self.folds_after_stemming or token.isascii():
            return token
        return self._folding.fold(token.decode()).strip().encode() or token

    def stems(self, tokens: list[bytes]) -> list[list[bytes]]:
        """Return the tokens' terms as one list, or as two if accents are folded after stemming.

        The first list is stemmed and then folded, which keeps a word's inflections together. The second is folded and
        then stemmed, which finds a word that is typed without its accents.
        """
        if (stemmer := self.stemmer()) is None:
            return [tokens]
        if not self.folds_after_stemming:
            return [stemmer.stem(tokens)]
        return [list(map(self.unstemmed, stemmer.stem(tokens))), stemmer.stem(list(map(self.unstemmed, tokens)))]
