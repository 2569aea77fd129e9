"""What every kind of corpus is turned into."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

import pyarrow as pa

# A row a document. `name` and `file` are escaped (see gapindex.names).
#   name      null where the row number is to be the name
#   file      the record file that holds the document; null where the document is a whole file, or came from none
#   size      with mtime_ns, what the file's status was before it was read; null where there was no regular file
DOCUMENTS = pa.schema([("name", pa.string()), ("file", pa.string()), ("size", pa.int64()), ("mtime_ns", pa.int64())])

# One text field of every document in a batch: UTF-8 as an Arrow large_string array (null is empty) or as bytes.
# A document that the user tokenised is a list of its tokens.
TextColumn: TypeAlias = pa.Array | Sequence[bytes | list[str]]


class Problem(NamedTuple):
    """Input that was not indexed just as it stood."""

    name: str  # the file's relative path, or the document's name
    action: Literal["skipped", "guessed", "repaired"]
    reason: str  # one of a few fixed phrases, to group by
    detail: str = ""


# The reasons to skip an entry that say nothing of what it holds, and may be gone at the next try.
READ_FAILURES = ("unreadable", "dangling link", "damaged")


class File(NamedTuple):
    name: str  # relative to the corpus, with forward slashes
    size: int
    mtime_ns: int


@dataclass
class DocumentBatch:
    """Consecutive documents, a few megabytes of them."""

    documents: pa.Table  # of DOCUMENTS
    fields: Sequence[TextColumn]
    problems: list[Problem] = field(default_factory=list)
    nbytes: int = 0  # of Source.total_bytes()


class Source(ABC):
    """A corpus, to be read once, in order."""

    @abstractmethod
    def jobs(self) -> Iterator[Callable[[], DocumentBatch]]:
        """Yield the reading in order. One thread at a time advances the iterator; the jobs run on any, at once."""

    @abstractmethod
    def place(self, row: int) -> str:
        """Say where the row-th document stands, as "notes.csv, line 7". For errors alone: it may read again."""

    def total_bytes(self) -> int | None:
        """What the batches' `nbytes` will add up to, where that can be known."""
        return None


class FileSource(Source):
    """A corpus on disk: a folder or one file."""

    @abstractmethod
    def scan(self) -> tuple[list[File], list[Problem]]:
        """List the files that would be read, in order, and the entries passed over unread."""

    @abstractmethod
    def only(self, files: Sequence[File]) -> "FileSource":
        """The same corpus cut down to some of the files of `scan`, without its problems."""

    @abstractmethod
    def split(self, share_bytes: int) -> list["FileSource"]:
        """Cut into consecutive shares that pickle small, hold no text, and read the same from any directory."""

    @abstractmethod
    def holds_only_records(self) -> bool:
        """Whether this is a folder of record files and nothing else, about to be read as a document a file."""
