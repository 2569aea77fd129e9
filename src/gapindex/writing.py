"""Building and changing an index. Each call is all or nothing, and only one may run on an index at a time."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, Literal, get_args

from gapindex.corpus import FileSource, ReadOptions, Source, open_source
from gapindex.corpus.decoding.extraction import require_extractors
from gapindex.corpus.folders.file_fields import with_file_kinds
from gapindex.corpus.folders.opening import has_whole_files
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
from gapindex.postings.compiled import CODECS
from gapindex.postings.options import Codec, Detail
from gapindex.store import transaction
from gapindex.store.locations import StorageOptions, new_storage_at, storage_at
from gapindex.store.manifest import Settings
from gapindex.store.memory_storage import MemoryStorage
from gapindex.store.snapshot import Snapshot
from gapindex.store.storage import Storage
from gapindex.support.arguments import as_bounded, as_names
from gapindex.support.field_kinds import FieldKind
from gapindex.support.true_paths import is_inside, path_from_index
from gapindex.support.urls import is_under, is_url, scheme_of, shown
from gapindex.text.analyzer import Analyzer, TextOptions, Tokenizer

DEFAULT_MEMORY_MB = 512


def _expanded(source: Any) -> Any:
    """Give a path as a str with its `~` expanded, and any other corpus as it is."""
    return os.path.expanduser(os.fsdecode(source)) if isinstance(source, str | os.PathLike) else source


def writer_config(
    storage: Storage,
    settings: Settings,
    threads: int | None = None,
    memory_mb: float = DEFAULT_MEMORY_MB,
    tokenizer: Tokenizer | None = None,
    strict: bool = False,
) -> WriterConfig:
    for name, value, choices in (("codec", settings.codec, [*CODECS]), ("detail", settings.detail, get_args(Detail))):
        if value not in choices:
            raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")
    if not 1 <= memory_mb <= 1 << 30:
        raise ValueError(f"memory_mb must be from 1 to 2**30, not {memory_mb}")
    threads = None if threads is None else as_bounded(threads, "threads", 1, 1024)
    analyzer = Analyzer(settings.text, tokenizer)
    return WriterConfig(storage, settings, analyzer, threads, int(memory_mb * 2**20), strict)


def build(
    source: Any,
    path: StrPath | None = None,
    *,
    overwrite: bool = False,
    records: bool = False,
    format: Format | None = None,
    columns: str | Sequence[str] = (),
    text_field: str | Sequence[str] = "text",
    fields: str | Sequence[str] | Mapping[str, FieldKind] = (),
    store: str | Sequence[str] = (),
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
    storage_options: StorageOptions = None,
) -> Index:
    """Index a corpus, and return the open index. The index appears whole or not at all.

    Parameters
    ----------
    source : path, table or iterable
        The corpus. It may be a folder or a tar or zip archive, in which each file is a document. It may be a JSON, JSON
        lines, CSV, TSV, Parquet or Arrow file, in which each record is a document. Files may be compressed. A folder or
        a file may be at a URL. The corpus may also be an Arrow table or dataset, a data frame, a mapping of names to
        texts, or an iterable of texts, (name, text) pairs, dicts or token lists.
    path : str or path, optional
        The folder or URL to make the index at. Without one it is kept in memory, and `Index.save` can write it later.
    overwrite : bool
        Replace an index that is already at `path`. A folder that holds anything else is never touched.
    records : bool
        Make a document of each record in a folder's record files. A single file or a pipe is then read as records
        whatever its name.
    format : {"jsonl", "csv", "tsv", "lines", "trec", "mbox", "ris", "medline", "parquet", "arrow"}, optional
        Read files as records in this format, whatever their names. It implies `records`.
    columns : list of str
        The column names for CSV and TSV files that have no header. It implies `records`.
    text_field : str or list of str
        The fields of a record to index. Here and below, a dotted name reaches into nested records and lists of them.
    fields : str, list of str or dict
        The fields to make searchable on their own, as in ``title:rice``. They need not be among `text_field`. A dict
        gives each its kind: "text", "keyword", "number" or "date". Without one they are text. When each file is a
        document, the fields are "path", "ext", "size" and "modified".
    store : str or list of str
        The fields of a record to keep in the index, with their types. `Index.documents` gives them back. A file's
        text is called "text".
    id_field : str or False, optional
        The field that names a record. The default is "id" if the records have it, and otherwise the row number is the
        name. False always names records by their row numbers.
    lists : {"tokens", "text"}
        Whether a list of strings in a text field holds ready-made tokens or several texts.
    encoding : str, optional
        The encoding of every file that has no byte-order mark. By default it is detected.
    extract : bool or callable
        True reads the text of PDF, office, EPUB and RTF files, also as attachments of a mail. It needs the extra
        ``gapindex[extract]``. You can also pass a function, which gets the name and the bytes of each binary file and
        returns its text or None. Several threads may call it at once.
    include : str or list of str
        Read only the files that match one of these patterns. They have the syntax of .gitignore.
    exclude : str or list of str
        Leave out the files and folders that match one of these patterns.
    gitignore : bool
        Leave out the files that the corpus's own .gitignore files ignore.
    hidden : bool
        Also read the files and folders whose names start with a dot.
    follow_links : bool
        Follow symbolic links.
    max_document_bytes : int
        A document that is larger than this after decompression is skipped, and listed in `Index.problems`.
    strict : bool
        Raise `CorpusError` at the first input that would otherwise be skipped, guessed at or repaired.
    case_sensitive : bool
        Treat upper and lower case as different.
    fold_accents : bool
        Ignore accents, so that cafe finds café.
    underscore : bool
        Keep snake_case as one word.
    stemmer : str, optional
        The language of a Snowball stemmer, such as "english". It needs the extra ``gapindex[stem]``.
    tokenizer : callable, optional
        Your own function that cuts a text into tokens. It replaces the four options above. Several threads may call it
        at once.
    detail : {"docs", "freqs", "positions"}
        "docs" stores only which documents contain each term. "freqs" adds the frequencies and lengths that ranking
        needs. "positions" also adds the positions that phrases and NEAR need.
    codec : {"golomb", "adaptive"}
        "golomb" has one parameter for each list. "adaptive" picks the best code for each block, so the index is
        smaller, but a query can take up to twice as long.
    reorder : bool
        Give similar documents neighbouring ids, if that makes the index smaller. If not, a `GapindexWarning` says so.
    threads : int, optional
        How many threads to use. The default is all the cores, or a container's quota. It does not change the lists.
    memory_mb : float
        The memory for lists, in MB. Beyond it they are spilled to disk, which does not change them.
    executor : concurrent.futures.Executor, optional
        Build on this executor's workers. The corpus and the index must be URLs, or paths that all the workers share.
    progress : bool or callable
        True draws a progress bar on standard error. A function is called with the bytes read so far, and with their
        total or None.
    storage_options : dict, optional
        The options of obstore's ``from_url`` for a URL, such as ``endpoint`` or ``region``.

    Returns
    -------
    Index
        The new index, open.

    Raises
    ------
    CorpusError
        If the corpus cannot be read, or two documents have the same name.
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
        store=store,
        id_field=id_field,
        encoding=encoding,
        include=include,
        exclude=exclude,
        hidden=hidden,
        follow_links=follow_links,
        max_document_bytes=max_document_bytes,
    )
    source = _expanded(source)
    if isinstance(source, str) and has_whole_files(source, reading):
        reading = with_file_kinds(reading)
    switches = bool(case_sensitive), bool(fold_accents), bool(underscore)
    text = TextOptions("builtin" if tokenizer is None else "custom", *switches, stemmer).with_installed_stemmer()
    if path is None and executor is not None:
        raise ValueError("an executor's workers cannot write to this process's memory, so give a path or a URL")
    storage = MemoryStorage() if path is None else new_storage_at(path, storage_options)
    config = writer_config(
        storage, Settings(codec, detail, text, reading.stored()), threads, memory_mb, tokenizer, strict
    )
    corpus = _open_corpus(source, reading, config, storage_options)
    with transaction.creating(config.storage, overwrite), reporting(progress) as report:
        manifest = build_index(
            corpus,
            path_digest(source),
            path_from_index(source, config.storage.folder),
            config,
            reorder,
            executor,
            report,
        )
        return open_manifest(config.storage, manifest.to_bytes(), tokenizer, DEFAULT_CACHE_MB)


