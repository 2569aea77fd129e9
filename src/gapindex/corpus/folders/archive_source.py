"""Reads a tar or zip archive as if it were a folder. To `update`, it is one file that holds many documents."""

import io
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from functools import lru_cache, partial
from itertools import accumulate

from gapindex.corpus.decoding.compression import DamagedError, Inflated
from gapindex.corpus.document_rows import record_documents
from gapindex.corpus.folders.archive_members import Member, tar_members, zip_members
from gapindex.corpus.folders.disk_source import DiskSource
from gapindex.corpus.folders.file_advice import SAMPLE_BYTES, SAMPLE_FILES
from gapindex.corpus.folders.folder_records import PlacedJob, folder_record_jobs, reads_as_records
from gapindex.corpus.folders.ignore_files import GIT_FILES, MOST_IGNORE_BYTES, IgnoreFiles
from gapindex.corpus.folders.patterns import Patterns
from gapindex.corpus.folders.whole_files import FILES_BYTES, file_batch, or_problem, read_document
from gapindex.corpus.problem import Problem
from gapindex.corpus.read_options import ReadOptions
from gapindex.corpus.records.record_file import RecordFile, Span
from gapindex.corpus.sources import DocumentBatch, File
from gapindex.errors import CorpusError
from gapindex.native.compiled import check_interrupts
from gapindex.support.names import from_arrow, to_arrow

_MEMBER_COST = 512  # Each member counts as this many extra bytes, so that a batch of empty members is not endless.


@dataclass
class _MemberJob:
    """This job decodes some members, whose bytes the calling thread has already taken out of the archive."""

    archive: File
    label: str
    options: ReadOptions
    readers: list[tuple[File, Callable[[list[Problem]], bytes | None]]] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    weight: int = 0

    def add(self, member: Member) -> None:
        def read(raw: io.BufferedReader, problems: list[Problem]) -> bytes | None:
            return or_problem(
                partial(read_document, raw, member.name, member.size, self.options, problems), member.name, problems
            )

        file = File(member.name, member.size, member.mtime_ns)
        self.weight += _MEMBER_COST + member.size
        # A large member is decoded now, so that we can stop early if it is binary or too large.
        if member.size > FILES_BYTES:
            raw = or_problem(member.open, member.name, self.problems)
            text = None if raw is None else read(raw, self.problems)
            self.readers.append((file, lambda _: text))
        elif (stored := or_problem(lambda: member.open().read(), member.name, self.problems)) is not None:
            self.readers.append((file, lambda problems: read(_reader_of(stored), problems)))

    def __call__(self) -> DocumentBatch:
        files, texts, problems = [], [], list(self.problems)
        for file, read in self.readers:
            check_interrupts()
            if (text := read(problems)) is not None:
                files.append(file)
                texts.append(text)
        documents = record_documents(to_arrow([file.name for file in files]), self.archive)
        return file_batch(documents, files, texts, problems, self.options)

    def place(self, row: int) -> str:
        return self.label + from_arrow(self().documents["name"])[row]


def _reader_of(stored: bytes) -> io.BufferedReader:
    return io.BufferedReader(io.BytesIO(stored))


