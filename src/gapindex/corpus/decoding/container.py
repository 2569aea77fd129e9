"""What the reader of a PDF or Word file is given."""

from collections.abc import Callable
from dataclasses import dataclass

from gapindex.corpus.read_options import ReadOptions
from gapindex.corpus.sources import Problem

DocumentReader = Callable[[bytes, str, ReadOptions, list[Problem]], bytes | None]


class TextTooLargeError(Exception):
    pass


@dataclass
class Container:
    data: bytes
    name: str
    limit: int  # This is `max_document_bytes`.
    problems: list[Problem]
    read_document: DocumentReader

    def check_size(self, size: int) -> None:
        if size > self.limit:
            raise TextTooLargeError

    def skip(self, part: str) -> None:
        self.problems.append(Problem(self.name, "skipped", "attachment", part))

    def embedded_text(self, data: bytes, part: str) -> str:
        """Read a page, a mail or a text that is inside. Its problems are the container's."""
        problems: list[Problem] = []
        text = self.read_document(data, part, ReadOptions(), problems)
        if text is None:
            self.skip(part)
            return ""
        self.problems += [problem._replace(name=self.name) for problem in problems]
        return text.decode()
