"""Building and changing an index. Each call is all or nothing, and only one may run on an index at a time."""

import os
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, get_args

from gapindex.corpus import FileSource, ReadOptions, Source, open_source
from gapindex.corpus.folders.parts import CorpusPart, find_part, path_digest
from gapindex.errors import CorpusError
from gapindex.index import DEFAULT_CACHE_MB, Index, StrPath
from gapindex.indexing.building import build_index
from gapindex.indexing.progress import reporting
from gapindex.indexing.writer_config import Changes, Progress, WriterConfig
from gapindex.postings.batch import Codec, Detail
from gapindex.store import transaction
from gapindex.store.manifest import Settings
from gapindex.store.snapshot import Snapshot
from gapindex.support.arguments import as_bounded
from gapindex.text.analyzer import Analyzer, TextOptions, Tokenizer

DEFAULT_MEMORY_MB = 512


def _index_folder(path: StrPath) -> Path:
    return Path(os.path.expanduser(path)).absolute()  # Path.expanduser would raise for a name such as "~notes"


def _expanded(source: Any) -> Any:
    """A path as a str, with its `~` expanded. Any other corpus stays as it is."""
    return os.path.expanduser(os.fsdecode(source)) if isinstance(source, str | os.PathLike) else source


def writer_config(
    path: StrPath,
    settings: Settings,
    threads: int | None = None,
    memory_mb: float = DEFAULT_MEMORY_MB,
    tokenizer: Tokenizer | None = None,
    strict: bool = False,
) -> WriterConfig:
    for name, value, choices in (("codec", settings.codec, Codec), ("detail", settings.detail, Detail)):
        if value not in get_args(choices):
            raise ValueError(f"{name} must be one of {', '.join(map(repr, get_args(choices)))}, not {value!r}")
    if not 1 <= memory_mb <= 1 << 30:
        raise ValueError(f"memory_mb must be from 1 to 2**30, not {memory_mb}")
    threads = None if threads is None else as_bounded(threads, "threads", 1, 1024)
    analyzer = Analyzer(settings.text, tokenizer)
    return WriterConfig(_index_folder(path), settings, analyzer, threads, int(memory_mb * 2**20), strict)


def build(
    source: Any,
    path: StrPath,
    *,
    overwrite: bool = False,
    records: bool = False,
    text_field: str | Sequence[str] = "text",
    id_field: str | None = None,
    encoding: str | None = None,
    include: str | Sequence[str] = (),
    exclude: str | Sequence[str] = (),
    hidden: bool = False,
    follow_links: bool = False,
    max_document_bytes: int = ReadOptions.max_document_bytes,
    strict: bool = False,
    case_sensitive: bool = False,
    fold_accents: bool = False,
    underscore: bool = False,
    stemmer: str | None = None,
    tokenizer: Tokenizer | None = None,
    detail: Detail = "docs",
    codec: Codec = "golomb",
    reorder: bool = False,
    threads: int | None = None,
    memory_mb: float = DEFAULT_MEMORY_MB,
    executor: Executor | None = None,
    progress: bool | Progress = False,
) -> Index:
    """Index a corpus in the folder `path`, and return the open index.

    `source` is a folder (a document a file), a record file, an Arrow table or data frame, or an iterable of texts,
    of (name, text) pairs or of token lists. docs/api.md lists the options.
    """
    reading = _reading(
        {},
        records=records,
        text_field=text_field,
        id_field=id_field,
        encoding=encoding,
        include=include,
        exclude=exclude,
        hidden=hidden,
        follow_links=follow_links,
        max_document_bytes=max_document_bytes,
    )
    switches = bool(case_sensitive), bool(fold_accents), bool(underscore)
    text = TextOptions("builtin" if tokenizer is None else "custom", *switches, stemmer).with_installed_stemmer()
    config = writer_config(path, Settings(codec, detail, text, asdict(reading)), threads, memory_mb, tokenizer, strict)
    source = _expanded(source)
    corpus = _open_corpus(source, reading, config)
    with transaction.creating(config.index, overwrite), reporting(progress) as report:
        manifest = build_index(corpus, path_digest(source), config, reorder, executor, report)
        return Index(Snapshot(config.index, manifest.to_bytes()), tokenizer, DEFAULT_CACHE_MB)


def _reading(stored: dict[str, Any], **given: Any) -> ReadOptions:
    return ReadOptions(**stored | {option: value for option, value in given.items() if value is not None})


