"""Gets the text out of binary files, with the readers for PDF and office files or with the user's own function."""

from collections.abc import Callable
from importlib.util import find_spec

from gapindex.corpus.decoding import office_text, word_text
from gapindex.corpus.decoding.compression import format_suffix
from gapindex.corpus.decoding.container import Container, DocumentReader, TextTooLargeError
from gapindex.corpus.decoding.pdf_text import pdf_text
from gapindex.corpus.decoding.sniffing import HEAD_BYTES, is_pdf
from gapindex.corpus.problem import Problem
from gapindex.corpus.read_options import ReadOptions
from gapindex.errors import GapindexError

EXTRACT_READS_IT = "`extract=True` reads its text"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"  # A newer Office file starts so too if it has a password.


def require_extractors() -> None:
    if find_spec("pypdfium2") is None:
        raise GapindexError("`extract=True` needs pypdfium2: install gapindex with its `extract` extra")


def built_in_extractor(name: str, head: bytes) -> Callable[[Container], str] | None:
    suffix = format_suffix(name)
    if is_pdf(name, head) or suffix == ".pdf":
        return pdf_text
    if suffix in word_text.SUFFIXES and not head.startswith(_OLD_OFFICE) and not office_text.RTF_OPENING.match(head):
        return word_text.word_text
    is_office = suffix in (*office_text.SUFFIXES, *word_text.SUFFIXES) or office_text.RTF_OPENING.match(head)
    return office_text.office_text if is_office else None


def skipped_as_binary(name: str, head: bytes) -> Problem:
    return Problem(name, "skipped", "binary", EXTRACT_READS_IT if built_in_extractor(name, head) else "")


def can_extract(name: str, head: bytes, options: ReadOptions) -> bool:
    return callable(options.extract) or (options.extract is True and built_in_extractor(name, head) is not None)


def extracted_text(
    data: bytes, name: str, options: ReadOptions, problems: list[Problem], read_embedded: DocumentReader
) -> bytes | None:
    """Return a binary file's text as UTF-8. If there is none, add the reason to `problems` and return None."""
    limit = options.max_document_bytes
    try:
        text: object = None
        if callable(options.extract):
            text = options.extract(name, data)
        elif options.extract is True and (extractor := built_in_extractor(name, data[:HEAD_BYTES])):
            text = extractor(Container(data, name, limit, problems, read_embedded))
        if text is None:
            problems.append(skipped_as_binary(name, data[:HEAD_BYTES]))
            return None
        if not isinstance(text, str):
            raise TypeError(f"extract must return a str or None, not {type(text).__name__}")
        if len(encoded := text.encode(errors="replace")) > limit:
            raise TextTooLargeError
        if text.strip():
            return encoded
        reason, detail = "no text", ""
    except TextTooLargeError:
        reason, detail = "too large", f"over {limit:,} bytes (`max_document_bytes`)"
    except Exception as error:  # A converter may fail in any way, and one bad file must not stop the build.
        reason, detail = "extraction failed", f"{type(error).__name__}: {error}"[:300]
    problems.append(Problem(name, "skipped", reason, detail))
    return None
