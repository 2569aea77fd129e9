"""Reads a test collection's topics from TSV, JSON lines or TREC's SGML, and writes a run for trec_eval."""

import html
import io
import json
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import quote

import pyarrow as pa

from gapindex.cli.output import print_lines, warn
from gapindex.corpus.decoding.compression import DamagedError, Inflated
from gapindex.corpus.decoding.text_decoder import TextDecoder
from gapindex.corpus.records.json_syntax import DECODER, JsonValues
from gapindex.errors import CorpusError
from gapindex.support import arrays, names

Topics = Iterator[tuple[int, object, object]]  # Each has its line, its id and its text.

_ID_KEYS, _TEXT_KEYS = ("id", "_id", "qid", "query_id", "topic_id", "topic"), ("text", "query", "title", "question")
_TOPIC_TAG = re.compile(r"<(/?)top(?:ic)?(\s[^<>]*)?>", re.IGNORECASE)
_SPACE = re.compile(r"\s")


def read_topics(path: str) -> dict[str, str]:
    text, topics = _decoded(path), dict[str, str]()
    if text.lstrip().startswith(("{", "[")):
        found = _in_json(path, text)
    else:
        found = _in_trec(text) if text.lstrip().startswith("<") else _in_tsv(path, text)
    for line, id, words in found:
        if not isinstance(id, str) or not id or _SPACE.search(id):
            raise CorpusError(f"{path}, line {line}: a topic needs an id without spaces, and this has {id!r:.40}")
        if not isinstance(words, str) or not words.strip():
            raise CorpusError(f"{path}, line {line}: topic {id} has no text")
        if id in topics:
            raise CorpusError(f"{path}, line {line}: there is already a topic {id}")
        topics[id] = words
    if not topics:
        raise CorpusError(f"{path} has no topics")
    return topics


def _decoded(path: str) -> str:
    stored = sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()
    try:
        data = Inflated(io.BufferedReader(io.BytesIO(stored)), path).read(-1)
    except DamagedError as error:
        raise CorpusError(f"{path} cannot be read: {error}") from None
    if (decoder := TextDecoder(path, data, None)).binary:
        raise CorpusError(f"{path} is binary; expected topics as TSV, JSON lines or TREC's SGML")
    text = decoder.decode(data).decode()
    for problem in decoder.problems:
        warn(f"warning: {path}: {problem.action} {problem.reason} ({problem.detail})")
    return re.sub("\r\n?", "\n", text)


def _in_tsv(path: str, text: str) -> Topics:
    """A line has an id, a tab and the text. A header may name those two among other columns."""
    rows = [(line, row.split("\t")) for line, row in enumerate(text.split("\n"), 1) if row.strip()]
    header = [cell.strip(' "').lower() for cell in rows[0][1]] if rows else []
    named = [[header.index(key) for key in keys if key in header] for keys in (_ID_KEYS, _TEXT_KEYS)]
    (id_column, *_), (text_column, *_) = named if all(named) else ([0], [1])
    for line, cells in rows[all(named) :]:
        if len(cells) <= max(id_column, text_column) or (not all(named) and any(map(str.strip, cells[2:]))):
            expected = "the header's columns" if all(named) else "an id, one tab and a text"
            raise CorpusError(f"{path}, line {line}: expected {expected}")
        yield line, cells[id_column].strip(' "'), cells[text_column]


def _in_json(path: str, text: str) -> Topics:
    values = JsonValues(text, DECODER, r"\s*+")
    try:
        for line, value in values:
            for record in value if isinstance(value, list) else [value]:
                found = [
                    [record[key] for key in keys if key in record]
                    for keys in (_ID_KEYS, _TEXT_KEYS)
                    if isinstance(record, dict)
                ]
                if not (found and all(found)):
                    keys = f"one of {', '.join(_ID_KEYS)}, and one of {', '.join(_TEXT_KEYS)}"
                    raise CorpusError(f"{path}, line {line}: a topic is an object that has {keys}")
                yield line, found[0][0], found[1][0]
    except (json.JSONDecodeError, RecursionError) as error:
        raise CorpusError(f"{path}, line {values.line}: not valid JSON ({getattr(error, 'msg', error)})") from None


def _in_trec(text: str) -> Topics:
    """The text is the title, as is usual. Older topics do not close their elements, and pad their ids with zeros."""
    tags, line, counted = list(_TOPIC_TAG.finditer(text)), 1, 0
    for tag, end in zip(tags, [*(tag.start() for tag in tags[1:]), len(text)], strict=False):
        if not tag[1]:
            line, counted, body = line + text.count("\n", counted, tag.start()), tag.start(), text[tag.end() : end]
            id = re.search(r"""(?i)number\s*=\s*["']([^"']*)""", tag[2] or "") or _element("num", "Number", body)
            title = _element("query", "Topic", body) or _element("title", "Topic", body)
            yield line, id and re.sub(r"^0+(?=\d+$)", "", id[1].strip()), title and html.unescape(title[1])


def _element(name: str, label: str, body: str) -> re.Match[str] | None:
    return re.search(rf"(?is)<{name}>\s*+(?:{label}:)?(.*?)(?:</?[a-z][\w-]*>|$)", body)


def print_run(hits: pa.Table) -> None:
    """trec_eval splits its lines at white space, so a name cannot have any."""
    found = names.from_arrow(hits["name"])
    if spaced := next(filter(_SPACE.search, found), None):
        warn(f"warning: a run cannot have spaces in a name such as {spaced!r:.80}, so they are written as in a URL")
        found = [_SPACE.sub(lambda space: quote(space[0]), name) for name in found]
    rows = zip(
        hits["query"].to_pylist(),
        found,
        hits["rank"].to_pylist(),
        arrays.to_numpy(hits["score"].cast(pa.float64())),
        strict=True,
    )
    print_lines(f"{query} Q0 {name} {rank} {score:.9g} gapindex" for query, name, rank, score in rows)