def _reading(stored: dict[str, Any], **given: Any) -> ReadOptions:
    if given.get("records") is False and stored:  # A stored format or columns would turn `records` back on.
        stored = stored | {"format": None, "columns": ()}
    return ReadOptions.from_stored(stored, **{option: value for option, value in given.items() if value is not None})


def _require_extractor(source: Any, reading: ReadOptions) -> None:
    """Refuse to go on without the index's extractor, since files that it should have would be skipped."""
    if isinstance(source, str) and reading.extract is True:
        require_extractors()
    elif isinstance(source, str) and reading.extract == "custom":
        raise ValueError("this index was built with a function of your own: pass it again, in Python, as `extract`")


def _refuse_inside_index(source: Any, config: WriterConfig) -> None:
    index = config.storage
    if isinstance(source, str) and (
        is_under(source, str(index)) if is_url(source) else is_inside(source, index.folder)
    ):
        raise ValueError(f"the corpus {shown(source)} is inside the index {index}, which needs a folder of its own")


def _open_corpus(source: Any, reading: ReadOptions, config: WriterConfig, options: StorageOptions) -> Source:
    """If the corpus and the index are in different clouds, the options are the index's alone."""
    _refuse_inside_index(source, config)
    _require_extractor(source, reading)
    index = str(config.storage)
    is_elsewhere = is_url(source) and is_url(index) and scheme_of(source) != scheme_of(index)
    return open_source(
        source, reading, skip=config.storage.folder or index, storage_options=None if is_elsewhere else options
    )


