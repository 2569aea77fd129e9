"""Reads the texts of hits from the index if it stores them, and otherwise from the corpus, as the build did."""

from collections.abc import Iterator
from functools import cached_property
from itertools import count
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gapindex.cli.corpus_paths import find_corpus
from gapindex.corpus import File, FileSource, ReadOptions, open_source
from gapindex.corpus.records.field_choice import with_stand_in
from gapindex.corpus.records.values import spell
from gapindex.errors import CorpusError, GapindexError
from gapindex.store.document_tables import document_tables
from gapindex.store.rows_by_id import documents_with_ids, names_of, origins_of
from gapindex.store.snapshot import Snapshot
from gapindex.support import arrays, names
from gapindex.support.escaping import escape, unescape

_HITS_AT_A_TIME = 256
_REMEDY = "give its place with --corpus, or build the index with `store='text'`"


class HitText(NamedTuple):
    name: str
    texts: list[str]  # There is one for each text field, or none if the document could not be read.
    remark: str | None
    is_stored: bool = False


def read_hits(snapshot: Snapshot, corpus: str | None, ids: arrays.Ids) -> Iterator[HitText]:
    """If only some of the texts are stored, the corpus is preferred, as long as it can be found."""
    options = ReadOptions.from_stored(snapshot.settings.reading)
    texts = with_stand_in(options.store, options).text_field
    stored = [name for name in texts if name in options.store]
    if len(stored) < len(texts):
        try:
            return _HitReader(snapshot, find_corpus(snapshot, corpus, _REMEDY)).read(ids)
        except GapindexError:
            if corpus or not stored:
                raise
    return _stored_hits(snapshot, np.asarray(ids), stored)


def _stored_hits(snapshot: Snapshot, ids: arrays.Ids, columns: list[str]) -> Iterator[HitText]:
    for first in range(0, len(ids), _HITS_AT_A_TIME):
        some = ids[first : first + _HITS_AT_A_TIME]
        rows = documents_with_ids(snapshot, some).select(columns).to_pylist()
        for name, row in zip(names_of(snapshot, some), rows, strict=True):
            yield HitText(name, list(map(_stored_text, row.values())), None, is_stored=True)


def _stored_text(cell: object) -> str:
    if isinstance(cell, list):
        return "\n".join(map(_stored_text, cell))
    return cell.decode("utf-8", "replace") if isinstance(cell, bytes) else spell(cell) or ""


class _HitReader:
    def __init__(self, snapshot: Snapshot, corpus: str) -> None:
        self._snapshot, self._corpus = snapshot, corpus
        source = open_source(corpus, ReadOptions.from_stored(snapshot.settings.reading), skip=snapshot.storage.folder)
        if not isinstance(source, FileSource):
            raise GapindexError(f"{corpus} cannot be read again: --corpus takes a folder or a file")
        self._source = source
        self._files = {file.name: file for file in source.scan()[0]}

    def read(self, ids: arrays.Ids) -> Iterator[HitText]:
        """Give the hits' texts in the order of `ids`. A file of records is read once for all its hits."""
        rows = origins_of(self._snapshot, np.asarray(ids)).to_pylist()
        wanted: dict[str, set[str]] = {}
        for row in rows:
            wanted.setdefault(row["file"] or row["name"], set()).add(row["name"])
        found: dict[str, list[str] | str] = {}
        for row in rows:
            origin = row["file"] or row["name"]
            file = self._files.get(unescape(origin))
            if file is None and len(self._files) == 1 and not Path(self._corpus).is_dir() and row["size"] is not None:
                (file,) = self._files.values()  # The corpus is a single file, which has been renamed.
            if file is None:
                found[row["name"]] = (
                    "it is gone from the corpus" if row["mtime_ns"] else "it did not come from the corpus"
                )
            elif origin in wanted:
                found |= self._texts_in(file, origin, wanted.pop(origin))
            texts = found.pop(row["name"], "it is no longer in its file")
            if isinstance(texts, str):
                yield HitText(unescape(row["name"]), [], texts)
            else:
                is_same = file is not None and file.size == row["size"] and row["mtime_ns"] in (None, file.mtime_ns)
                yield HitText(
                    unescape(row["name"]), texts, None if is_same else "its file has changed since it was indexed"
                )

    def _texts_in(self, file: File, origin: str, wanted: set[str]) -> dict[str, list[str] | str]:
        found: dict[str, list[str] | str] = {}
        numbers: Iterator[str] | None = None
        try:
            for batch in (read() for read in self._source.only([file]).jobs()):
                for row, name in enumerate(batch.documents["name"].to_pylist()):
                    if name is None:
                        numbers = numbers or self._row_numbers(origin)
                        name = next(numbers, None)
                    elif batch.documents["file"][row].as_py() is None:
                        name = origin
                    if name in wanted:
                        found[name] = [_as_text(column[row]) for column in batch.texts]
                if len(found) == len(wanted):
                    break
        except (CorpusError, OSError) as error:
            return dict.fromkeys(wanted, f"it cannot be read ({error})")
        return found

    def _row_numbers(self, origin: str) -> Iterator[str]:
        """Give the names of a file's records that have no id. The first file counts from 0, deleted rows included."""
        if escape(next(iter(self._files))) == origin or len(self._files) == 1:
            return map(str, count())
        own = self._names_and_files["name"].filter(pc.equal(self._names_and_files["file"], origin))
        return map(str, count(min((int(name) for name in names.from_arrow(own) if name.isdecimal()), default=0)))

    @cached_property
    def _names_and_files(self) -> pa.Table:
        return pa.concat_tables(document_tables(self._snapshot, ["name", "file"]))


def _as_text(cell: pa.Scalar | bytes | list[str]) -> str:
    if isinstance(cell, list):
        return " ".join(cell)
    return cell.decode("utf-8", "replace") if isinstance(cell, bytes) else cell.as_py() or ""
