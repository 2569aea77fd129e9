"""Chooses how to read a path: as a folder, an archive, one file or a pipe."""

import os
import stat
from pathlib import Path

from gapindex.corpus.decoding import office_text, word_text
from gapindex.corpus.decoding.compression import DamagedError, Inflated, format_suffix
from gapindex.corpus.folders.compiled import file_entry
from gapindex.corpus.folders.disk_source import DiskSource
from gapindex.corpus.folders.file_fields import refuse_record_fields
from gapindex.corpus.folders.folder_records import reads_as_records
from gapindex.corpus.folders.pipe_source import PipeSource
from gapindex.corpus.folders.walking import real_folder
from gapindex.corpus.read_options import ReadOptions
from gapindex.corpus.sources import Source
from gapindex.errors import CorpusError

_ZIP_MAGIC = (b"PK\x03\x04", b"PK\x05\x06")
_TAR_BLOCK, _TAR_MAGIC_AT = 512, 257
# These files may be zips inside, but a user thinks of each as one document.
_DOCUMENTS = (*word_text.SUFFIXES, *office_text.SUFFIXES, ".pages")


def open_path(path: str, options: ReadOptions, skip: Path | None) -> Source:
    try:
        status = os.stat(path)
    except (OSError, ValueError) as error:
        raise CorpusError(f"cannot read {path!r:.200}: {getattr(error, 'strerror', error)}") from None
    is_folder = stat.S_ISDIR(status.st_mode)
    archive = _archive_kind(path) if stat.S_ISREG(status.st_mode) else None
    if has_whole_files(path, options):
        refuse_record_fields(options, path)
    if is_folder:
        source = DiskSource(
            real_folder(path), os.path.join(path, ""), options, None if skip is None else real_folder(skip)
        )
        source.walk()  # This refuses a bad pattern now, and not halfway through a build.
        return source
    if not stat.S_ISREG(status.st_mode):
        return PipeSource(path, options)
    folder, name = os.path.split(path)
    real, label, file = (
        real_folder(folder),
        os.path.join(folder, ""),
        file_entry(name, status),
    )
    if archive:
        from gapindex.corpus.folders.archive_source import ArchiveSource

        return ArchiveSource(real, label, options, listing=[file], is_zip=archive == "zip")
    return DiskSource(real, label, options, listing=[file], lone_file=True, required=True)


def has_whole_files(path: str, options: ReadOptions) -> bool:
    """Say whether each file at this path is one document, so that none is read as records."""
    if options.records or not reads_as_records(path, options, True):
        return not options.records
    return os.path.isdir(path) or (os.path.isfile(path) and _archive_kind(path) is not None)


def _archive_kind(path: str) -> str | None:
    try:
        with open(path, "rb") as raw:
            content = Inflated(raw, path)
            head = content.read(_TAR_BLOCK)
    except (OSError, DamagedError):
        return None  # The job that reads the file will report what is wrong with it.
    if head.startswith(_ZIP_MAGIC) and not content.compressed:
        return None if format_suffix(path) in _DOCUMENTS else "zip"
    # The oldest tars have no magic number, and neither has an empty one.
    is_named_tar = format_suffix(path) in (".tar", ".tgz")
    return "tar" if 0 in head and (head.startswith(b"ustar", _TAR_MAGIC_AT) or is_named_tar) else None
