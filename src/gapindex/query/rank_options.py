"""Checks the options of a ranking, and puts them in the index's own terms."""

from collections.abc import Iterable, Mapping
from numbers import Real
from typing import NamedTuple

from gapindex.errors import QueryError
from gapindex.store.manifest import Settings
from gapindex.text.analyzer import Analyzer
from gapindex.text.stop_words import StopWords, stop_words


class RankOptions(NamedTuple):
    k: int
    k1: float
    b: float
    stop_words: StopWords | None
    weights: dict[bytes, float]  # by the prefix of a text field


def rank_options(
    settings: Settings,
    analyzer: Analyzer,
    k: int,
    k1: float,
    b: float,
    stopwords: str | Iterable[str] | None,
    weights: Mapping[str, float] | None,
) -> RankOptions:
    if not (0 <= k1 <= 1e9 and 0 <= b <= 1):
        raise ValueError(f"k1 must be from 0 to 1e9 and b from 0 to 1, not {k1} and {b}")
    return RankOptions(
        k, k1, b, stop_words(analyzer, stopwords), {} if weights is None else _by_prefix(settings, weights)
    )


def _by_prefix(settings: Settings, weights: Mapping[str, float]) -> dict[bytes, float]:
    if not isinstance(weights, Mapping):
        raise TypeError(f"weights must be a dict such as {{'title': 2}}, not {type(weights).__name__}")
    for name, weight in weights.items():
        if isinstance(weight, bool) or not isinstance(weight, Real):
            raise TypeError(f"the weight of {name!r} must be a number, not {weight!r:.40}")
        if not 0 <= float(weight) <= 1e9:
            raise ValueError(f"the weight of {name!r} must be from 0 to 1e9, not {weight}")
        if name not in settings.fields and name in settings.reading.get("text_field", ()):
            raise QueryError(f"{name!r} is no field of its own, so it has no weight: build with `fields=[{name!r}]`")
        if (kind := settings.field_named(name).kind) != "text":
            raise QueryError(f"{name!r} is a {kind} field, and only a text field can have a weight")
    return {settings.fields[name].prefix: float(weight) for name, weight in weights.items()}
