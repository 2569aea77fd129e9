"""Stop words are too common to say what a text is about, so a ranking may drop them from its query."""

from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec

from gapindex.errors import GapindexError
from gapindex.text.analyzer import Analyzer
from gapindex.text.compiled import tokenize


class StopWords:
    """A stop word may have several tokens. So "won't" is dropped, while "won" stays."""

    def __init__(self, analyzer: Analyzer, words: Iterable[str]) -> None:
        self._is_folded = analyzer.folds_case
        self._by_first_token = defaultdict[bytes, list[list[bytes]]](list)
        for word in words:
            if analyzer.options.kind == "builtin":
                tokens = [token for token, _ in tokenize(analyzer.table, word, True)]
            else:
                tokens = [word.encode("utf-8", "surrogatepass")] if word else []
            if tokens := self._folded(tokens):
                self._by_first_token[tokens[0]].append(tokens)

    def _folded(self, tokens: list[bytes]) -> list[bytes]:
        return tokens if self._is_folded else [token.decode("utf-8", "replace").casefold().encode() for token in tokens]

    def places_in(self, tokens: list[bytes]) -> set[int]:
        """Give the places of the tokens to drop. If there would be none left, all are kept."""
        tokens, dropped = self._folded(tokens), set[int]()
        for place, token in enumerate(tokens):
            for word in self._by_first_token.get(token, ()):
                if tokens[place : place + len(word)] == word:
                    dropped.update(range(place, place + len(word)))
        return dropped if len(dropped) < len(tokens) else set()


def stop_words(analyzer: Analyzer, wanted: str | Iterable[str] | None) -> StopWords | None:
    """`wanted` is a language, or the words themselves."""
    if wanted is None or isinstance(wanted, str):
        return None if wanted is None else _cached(analyzer, wanted)
    words = tuple(wanted) if isinstance(wanted, Iterable) else (wanted,)
    if not all(isinstance(word, str) for word in words):
        raise TypeError("stopwords must be the name of a language, such as 'english', or a list of str")
    return _cached(analyzer, words)


@lru_cache(maxsize=8)
def _cached(analyzer: Analyzer, wanted: str | tuple[str, ...]) -> StopWords:
    if not isinstance(wanted, str):
        return StopWords(analyzer, wanted)
    if (language := wanted.lower()) not in (lists := _published_lists()):
        raise ValueError(
            f"no stop words for {wanted!r:.60}; give a list of words, or one of: {', '.join(sorted(lists))}"
        )
    return StopWords(analyzer, lists[language])


def _published_lists() -> dict[str, tuple[str, ...]]:
    """Load bm25s's lists without the rest of that package, which can take seconds to import."""
    package = find_spec("bm25s")
    spec = package and PathFinder.find_spec("bm25s.stopwords", package.submodule_search_locations)
    if spec is None or spec.loader is None:
        raise GapindexError("the stop words of a language come from bm25s, which is not installed")
    spec.loader.exec_module(module := module_from_spec(spec))
    lists = {name.removeprefix("STOPWORDS_").lower(): words for name, words in vars(module).items() if name.isupper()}
    lists["english"] = lists["en"] = lists.pop("en_plus")  # The shorter English list lacks words such as "what".
    return lists
