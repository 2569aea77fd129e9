"""The fields of a file that is one document: its path, extension, size and time of modification."""

import posixpath
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from gapindex.corpus.field_values import as_keywords, without_blanks
from gapindex.corpus.read_options import ReadOptions
from gapindex.corpus.records.stored_cells import stored_column
from gapindex.corpus.sources import DocumentBatch, File
from gapindex.errors import CorpusError
from gapindex.support import arrays, names
from gapindex.support.field_kinds import FieldKind
from gapindex.support.value_lists import ValueLists, numbers_as_arrow, single_values, with_counts

# These are the kinds that each field may have. It has the first unless another is declared.
_KINDS: dict[str, tuple[FieldKind, ...]] = {
    "path": ("text", "keyword"),
    "ext": ("keyword", "text"),
    "size": ("number",),
    "modified": ("date",),
}
UNKNOWN = -(2**63)  # A pipe has neither a size nor a time.


def with_file_kinds(options: ReadOptions) -> ReadOptions:
    usual = {name: _KINDS[name][0] for name in options.fields if name in _KINDS and _KINDS[name][0] != "text"}
    return replace(options, kinds=usual | options.kinds)


def refuse_record_fields(options: ReadOptions, label: str) -> None:
    """Refuse what only records have, for a corpus in which every file is one document."""
    for name, option in [*((name, "fields") for name in options.fields), *((name, "store") for name in options.store)]:
        if name not in _KINDS and not (option == "store" and name in options.text_field):
            known = ", ".join(map(repr, [*_KINDS, *(options.text_field[:1] if option == "store" else ())]))
            raise CorpusError(
                f"{label}: no field {name!r} (`{option}`); a file that is a document has only {known}, "
                "and `records=True` reads files of records"
            )
        if option == "fields" and options.kind_of(name) not in _KINDS[name]:
            raise CorpusError(
                f"{label}: a file's {name!r} is not {options.kind_of(name)}: use `fields={ {name: _KINDS[name][0]} }`"
            )


def add_file_fields(batch: DocumentBatch, files: Sequence[File], options: ReadOptions) -> None:
    """Among records, a file has only its path, since a record's `size` is something else."""
    own, count = ("path",) if options.records else _KINDS, len(files)
    batch.findings.found.update(own if files else ())
    texts = []
    for name in options.fields:
        kind = options.kind_of(name)
        is_known = name in own and kind in _KINDS[name]
        if kind in ("number", "date"):
            lacking = ValueLists(np.zeros(count + 1, np.int64), np.zeros(0, np.int64))
            batch.typed_values[name] = _numbers(name, files) if is_known else lacking
            continue
        strings = without_blanks(_strings(name, files) if is_known else pa.nulls(count, pa.large_string()))
        if kind == "keyword":
            batch.typed_values[name] = as_keywords(strings)
        else:
            texts.append(strings)
    batch.field_values = texts
    if options.store:
        batch.findings.found.update(options.text_field[:1] if files and not options.records else ())
        stored = [_stored(name, batch, files, options) for name in options.store]
        batch.stored = pa.Table.from_arrays(stored, list(options.store))


def _stored(name: str, batch: DocumentBatch, files: Sequence[File], options: ReadOptions) -> pa.Array:
    if name == options.text_field[0]:
        (texts,) = batch.texts
        return stored_column(texts if isinstance(texts, pa.Array) else arrays.from_bytes(texts))  # type: ignore[arg-type]
    if name not in (("path",) if options.records else _KINDS):
        return pa.nulls(len(files))
    if name in ("path", "ext"):
        return _strings(name, files)
    values = _numbers(name, files)
    return single_values(values, numbers_as_arrow(values.items, _KINDS[name][0], True))


def _strings(name: str, files: Sequence[File]) -> pa.Array:
    paths = [file.name for file in files]
    return names.to_arrow(paths if name == "path" else [posixpath.splitext(path)[1][1:] for path in paths])


def _numbers(name: str, files: Sequence[File]) -> ValueLists:
    numbers = np.array([file.size if name == "size" else file.mtime_ns for file in files], np.int64)
    known = numbers[is_known := numbers != UNKNOWN]
    return with_counts(is_known.astype(np.int64), known if name == "size" else known // 1000)
