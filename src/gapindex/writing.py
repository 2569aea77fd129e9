"""Building and changing an index. Each call is all or nothing, and only one may run on an index at a time."""

import os
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal, get_args

from gapindex.corpus import FileSource, ReadOptions, Source, open_source
from gapindex.corpus.decoding.extraction import require_extractors
from gapindex.corpus.folders.parts import CorpusPart, find_part, path_digest
from gapindex.corpus.read_options import Extractor, Format, Lists
from gapindex.errors import CorpusError
from gapindex.index import DEFAULT_CACHE_MB, Index, StrPath, open_manifest
from gapindex.indexing import changing, updating
from gapindex.indexing.building import build_index
from gapindex.indexing.change_counts import Changes
from gapindex.indexing.progress import reporting
from gapindex.indexing.remedies import remedies_for
from gapindex.indexing.writer_config import Progress, WriterConfig
from gapindex.postings.options import Codec, Detail
from gapindex.store import layout, transaction
from gapindex.store.manifest import Settings
from gapindex.store.snapshot import Snapshot
from gapindex.support.arguments import as_bounded
from gapindex.text.analyzer import Analyzer, TextOptions, Tokenizer

DEFAULT_MEMORY_MB = 512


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
    return WriterConfig(layout.index_folder(path), settings, analyzer, threads, int(memory_mb * 2**20), strict)