@dataclass
class ArchiveSource(DiskSource):
    is_zip: bool = False
    is_archive = True

    def jobs(self) -> Iterator[PlacedJob]:
        for archive in self.scan()[0]:
            with self._members(archive) as (members, raw):
                done = 0
                for job in self._member_jobs(archive, members):
                    reached = min(max(raw.tell(), done), archive.size)
                    yield _Weighed(job, reached - done)
                    done = reached
            yield _Weighed(_MemberJob(archive, self.label, self.options), archive.size - done)

    @contextmanager
    def _members(self, archive: File) -> Iterator[tuple[Iterator[Member], io.BufferedReader]]:
        label = self.label + archive.name
        try:
            with open(self.folder + archive.name, "rb") as raw:
                members = zip_members(raw, self.options.encoding) if self.is_zip else tar_members(raw)
                with closing(members):  # type: ignore[type-var]
                    yield members, raw
        except DamagedError as error:
            raise CorpusError(f"cannot read {label}: the archive is damaged or cut short ({error})") from None
        except OSError as error:
            raise CorpusError(f"cannot read {label}: {error.strerror or error}") from None

    def _member_jobs(self, archive: File, members: Iterator[Member]) -> Iterator[PlacedJob]:
        new_job = partial(_MemberJob, archive, f"{self.label}{archive.name}/", self.options)
        job = new_job()
        for member in self._admitted(archive, self._with_superseded(archive, members)):
            if isinstance(member, Problem):
                job.problems.append(member)
                continue
            if reads_as_records(member.name, self.options, False):
                if job.readers:
                    yield job
                    job = new_job()
                yield from self._member_records(member, new_job())
                continue
            job.add(member)
            if job.weight >= FILES_BYTES:
                yield job
                job = new_job()
        yield job

    def _member_records(self, member: Member, side: _MemberJob) -> Iterator[PlacedJob]:
        source = RecordFile(member.open, side.label + member.name, side.archive, self.options, None)
        source.name = member.name
        if (raw := or_problem(member.open, member.name, side.problems)) is None:
            yield side
            return
        # We keep a small member's bytes, so that we can read it again as a document if it holds no records.
        stored = raw.read() if member.size <= FILES_BYTES else None

        def as_document() -> PlacedJob | None:
            if stored is None:
                return None
            side.add(member._replace(open=partial(_reader_of, stored)))
            return side

        yield from folder_record_jobs(source, raw if stored is None else _reader_of(stored), as_document)

    def _with_superseded(self, archive: File, members: Iterator[Member]) -> Iterator[Member]:
        """Mark each member that has the same name as a later one, since unpacking would leave only the last.

        This takes an extra pass over the archive.
        """
        with self._members(archive) as (listed, _):
            left = Counter(member.name for member in listed if member.kind != "folder")
        for member in members:
            if member.kind != "folder":
                left[member.name] -= 1
                yield member._replace(kind="superseded") if left[member.name] > 0 else member

    def _admitted(self, archive: File, members: Iterator[Member]) -> Iterator[Member | Problem]:
        """Yield the members that a walk of the unpacked folder would read, and a problem for each that it would skip.

        Links are never followed.
        """
        patterns, ignored = Patterns(self.options.include, self.options.exclude), self._ignore_files(archive)
        reported = set()

        @lru_cache(1 << 12)
        def obstacle(path: str) -> str | None:
            if not patterns.admit(path) or (ignored and ignored.leaves_out(path)):
                return "left out"
            name = path.rstrip("/").rpartition("/")[2]
            return (
                "hidden"
                if not self.options.hidden and (name.startswith(".") or name == "__MACOSX") and name != ".."
                else None
            )

        for member in members:
            if member.kind == "folder" or not member.name:
                continue
            *folders, _ = member.name.split("/")
            for path in (*accumulate(f"{folder}/" for folder in folders), member.name):
                if why := obstacle(path):
                    if why == "hidden" and path not in reported:
                        reported.add(path)
                        yield Problem(path.rstrip("/"), "skipped", why)
                    break
            else:
                if member.name_guess:
                    yield Problem(member.name, "guessed", "name encoding", member.name_guess)
                yield member if member.kind == "file" else Problem(member.name, "skipped", member.kind)

    def _ignore_files(self, archive: File) -> IgnoreFiles | None:
        """Read the archive's .gitignore files.

        This takes an extra pass, since one may come after the files that it ignores.
        """
        if not self.options.gitignore:
            return None
        with self._members(archive) as (members, _):
            wanted = (each for each in members if each.kind == "file" and f"/{each.name}".endswith(GIT_FILES))
            found = {each.name: each.open().read(MOST_IGNORE_BYTES) for each in wanted}
        return IgnoreFiles(found.get)

    def _heads(self) -> Iterator[tuple[str, bytes]]:
        (archive,) = self.scan()[0]
        with self._members(archive) as (members, _):
            files = (member for member in self._admitted(archive, members) if isinstance(member, Member))
            for _, member in zip(range(SAMPLE_FILES), files, strict=False):
                if not reads_as_records(member.name, self.options, False):
                    with suppress(OSError, DamagedError):
                        yield member.name, Inflated(member.open(), member.name).read(SAMPLE_BYTES)
                # Skipping this member would take as long as reading it.
                if member.size > 16 * FILES_BYTES and not self.is_zip:
                    return

    def _spans(self, file: File, share_bytes: int) -> list[Span]:
        return []


@dataclass
class _Weighed:
    """This wraps a job, and gives its batch a part of the archive's size for the progress bar."""

    job: PlacedJob
    nbytes: int

    def __call__(self) -> DocumentBatch:
        batch = self.job()
        batch.nbytes = self.nbytes
        return batch

    def place(self, row: int) -> str:
        return self.job.place(row)
