"""Reading a mailbox, whose messages each begin with a "From " line."""

from collections.abc import Iterator
from functools import partial

from gapindex.corpus.decoding.document_text import document_text
from gapindex.corpus.decoding.mail_files import is_separator, mailbox_messages, opens_as_mailbox
from gapindex.corpus.decoding.mail_text import Mail
from gapindex.corpus.problem import Problem
from gapindex.corpus.records.chunks import Chunk
from gapindex.corpus.records.origin import NoRecordsError, Origin
from gapindex.corpus.records.parsed_records import Parsed, parsed_chunks
from gapindex.corpus.records.record_content import RecordContent


def mbox_chunks(content: RecordContent) -> Iterator[Chunk]:
    text = content.undecoded()
    text.extend()
    if text.data.strip() and not opens_as_mailbox(text.data):
        raise NoRecordsError(f"{text.origin.place(1)}: expected a mailbox, which starts with 'From ' and a header")
    return parsed_chunks(text, _whole_records_end, partial(_parse, text.origin, content.source.name))


def _whole_records_end(data: bytes) -> int:
    start = len(data)
    while (start := data.rfind(b"\nFrom ", 0, start)) >= 0 and not is_separator(data, start + 1):
        pass
    return start + 1


def _parse(origin: Origin, name: str, data: bytes, line: int, problems: list[Problem]) -> Parsed:
    """A message's fields are `text`, `body`, and its headers in lower case."""
    for message in mailbox_messages(data):
        if message.strip():
            mail = Mail(message, name, origin.options, problems, document_text)
            headers = {header: value for header, value in mail.headers.items() if header != "id"}
            yield line, headers | {"body": mail.body, "text": mail.text}
        line += message.count(b"\n")