def _refuse_inside_index(source: Any, config: WriterConfig) -> None:
    if isinstance(source, str) and Path(os.path.realpath(source)).is_relative_to(config.index.resolve()):
        raise ValueError(f"the corpus {source} is inside the index {config.index}, which needs a folder of its own")


def _open_corpus(source: Any, reading: ReadOptions, config: WriterConfig) -> Source:
    _refuse_inside_index(source, config)
    return open_source(source, reading, skip=config.index)


def _part_of_corpus(source: Any, snapshot: Snapshot, config: WriterConfig) -> CorpusPart | None:
    _refuse_inside_index(source, config)
    return find_part(source, snapshot.manifest.source, _reading(snapshot.settings.reading), config.index)


@contextmanager
def _held(path: StrPath) -> Iterator[Snapshot]:
    folder = _index_folder(path)
    with transaction.changing(folder) as manifest:
        yield Snapshot(folder, manifest)


def add(
    source: Any,
    path: StrPath,
    *,
    records: bool | None = None,
    text_field: str | Sequence[str] | None = None,
    id_field: str | None = None,
    encoding: str | None = None,
    strict: bool = False,
    tokenizer: Tokenizer | None = None,
    threads: int | None = None,
    memory_mb: float = DEFAULT_MEMORY_MB,
    progress: bool | Progress = False,
) -> Changes:
    """Append documents. One whose name is in the index replaces it. Options left at None are as in the build.

    A file or subfolder inside the index's own corpus keeps the names that it has in that corpus.
    """
    from gapindex.indexing import changing

    source = _expanded(source)
    with _held(path) as snapshot, reporting(progress) as report:
        config = writer_config(path, snapshot.settings, threads, memory_mb, tokenizer, strict)
        reading = _reading(
            snapshot.settings.reading, records=records, text_field=text_field, id_field=id_field, encoding=encoding
        )
        if (part := _part_of_corpus(source, snapshot, config)) is None:
            followed = path_digest(source) == snapshot.manifest.source
            corpus = _open_corpus(source, reading, config)
        else:
            # `update` must not follow documents that the whole corpus does not give: it would delete them.
            says_how = (records, text_field, id_field) != (None, None, None)
            followed = part.why_left_out() is None and (not says_how or part.reads_alike(reading))
            corpus = part.open(reading, alone=not followed)
        return changing.add(snapshot, corpus, replace(config, keeps_times=followed), report)


def update(
    source: StrPath,
    path: StrPath,
    *,
    strict: bool = False,
    tokenizer: Tokenizer | None = None,
    threads: int | None = None,
    memory_mb: float = DEFAULT_MEMORY_MB,
    progress: bool | Progress = False,
) -> Changes:
    """Bring an index in step with its folder or record file, going by files' sizes and modification times.

    A file or subfolder inside that folder updates only that part. What cannot be read keeps its documents.
    """
    from gapindex.indexing import updating

    source = _expanded(source)
    with _held(path) as snapshot, reporting(progress) as report:
        config = writer_config(path, snapshot.settings, threads, memory_mb, tokenizer, strict)
        if (part := _part_of_corpus(source, snapshot, config)) is not None:
            if why := part.why_left_out():
                raise CorpusError(f"the index's corpus leaves out {source} ({why}); `add` reads it all the same")
            return updating.update_part(snapshot, part.open(part.options), part.name, config, report)
        corpus = _open_corpus(source, _reading(snapshot.settings.reading), config)
        if not isinstance(corpus, FileSource):
            raise TypeError("update follows a folder or a file; for other documents, use add and delete")
        return updating.update_whole(snapshot, corpus, Path(source), config, report)


def delete(names: str | Iterable[str], path: StrPath) -> Changes:
    """Remove documents by name. Names that the index does not have come back in `not_found`."""
    from gapindex.indexing import changing

    unwanted = list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]
    if strangers := [name for name in unwanted if not isinstance(name, str)]:
        raise TypeError(f"delete takes names, which are str, not {strangers[0]!r}; Index.names gives those of ids")
    with _held(path) as snapshot:
        return changing.delete(snapshot, unwanted, writer_config(path, snapshot.settings))


def compact(path: StrPath, *, reorder: bool = False, codec: Codec | None = None, threads: int | None = None) -> None:
    """Merge all segments into one and drop what was deleted. Ids stay as they are, unless `reorder`."""
    from gapindex.indexing import changing

    with _held(path) as snapshot:
        settings = snapshot.settings if codec is None else replace(snapshot.settings, codec=codec)
        changing.compact(snapshot, writer_config(path, settings, threads), reorder)