def _part_of_corpus(
    source: Any, snapshot: Snapshot, config: WriterConfig, extract: bool | Extractor | None
) -> CorpusPart | None:
    _refuse_inside_index(source, config)
    reading = _reading(snapshot.settings.reading, extract=extract)
    _require_extractor(source, reading)
    return find_part(source, snapshot.manifest.source, reading, config.storage.folder)


@contextmanager
def _locked_snapshot(path: StrPath, options: StorageOptions) -> Iterator[Snapshot]:
    storage = storage_at(path, options)
    with transaction.changing(storage) as manifest:
        yield Snapshot(storage, manifest)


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
    storage_options: StorageOptions = None,
) -> Changes:
    """Add documents to an index. A document whose name is already in the index replaces the old one.

    Parameters
    ----------
    source : path, table or iterable
        The documents, as for `build`. A file or subfolder of the index's own corpus gets the same names that it has in
        that corpus.
    path : str or path
        The index's folder or URL.
    records, text_field, id_field, encoding, extract : optional
        These are as for `build`. None means the value that the index was built with, but an `extract` function must be
        passed again.
    strict : bool
        Raise `CorpusError` at the first input that would otherwise be skipped, guessed at or repaired.
    tokenizer : callable, optional
        The tokenizer that the index was built with, if there was one.
    threads : int, optional
        How many threads to use. The default is all the cores, or a container's quota. It does not change the lists.
    memory_mb : float
        The memory for lists, in MB. Beyond it they are spilled to disk, which does not change them.
    progress : bool or callable
        True draws a progress bar on standard error. A function is called with the bytes read so far, and with their
        total or None.
    storage_options : dict, optional
        The options of obstore's ``from_url`` for a URL, such as ``endpoint`` or ``region``.

    Returns
    -------
    Changes
        How many documents were added and replaced.

    Raises
    ------
    CorpusError
        If the documents cannot be read, or two of them have the same name.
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
    with _locked_snapshot(path, storage_options) as snapshot, reporting(progress) as report, remedies_for(add):
        config = writer_config(snapshot.storage, snapshot.settings, threads, memory_mb, tokenizer, strict)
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
            corpus = _open_corpus(source, reading, config, storage_options)
        else:
            # `update` must not track documents that a reading of the whole corpus lacks, or it would delete them.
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
    storage_options: StorageOptions = None,
) -> Changes:
    """Bring an index up to date with its folder or record file. Changes are found by size and modification time.

    Parameters
    ----------
    source : str or path
        The corpus, or one of its files or subfolders to update only that part. If a file cannot be read, its documents
        stay in the index.
    path : str or path
        The index's folder or URL.
    extract : bool or callable, optional
        This is as for `build`. None means the value that the index was built with, but a function must be passed again.
    strict : bool
        Raise `CorpusError` at the first input that would otherwise be skipped, guessed at or repaired.
    tokenizer : callable, optional
        The tokenizer that the index was built with, if there was one.
    threads : int, optional
        How many threads to use. The default is all the cores, or a container's quota. It does not change the lists.
    memory_mb : float
        The memory for lists, in MB. Beyond it they are spilled to disk, which does not change them.
    progress : bool or callable
        True draws a progress bar on standard error. A function is called with the bytes read so far, and with their
        total or None.
    storage_options : dict, optional
        The options of obstore's ``from_url`` for a URL, such as ``endpoint`` or ``region``.

    Returns
    -------
    Changes
        How many documents were added, replaced and deleted.

    Raises
    ------
    CorpusError
        If the corpus is missing or empty, or is clearly not the one that the index was built from.
    IndexNotFoundError
        If there is no index at `path`.
    IndexLockedError
        If another writer holds the index.
    """
    source = _expanded(source)
    with _locked_snapshot(path, storage_options) as snapshot, reporting(progress) as report, remedies_for(update):
        config = writer_config(snapshot.storage, snapshot.settings, threads, memory_mb, tokenizer, strict)
        if (part := _part_of_corpus(source, snapshot, config, extract)) is not None:
            if why := part.why_left_out():
                raise CorpusError(f"the index's corpus leaves out {source} ({why}); `add` reads it all the same")
            return updating.update_part(snapshot, part.open(part.options), part.name, config, report)
        corpus = _open_corpus(source, _reading(snapshot.settings.reading, extract=extract), config, storage_options)
        if not isinstance(corpus, FileSource):
            raise TypeError("update follows a folder or a file; for other documents, use add and delete")
        return updating.update_whole(snapshot, corpus, os.fspath(source), config, report)


def delete(names: str | Iterable[str], path: StrPath, *, storage_options: StorageOptions = None) -> Changes:
    """Remove documents by name. Their space is freed when their segment is merged, as `compact` does.

    Parameters
    ----------
    names : str or iterable of str
        The names of the documents. Any that the index does not have are returned in `not_found`.
    path : str or path
        The index's folder or URL.
    storage_options : dict, optional
        The options of obstore's ``from_url`` for a URL, such as ``endpoint`` or ``region``.

    Returns
    -------
    Changes
        How many documents were deleted, and which names were not found.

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
    unwanted = as_names(names, "delete")
    with _locked_snapshot(path, storage_options) as snapshot:
        return changing.delete(snapshot, unwanted, writer_config(snapshot.storage, snapshot.settings))


def compact(
    path: StrPath,
    *,
    reorder: bool = False,
    codec: Codec | None = None,
    threads: int | None = None,
    storage_options: StorageOptions = None,
) -> None:
    """Merge all segments into one in the newest format, and drop deleted documents. Only `reorder` changes ids.

    Parameters
    ----------
    path : str or path
        The index's folder or URL.
    reorder : bool
        Give similar documents neighbouring ids, if that makes the index smaller. If not, a `GapindexWarning` says so.
    codec : {"golomb", "adaptive"}, optional
        Rewrite the lists in this codec. By default the index keeps its own.
    threads : int, optional
        How many threads to use. The default is all the cores, or a container's quota. It does not change the lists.
    storage_options : dict, optional
        The options of obstore's ``from_url`` for a URL, such as ``endpoint`` or ``region``.

    Raises
    ------
    IndexNotFoundError
        If there is no index at `path`.
    IndexLockedError
        If another writer holds the index.
    """
    with _locked_snapshot(path, storage_options) as snapshot:
        settings = snapshot.settings if codec is None else replace(snapshot.settings, codec=codec)
        changing.compact(snapshot, writer_config(snapshot.storage, settings, threads), reorder)
