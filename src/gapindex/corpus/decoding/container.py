"""Holds what the reader of a PDF or office file needs: the bytes, the size limit and a list for its problems."""

from collections.abc import Callable
from dataclasses import dataclass

from gapindex.corpus.problem import Problem
from gapindex.corpus.read_options import ReadOptions

DocumentReader = Callable[[bytes, str, ReadOptions, list[Problem]], bytes | None]

_MARKUP_BYTES = 1 << 24  # The parts of a zip may take this much beyond max_document_bytes.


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

    def check_markup_size(self, size: int) -> None:
        self.check_size(size - _MARKUP_BYTES)

    def skip(self, part: str) -> None:
        self.problems.append(Problem(self.name, "skipped", "attachment", part))

    def embedded_text(self, data: bytes, part: str) -> str:
        """Return the text of a web page, mail or text file inside this file.

        Its problems are reported under this file's name.
        """
        problems: list[Problem] = []
        text = self.read_document(data, part, ReadOptions(), problems)
        if text is None:
            self.skip(part)
            return ""
        self.problems += [problem._replace(name=self.name) for problem in problems]
        return text.decode()
