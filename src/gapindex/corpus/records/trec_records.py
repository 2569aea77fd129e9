"""Reading TREC's SGML, in which each <DOC> element is a record that its <DOCNO> names."""

import re
from collections.abc import Iterator
from functools import partial

from gapindex.corpus.decoding.html_text import opens_as_html, visible_text
from gapindex.corpus.decoding.xml_text import without_tags
from gapindex.corpus.problem import Problem
from gapindex.corpus.records.chunks import Chunk
from gapindex.corpus.records.origin import NoRecordsError, Origin
from gapindex.corpus.records.parsed_records import Parsed, parsed_chunks
from gapindex.corpus.records.record_content import RecordContent

_START = rb"<DOC(?:\s[^<>]*+)?>"
TREC_OPENING = re.compile(rb"\s*+(?:<[^<>]*+>\s*+){0,3}?" + _START, re.IGNORECASE)

_DOC_TAG = re.compile(rb"%b|(</DOC\s*+>)" % _START, re.IGNORECASE)
_ID_ATTRIBUTE = re.compile(rb"""\sid\s*+=\s*+["']([^"'<>]*+)""", re.IGNORECASE)
_NOT_TEXT = ("docno", "docoldno", "docid", "dochdr")  # The last holds a web page's HTTP header.
_ELEMENT_NAME = re.compile(r"[\w-]+", re.ASCII)


def trec_chunks(content: RecordContent) -> Iterator[Chunk]:
    text = content.text
    text.extend()
    if text.data.strip() and not _DOC_TAG.search(text.data):
        raise NoRecordsError(f"{text.origin.place(1)}: expected TREC records, but there is no <DOC>")
    return parsed_chunks(text, _whole_records_end, partial(_parse, text.origin, content.source.name))


def _whole_records_end(data: bytes) -> int:
    start = max(data.rfind(b"</DOC>"), data.rfind(b"</doc>"))
    return start + len(b"</DOC>") if start >= 0 else 0


def _parse(origin: Origin, name: str, data: bytes, line: int, problems: list[Problem]) -> Parsed:
    options = origin.options
    wanted = [each for each in (*options.cells, options.id_field) if isinstance(each, str)]
    tags, done = _DOC_TAG.finditer(data), 0

    def pass_over(end: int) -> None:
        if without_tags(data[done:end]).strip():
            problems.append(Problem(name, "skipped", "outside records", f"text from line {line}"))

    for start in tags:
        pass_over(start.start())
        line += data.count(b"\n", done, start.start())
        end = next(tags, None)
        if start[1] or end is None or not end[1]:
            raise origin.error(line, "this </DOC> has no <DOC>" if start[1] else "this <DOC> is not closed")
        yield line, _record(start[0], data[start.end() : end.start()], wanted, name, problems)
        line, done = line + data.count(b"\n", start.start(), end.end()), end.end()
    pass_over(len(data))


def _record(start_tag: bytes, body: bytes, wanted: list[str], name: str, problems: list[Problem]) -> dict[str, object]:
    """Parse one <DOC>. Its fields are `id`, `text`, and any wanted element by its name."""
    elements = {each: _split_off(body, each)[0] for each in wanted if each != "text" and _ELEMENT_NAME.fullmatch(each)}
    apart = {}
    for element in _NOT_TEXT:
        apart[element], body = _split_off(body, element)
    ids = apart["docno"] or apart["docid"] or [found.decode() for found in _ID_ATTRIBUTE.findall(start_tag)]
    text = visible_text(body, name, problems) if apart["dochdr"] or opens_as_html(body) else without_tags(body)
    found = {each: values[0] if len(values) == 1 else "\n".join(values) for each, values in elements.items() if values}
    return found | {"id": ids[0] if ids else None, "text": text.decode()}


def _split_off(body: bytes, element: str) -> tuple[list[str], bytes]:
    """Return the texts of the elements of this name, and the body without them."""
    texts, rest, done, start = [], [], 0, None
    for tag in re.finditer(rb"(?i)<(/?)%b(?:\s[^<>]*+)?>" % element.encode(), body):
        if not tag[1]:
            start = tag
        elif start:
            texts.append(without_tags(body[start.end() : tag.start()]).decode().strip())
            rest.append(body[done : start.start()])
            done, start = tag.end(), None
    return texts, b" ".join([*rest, body[done:]])
