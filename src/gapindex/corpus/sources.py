"""The interface of a corpus. A Source gives batches of documents, with the problems that were met in reading them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

import pyarrow as pa

from gapindex.corpus.findings import Findings
from gapindex.corpus.problem import Problem
from gapindex.support.value_lists import ValueLists

# This holds one text field of every document in a batch, as an Arrow large_string array or as UTF-8 bytes.
# A null is an empty text, and a document that the user tokenised is a list of its tokens.
TextColumn: TypeAlias = pa.Array | Sequence[bytes | list[str]]


class File(NamedTuple):
    """A file as the walk found it."""

    name: str  # The path is relative to the corpus, and has forward slashes.
    size: int
    mtime_ns: int


@dataclass
class DocumentBatch:
    """A few megabytes of consecutive documents. A batch may have none, and carry only problems or `nbytes`."""

    documents: pa.Table  # Its schema is DOCUMENTS.
    texts: Sequence[TextColumn]  # Each column has a text for every row of `documents`.
    problems: list[Problem] = field(default_factory=list)
    nbytes: int = 0  # This is the batch's part of Source.total_bytes().
    # Each field of the kind "text" has a column here, with a list of strings for each document. No string is empty.
    field_values: Sequence[pa.LargeListArray] = ()
    findings: Findings = field(default_factory=Findings)
    typed_values: dict[str, ValueLists] = field(default_factory=dict)  # This has each of the other fields, by name.
    stored: pa.Table | None = None  # This has the columns of ReadOptions.store, if there are any.


class Source(ABC):
    """A corpus, as jobs that each read one batch. It neither numbers documents nor looks for repeated names."""

    @abstractmethod
    def jobs(self) -> Iterator[Callable[[], DocumentBatch]]:
        """Yield the jobs in the order of their documents; an empty corpus may yield none.

        Call this once, since a generator or a pipe cannot be read again. One thread at a time advances the iterator.
        The jobs may run on any threads, in any order, however far it has advanced. Input that is skipped, guessed at
        or repaired is a Problem in a batch. Input that stops the build is a CorpusError, from the iterator or a job.
        """

    @abstractmethod
    def place(self, row: int) -> str:
        """Say where a document stands, as "notes.csv, line 7". `row` counts the documents of all batches from 0.

        This is for error messages alone, as it may read the corpus again. Where it cannot, it gives just the number.
        """

    def total_bytes(self) -> int | None:
        """Return what the batches' `nbytes` will add up to, or None if that is unknown. This may walk a folder."""
        return None

    def advice(self) -> str | None:
        """Return a warning if the corpus plainly needs an option that was not given. Call this after the jobs."""
        return None


class FileSource(Source):
    """A corpus on disk: a folder, a part of one, or one file. Unlike other sources, it can be read again."""

    is_archive = False  # In an archive, documents and problems are named after its members.

    @abstractmethod
    def scan(self) -> tuple[list[File], list[Problem]]:
        """List the files that would be read, in order, and the entries passed over unread. No file is opened.

        From then on the source keeps to this listing. A subfolder that cannot be listed is a Problem; if the folder
        itself cannot be, that is a CorpusError.
        """

    @abstractmethod
    def only(self, files: Sequence[File]) -> "FileSource":
        """Return the corpus with only these of the files that `scan` listed, and without the problems of `scan`."""

    @abstractmethod
    def split(self, share_bytes: int) -> list["FileSource"]:
        """Cut into consecutive shares of about `share_bytes`, which together give the same documents and problems.

        There is at least one, even of an empty corpus. A file that cannot be cut stays whole, however large. A share
        holds no text, so its pickle is small, and it reads the same from any working directory.
        """
