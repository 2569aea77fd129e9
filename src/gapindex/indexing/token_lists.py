"""Whether a corpus is texts or the user's own token lists. Its first documents with any content decide."""

from collections.abc import Iterable
from dataclasses import replace

import pyarrow as pa

from gapindex.corpus import DocumentBatch, TextColumn
from gapindex.indexing.writer_config import WriterConfig
from gapindex.support import arrays
from gapindex.text.analyzer import Analyzer


def is_tokenised(batches: Iterable[DocumentBatch]) -> bool | None:
    """Takes no more batches than it needs. None if all are of empty texts, or of no documents."""
    for batch in batches:
        if first_token_list(batch) is not None:
            return True
        if any(map(_has_text, batch.texts)):
            return False
    return None


def first_token_list(batch: DocumentBatch) -> int | None:
    """The row of a document that is a token list, if there is one."""
    for texts in batch.texts:
        if not isinstance(texts, pa.Array) and list in map(type, texts):
            return list(map(type, texts)).index(list)
    return None


def _has_text(texts: TextColumn) -> bool:
    if not isinstance(texts, pa.Array):
        return any(texts)
    starts, _ = arrays.to_text(texts)
    return bool(starts[-1] > starts[0])


def for_token_lists(config: WriterConfig) -> WriterConfig:
    text = replace(config.settings.text, kind="custom")
    return replace(config, settings=replace(config.settings, text=text), analyzer=Analyzer(text))
