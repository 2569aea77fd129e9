"""One thread's share of a build. It has an Inverter for the documents' text, and one for each text field."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import pyarrow as pa
import pyarrow.compute as pc

from gapindex.corpus import DocumentBatch, TextColumn
from gapindex.errors import CorpusError
from gapindex.indexing.compiled import Inverter
from gapindex.indexing.vocabulary import Vocabulary
from gapindex.indexing.writer_config import WriterConfig
from gapindex.native.compiled import check_interrupts
from gapindex.postings.batches.batch import ListBatch
from gapindex.postings.batches.batch_streams import ListStream, in_batches
from gapindex.support import arrays
from gapindex.support.arrays import Offsets


class DocumentInverter:
    def __init__(self, config: WriterConfig, budget: int, vocabulary: Vocabulary) -> None:
        self.config, self._vocabulary, settings = config, vocabulary, config.settings
        self._prefixes = [field.prefix for field in settings.fields.values() if field.kind == "text"]
        self._text, *self._fields = self._all = [
            Inverter(config.analyzer, settings.detail, budget, settings.has_reserved_terms)
            for _ in range(1 + len(self._prefixes))
        ]

    @property
    def nbytes(self) -> int:
        return sum(inverter.nbytes for inverter in self._all)

    def add(self, batch: DocumentBatch) -> tuple[Offsets, Offsets]:
        """Return the length of each document's text, and how many of its tokens were dropped for being too long."""
        lengths, dropped = self._add(self._text, batch)
        for inverter, values in zip(
            self._fields, batch.field_values if len(lengths) else (), strict=bool(len(lengths))
        ):
            dropped = dropped + self._add_values(inverter, values)
        return lengths, dropped

    def _add_values(self, inverter: Inverter, values: pa.LargeListArray) -> Offsets:
        analyzer = self.config.analyzer
        if analyzer.options.kind == "builtin":
            return inverter.add_text_lists(values)[1]
        tokenize = analyzer.tokenize if analyzer.reads_text else lambda value: [value]
        return inverter.add_token_lists(map(tokenize, row) for row in values.to_pylist())[1]

    def _add(self, inverter: Inverter, batch: DocumentBatch) -> tuple[arrays.Offsets, arrays.Offsets]:
        if self.config.settings.text.kind != "builtin":
            return inverter.add_token_lists(zip(*map(self._token_lists, batch.texts), strict=True))
        return inverter.add_texts(batch.texts, len(batch.documents))

    def _token_lists(self, texts: TextColumn) -> Iterator[list[str]]:
        for text in texts.to_pylist() if isinstance(texts, pa.Array) else texts:
            check_interrupts()
            if isinstance(text, list) or not text:
                yield text or []
            elif self.config.analyzer.reads_text:
                yield self.config.analyzer.tokenize(text if isinstance(text, str) else text.decode("utf-8", "replace"))
            else:
                raise CorpusError("this index has its user's own tokens: give token lists, or texts and `tokenizer=`")

    def number(self, first_id: int) -> None:
        for inverter in self._all:
            inverter.number(first_id)

    def finish(self) -> ListStream:
        """Give all the lists in term order. They are sorted during this call, and not while the stream is read."""
        fields = sorted(zip(self._prefixes, self._fields, strict=True), key=lambda pair: pair[0])
        sorted_lists = [self._text.finish(), *(prefixed(prefix, inverter.finish()) for prefix, inverter in fields)]
        self._vocabulary.extend(
            pa.table({name: _with_prefix(prefix, inverter.words[name]) for name in ("word", "stem")})
            for prefix, inverter in [(b"", self._text), *fields]
            if inverter.words is not None
        )
        return chain.from_iterable(map(in_batches, sorted_lists))


def _with_prefix(prefix: bytes, terms: pa.Array) -> pa.Array:
    head, nothing = arrays.from_bytes([prefix, b""])
    return pc.binary_join_element_wise(head, terms, nothing) if prefix else terms


def prefixed(prefix: bytes, lists: ListBatch) -> ListBatch:
    return replace(lists, terms=_with_prefix(prefix, lists.terms))
