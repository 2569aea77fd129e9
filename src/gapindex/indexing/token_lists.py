"""Decides whether a corpus holds texts or the user's own token lists, by its first documents with any content."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice

import pyarrow as pa

from gapindex.corpus import DocumentBatch, TextColumn
from gapindex.indexing.writer_config import WriterConfig
from gapindex.support import arrays
from gapindex.text.analyzer import Analyzer

_SAMPLE_TOKENS = 200


def is_tokenised(batches: Iterable[DocumentBatch]) -> bool | None:
    """Read only as many batches as it takes to decide. Give None if none of them has any content."""
    for batch in batches:
        if any(map(_has_text, batch.texts)):
            return False
        if _has_lists(batch):
            return True
    return None


def _has_lists(batch: DocumentBatch) -> bool:
    return any(not isinstance(texts, pa.Array) and list in map(type, texts) for texts in batch.texts)


def fit_lists(batch: DocumentBatch, config: WriterConfig) -> None:
    """In an index of texts, join each list into one text. Add advice if the lists seem to be of the other kind."""
    if not _has_lists(batch):
        return
    sample = list(islice(chain.from_iterable(_lists(batch)), _SAMPLE_TOKENS))
    like_text = sum(map(_looks_like_text, sample))
    if config.settings.text.kind != "builtin":
        if 2 * like_text > len(sample):
            batch.findings.advice["lists"] = (
                f"each string in a list is indexed as one token, but {max(sample, key=len)[:40]!r} looks like text: "
                "`lists='text'` cuts such strings into words"
            )
        return
    if sample and not like_text and not any(map(_has_text, batch.texts)):
        batch.findings.advice["lists"] = (
            "lists that look like tokens were read as texts, as the documents before them are texts: leave those out "
            "to keep the tokens, or build with `lists='text'`"
        )
    batch.texts = [texts if isinstance(texts, pa.Array) else list(map(_joined, texts)) for texts in batch.texts]


def _lists(batch: DocumentBatch) -> Iterator[list[str]]:
    columns = (texts for texts in batch.texts if not isinstance(texts, pa.Array))
    return (text for text in chain.from_iterable(columns) if isinstance(text, list))


def _looks_like_text(token: str) -> bool:
    """A token may be a name of a few words, as "New York City" is."""
    words = token.split()
    return len(words) > 3 or (len(words) > 1 and words[-1].endswith((".", "?", "!"))) or "。" in token[1:]


def _joined(text: bytes | list[str]) -> bytes:
    return "\n".join(text).encode(errors="replace") if isinstance(text, list) else text


def _has_text(texts: TextColumn) -> bool:
    if not isinstance(texts, pa.Array):
        return any(text and isinstance(text, bytes) for text in texts)
    starts, _ = arrays.to_text(texts)
    return bool(starts[-1] > starts[0])


def for_token_lists(config: WriterConfig) -> WriterConfig:
    text = replace(config.settings.text, kind="custom")
    return replace(config, settings=replace(config.settings, text=text), analyzer=Analyzer(text))
