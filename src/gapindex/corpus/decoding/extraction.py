"""Gets the text out of binary files, with the readers for PDF and Word or with the user's own function."""

from collections.abc import Callable
from importlib.util import find_spec

from gapindex.corpus.decoding import word_text
from gapindex.corpus.decoding.compression import format_suffix
from gapindex.corpus.decoding.container import Container, DocumentReader, TextTooLargeError
from gapindex.corpus.decoding.pdf_text import pdf_text
from gapindex.corpus.decoding.sniffing import HEAD_BYTES, is_pdf
from gapindex.corpus.problem import Problem
from gapindex.corpus.read_options import ReadOptions
from gapindex.errors import GapindexError


def require_extractors() -> None:
    if find_spec("pypdfium2") is None:
        raise GapindexError("`extract=True` needs pypdfium2: install gapindex with its `extract` extra")


def built_in_extractor(name: str, head: bytes) -> Callable[[Container], str] | None:
    suffix = format_suffix(name)
    if is_pdf(name, head) or suffix == ".pdf":
        return pdf_text
    return word_text.word_text if suffix in word_text.SUFFIXES else None


def can_extract(name: str, head: bytes, options: ReadOptions) -> bool:
    return callable(options.extract) or (options.extract is True and built_in_extractor(name, head) is not None)


def extracted_text(
    data: bytes, name: str, options: ReadOptions, problems: list[Problem], read_embedded: DocumentReader
) -> bytes | None:
    """Return a binary file's text as UTF-8. If there is none, add the reason to `problems` and return None."""
    limit = options.max_document_bytes
    reason, detail = "binary", ""
    try:
        text: object = None
        if callable(options.extract):
            text = options.extract(name, data)
        elif options.extract is True and (extractor := built_in_extractor(name, data[:HEAD_BYTES])):
            text = extractor(Container(data, name, limit, problems, read_embedded))
        if isinstance(text, str):
            if len(encoded := text.encode(errors="replace")) > limit:
                raise TextTooLargeError
            if text.strip():
                return encoded
            reason = "no text"
        elif text is not None:
            raise TypeError(f"extract must return a str or None, not {type(text).__name__}")
    except TextTooLargeError:
        reason, detail = "too large", f"over {limit:,} bytes (`max_document_bytes`)"
    except Exception as error:  # A converter may fail in any way, and one bad file must not stop the build.
        reason, detail = "extraction failed", f"{type(error).__name__}: {error}"[:300]
    problems.append(Problem(name, "skipped", reason, detail))
    return None