def build(
    source: Any,
    path: StrPath,
    *,
    overwrite: bool = False,
    records: bool = False,
    format: Format | None = None,
    columns: str | Sequence[str] = (),
    text_field: str | Sequence[str] = "text",
    fields: str | Sequence[str] = (),
    id_field: str | Literal[False] | None = None,
    lists: Lists = "tokens",
    encoding: str | None = None,
    extract: bool | Extractor = False,
    include: str | Sequence[str] = (),
    exclude: str | Sequence[str] = (),
    gitignore: bool = False,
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
    """Index a corpus, and return the open index. The call is all or nothing.

    Parameters
    ----------
    source : path, table or iterable
        A folder, or a tar or zip archive, whose files are a document each; a JSON, JSON lines, CSV, TSV, Parquet or
        Arrow file of records; an Arrow table or dataset, or a data frame; a mapping of names to texts; or an iterable
        of texts, (name, text) pairs, dicts or token lists. Files may be compressed.
    path : str or path
        The folder to make the index in.
    overwrite : bool
        Replace the index that is there. A folder that holds anything else is never touched.
    records : bool
        Read a folder's record files as records, and a single file or a pipe as records whatever its name.
    format : {"jsonl", "csv", "tsv", "lines", "trec", "mbox"}, optional
        Read files as records in this format, whatever their names. It implies `records`.
    columns : list of str
        The names of the columns of CSV and TSV files that have no header. It implies `records`.
    text_field : str or list of str
        The fields of a record to index. A dotted name, here and below, leads into nested records and lists of them.
    fields : str or list of str
        The fields to make searchable on their own, as in ``title:rice``, whether or not they are among `text_field`.
        A file that is a document has the one field "path".
    id_field : str or False, optional
        The field that names a record. By default it is "id" if there is one, and else the row number is the name.
        False names records by their rows in any case.
    lists : {"tokens", "text"}
        Whether a list of strings in a text field is ready-made tokens, or several texts.
    encoding : str, optional
        That of every file without a byte-order mark. By default it is detected.
    extract : bool or callable
        True reads the text of PDF and Word files, and needs the extra ``gapindex[extract]``. A function is given the
        name and the bytes of each binary file, and returns its text or None. Threads may call it at once.
    include : str or list of str
        Read only the files that match one of these patterns, which are as in .gitignore.
    exclude : str or list of str
        Leave out the files and folders that match.
    gitignore : bool
        Leave out what the corpus's own .gitignore files do.
    hidden : bool
        Read entries whose names start with a dot.
    follow_links : bool
        Follow symbolic links.
    max_document_bytes : int
        A document that is larger, once decompressed, is skipped and listed in `Index.problems`.
    strict : bool
        Make the first input that would be skipped, guessed at or repaired a `CorpusError`.
    case_sensitive : bool
        Tell capitals from small letters.
    fold_accents : bool
        Let cafe find café.
    underscore : bool
        Keep snake_case as one word.
    stemmer : str, optional
        The language of a Snowball stemmer, such as "english". It needs the extra ``gapindex[stem]``.
    tokenizer : callable, optional
        Your own function from a text to its tokens, in place of the four options above. Threads may call it at once.
    detail : {"docs", "freqs", "positions"}
        "freqs" also stores frequencies and lengths, and "positions" what phrases need.
    codec : {"golomb", "adaptive"}
        One Golomb parameter for each list, or the best code for each block, which is smaller and a little slower.
    reorder : bool
        Number like documents side by side, if that makes the whole index smaller; a `GapindexWarning` says if not.
    threads : int, optional
        By default all the cores, or a container's quota. The lists are the same bytes with any number.
    memory_mb : float
        Beyond this the lists are spilled to disk. They are the same bytes either way.
    executor : concurrent.futures.Executor, optional
        Build on these workers, which must see the corpus and the index at the same paths.
    progress : bool or callable
        True draws a bar on standard error. A function is told the bytes read so far, and their total or None.

    Returns
    -------
    Index
        The new index, open.

    Raises
    ------
    CorpusError
        If the corpus cannot be read, or two documents have one name.
    IndexExistsError
        If `path` holds an index and `overwrite` is false, or holds other files.
    IndexLockedError
        If another writer holds the index.

    Examples
    --------
    >>> papers = [{"id": "p1", "text": "Run-length encodings"}, {"id": "p2", "text": "Encoding the integers"}]
    >>> index = gapindex.build(papers, "papers.idx", stemmer="english", detail="positions")
    >>> index.names(index.search('encode -"run length"'))
    ['p2']
    """
    reading = _reading(
        {},
        records=records,
        format=format,
        columns=columns,
        lists=lists,
        extract=extract,
        gitignore=gitignore,
        text_field=text_field,
        fields=fields,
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
    config = writer_config(path, Settings(codec, detail, text, reading.stored()), threads, memory_mb, tokenizer, strict)
    source = _expanded(source)
    corpus = _open_corpus(source, reading, config)
    with transaction.creating(config.index, overwrite), reporting(progress) as report:
        manifest = build_index(
            corpus, path_digest(source), layout.way_to(source, config.index), config, reorder, executor, report
        )
        return open_manifest(config.index, manifest.to_bytes(), tokenizer, DEFAULT_CACHE_MB)


def _reading(stored: dict[str, Any], **given: Any) -> ReadOptions:
    if given.get("records") is False and stored:  # these two would imply it again
        stored = stored | {"format": None, "columns": ()}
    return ReadOptions.from_stored(stored, **{option: value for option, value in given.items() if value is not None})


def _require_extractor(source: Any, reading: ReadOptions) -> None:
    """Without it, files would be skipped that the index is meant to have."""
    if isinstance(source, str) and reading.extract is True:
        require_extractors()
    elif isinstance(source, str) and reading.extract == "custom":
        raise ValueError("this index was built with a function of your own: pass it again, in Python, as `extract`")


def _refuse_inside_index(source: Any, config: WriterConfig) -> None:
    if isinstance(source, str) and layout.is_inside(source, config.index):
        raise ValueError(f"the corpus {source} is inside the index {config.index}, which needs a folder of its own")


def _open_corpus(source: Any, reading: ReadOptions, config: WriterConfig) -> Source:
    _refuse_inside_index(source, config)
    _require_extractor(source, reading)
    return open_source(source, reading, skip=config.index)


def _part_of_corpus(
    source: Any, snapshot: Snapshot, config: WriterConfig, extract: bool | Extractor | None
) -> CorpusPart | None:
    _refuse_inside_index(source, config)
    reading = _reading(snapshot.settings.reading, extract=extract)
    _require_extractor(source, reading)
    return find_part(source, snapshot.manifest.source, reading, config.index)


@contextmanager
def _locked_snapshot(path: StrPath) -> Iterator[Snapshot]:
    folder = layout.index_folder(path)
    with transaction.changing(folder) as manifest:
        yield Snapshot(folder, manifest)


def add(
    source: Any,
    path: StrPath,
    *,
    records: bool | None = None,
    text_field: str | Sequence[str] | None = None,
    id_field: str | Literal[False] | None = None,
    encoding: str | None = None,
    extract: bool | Extractor | None = None,
    strict: bool = False,
    tokenizer: Tokenizer | None = None,
    threads: int | None = None,
    memory_mb: float = DEFAULT_MEMORY_MB,
    progress: bool | Progress = False,
) -> Changes:
    """Add documents to an index. One whose name is there already replaces the old one.

    Parameters
    ----------
    source : path, table or iterable
        As for `build`. A file or subfolder inside the index's own corpus keeps the names that it has in that corpus.
    path : str or path
        The index's folder.
    records, text_field, id_field, encoding, extract : optional
        As for `build`. Those left at None are as they were in the build, but a function must be given again.
    strict : bool
        Make the first input that would be skipped, guessed at or repaired a `CorpusError`.
    tokenizer : callable, optional
        The one that built the index, if one did.
    threads : int, optional
        By default all the cores, or a container's quota. The lists are the same bytes with any number.
    memory_mb : float
        Beyond this the lists are spilled to disk. They are the same bytes either way.
    progress : bool or callable
        True draws a bar on standard error. A function is told the bytes read so far, and their total or None.

    Returns
    -------
    Changes
        What was done.

    Raises
    ------
    CorpusError
        If the documents cannot be read, or two of them have one name.
    IndexNotFoundError
        If there is no index at `path`.
    IndexLockedError
        If another writer holds the index.

    Examples
    --------
    >>> _ = gapindex.build({"a": "fig"}, "fruit.idx")
    >>> gapindex.add({"a": "kiwi", "b": "plum"}, "fruit.idx")
    Changes(added=1, replaced=1, deleted=0, problems=0, not_found=())
    """
    source = _expanded(source)
    with _locked_snapshot(path) as snapshot, reporting(progress) as report, remedies_for(add):
        config = writer_config(path, snapshot.settings, threads, memory_mb, tokenizer, strict)
        reading = _reading(
            snapshot.settings.reading,
            records=records,
            text_field=text_field,
            id_field=id_field,
            encoding=encoding,
            extract=extract,
        )
        if (part := _part_of_corpus(source, snapshot, config, extract)) is None:
            followed = path_digest(source) == snapshot.manifest.source
            corpus = _open_corpus(source, reading, config)
        else:
            # `update` must not follow documents that the whole corpus does not give: it would delete them.
            says_how = (records, text_field, id_field) != (None, None, None)
            followed = part.why_left_out() is None and (not says_how or part.reads_alike(reading))
            corpus = part.open(reading, alone=not followed and (says_how or part.holds_records(reading)))
        return changing.add(snapshot, corpus, replace(config, keeps_times=followed), report)


def update(
    source: StrPath,
    path: StrPath,
    *,
    extract: bool | Extractor | None = None,
    strict: bool = False,
    tokenizer: Tokenizer | None = None,
    threads: int | None = None,
    memory_mb: float = DEFAULT_MEMORY_MB,
    progress: bool | Progress = False,
) -> Changes:
    """Bring an index in step with its folder or record file, going by files' sizes and modification times.

    Parameters
    ----------
    source : str or path
        The corpus, or a file or subfolder of it to update only that part. What cannot be read keeps its documents.
    path : str or path
        The index's folder.
    extract : bool or callable, optional
        As for `build`. By default as it was in the build, but a function must be given again.
    strict : bool
        Make the first input that would be skipped, guessed at or repaired a `CorpusError`.
    tokenizer : callable, optional
        The one that built the index, if one did.
    threads : int, optional
        By default all the cores, or a container's quota. The lists are the same bytes with any number.
    memory_mb : float
        Beyond this the lists are spilled to disk. They are the same bytes either way.
    progress : bool or callable
        True draws a bar on standard error. A function is told the bytes read so far, and their total or None.

    Returns
    -------
    Changes
        What was done.

    Raises
    ------
    CorpusError
        If the corpus is missing or empty, or is plainly not the index's.
    IndexNotFoundError
        If there is no index at `path`.
    IndexLockedError
        If another writer holds the index.
    """
    source = _expanded(source)
    with _locked_snapshot(path) as snapshot, reporting(progress) as report, remedies_for(update):
        config = writer_config(path, snapshot.settings, threads, memory_mb, tokenizer, strict)
        if (part := _part_of_corpus(source, snapshot, config, extract)) is not None:
            if why := part.why_left_out():
                raise CorpusError(f"the index's corpus leaves out {source} ({why}); `add` reads it all the same")
            return updating.update_part(snapshot, part.open(part.options), part.name, config, report)
        corpus = _open_corpus(source, _reading(snapshot.settings.reading, extract=extract), config)
        if not isinstance(corpus, FileSource):
            raise TypeError("update follows a folder or a file; for other documents, use add and delete")
        return updating.update_whole(snapshot, corpus, Path(source), config, report)


def delete(names: str | Iterable[str], path: StrPath) -> Changes:
    """Remove documents by name. They keep their space until their segment is merged.

    Parameters
    ----------
    names : str or iterable of str
        Those that the index does not have come back in `not_found`.
    path : str or path
        The index's folder.

    Returns
    -------
    Changes
        What was done.

    Raises
    ------
    IndexNotFoundError
        If there is no index at `path`.
    IndexLockedError
        If another writer holds the index.

    Examples
    --------
    >>> _ = gapindex.build({"a": "fig", "b": "plum"}, "fruit.idx")
    >>> gapindex.delete(["a", "z"], "fruit.idx")
    Changes(added=0, replaced=0, deleted=1, problems=0, not_found=('z',))
    """
    unwanted = list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]
    if strangers := [name for name in unwanted if not isinstance(name, str)]:
        raise TypeError(f"delete takes names, which are str, not {strangers[0]!r}; Index.names gives those of ids")
    with _locked_snapshot(path) as snapshot:
        return changing.delete(snapshot, unwanted, writer_config(path, snapshot.settings))


def compact(path: StrPath, *, reorder: bool = False, codec: Codec | None = None, threads: int | None = None) -> None:
    """Merge all segments into one of the newest format, and drop what was deleted. Ids stay, unless it reorders.

    Parameters
    ----------
    path : str or path
        The index's folder.
    reorder : bool
        Number like documents side by side, if that makes the whole index smaller; a `GapindexWarning` says if not.
    codec : {"golomb", "adaptive"}, optional
        Change to this one.
    threads : int, optional
        By default all the cores, or a container's quota. The lists are the same bytes with any number.

    Raises
    ------
    IndexNotFoundError
        If there is no index at `path`.
    IndexLockedError
        If another writer holds the index.
    """
    with _locked_snapshot(path) as snapshot:
        settings = snapshot.settings if codec is None else replace(snapshot.settings, codec=codec)
        changing.compact(snapshot, writer_config(path, settings, threads), reorder)
