"""Reading the lists of references that libraries export, in RIS or in PubMed's MEDLINE format.

rispy reads each reference. It would pass over a broken one in silence, so the file is cut into references here.
"""

import re
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from gapindex.corpus.problem import Problem
from gapindex.corpus.records.chunks import Chunk
from gapindex.corpus.records.origin import NoRecordsError, Origin
from gapindex.corpus.records.parsed_records import Parsed, parsed_chunks
from gapindex.corpus.records.record_content import RecordContent

_YEAR = re.compile(r"\b\d{4}\b")
_STYLE_TAG = re.compile(
    r"(?i)</?(?:i|b|u|em|strong|sc|sub|sup|inf|span)(?: \w+=[^<>]{0,200})?>"
)  # as in CO<sub>2</sub>
_DATES = ("PY", "Y1", "DA", "DP")
_OPENING_BYTES = 1 << 12  # An export may begin with a few lines about itself.


class _Dialect(NamedTuple):
    name: str
    first_tag: bytes
    end: re.Pattern[bytes]  # This is a reference's last line, or the blank one after it.
    list_tags: str  # These tags are lists of values. The lines of any other tag make one text.
    titles: tuple[str, ...]
    abstracts: tuple[str, ...]

    def starts(self, data: bytes) -> list[int]:
        """A byte-order mark stands before a reference where two exports were joined."""
        return [found.end() for found in re.finditer(rb"(?m)^(?:\xef\xbb\xbf)?(?=%b)" % self.first_tag, data)]


_DIALECTS = {
    "ris": _Dialect(
        "RIS",
        b"TY  -",
        re.compile(rb"(?m)^ER  -.*"),
        "A1 A2 A3 A4 AD AU ED KW N1 SN UR",
        ("TI", "T1", "CT", "BT"),
        ("AB", "N2"),
    ),
    "medline": _Dialect(
        "MEDLINE",
        b"PMID-",
        re.compile(rb"\n\r?\n|\Z"),
        "AD AID AU AUID CN ED FAU FED FIR GR IR IS LA LID MH OT PHST PT RN SB SI",
        ("TI", "BTI"),
        ("AB", "OAB"),
    ),
}


def reference_format(head: bytes) -> str | None:
    """Give the format of a file that starts as a list of references does."""
    for name, dialect in _DIALECTS.items():
        if dialect.starts(head[:_OPENING_BYTES]) and (name == "medline" or dialect.end.search(head)):
            return name
    return None


def reference_chunks(content: RecordContent, format: str) -> Iterator[Chunk]:
    text, dialect = content.text, _DIALECTS[format]
    text.extend()
    if text.data.strip() and not dialect.starts(text.data):
        expected = f"expected {dialect.name} references, but no line starts with {dialect.first_tag.decode()!r}"
        raise NoRecordsError(f"{text.origin.place(1)}: {expected}")

    def whole_records_end(data: bytes) -> int:
        return data.rfind(b"\n" + dialect.first_tag) + 1

    return parsed_chunks(text, whole_records_end, partial(_parse, dialect, text.origin, content.source.name))


def _parse(dialect: _Dialect, origin: Origin, name: str, data: bytes, line: int, problems: list[Problem]) -> Parsed:
    from gapindex.corpus.records.reference_tags import tags_of  # rispy is slow to import.

    bounds, done, stray_lines = [*dialect.starts(data), len(data)], 0, []

    def pass_over(end: int) -> int:
        """Return the number of the line at `end`."""
        reached = line + data.count(b"\n", done, end)
        if stray := data[done:end].decode().lstrip("\ufeff \t\r\n"):
            stray_lines.append(reached - stray.count("\n"))
        return reached

    for start, beyond in pairwise(bounds):
        line = pass_over(start)
        if (end := dialect.end.search(data, start, beyond)) is None:
            raise origin.error(line, "this reference does not end with an ER line")
        yield line, _record(dialect, tags_of(data[start : end.start()].decode().removesuffix("\ufeff")))
        line, done = line + data.count(b"\n", start, end.end()), end.end()
    pass_over(len(data))
    if stray_lines:
        others = f", and {len(stray_lines) - 1:,} more" * (len(stray_lines) > 1)
        problems.append(Problem(name, "skipped", "outside records", f"text from line {stray_lines[0]}{others}"))


def _record(dialect: _Dialect, lines: dict[str, list[str]]) -> dict[str, object]:
    """A reference's fields are its tags, and `id`, `title`, `abstract`, `year`, `mesh` and `text`."""
    list_tags = dialect.list_tags.split()
    texts = {tag: _STYLE_TAG.sub("", "\n".join(each)) for tag, each in lines.items() if tag not in list_tags}
    texts |= {tag: texts[tag].rstrip("/") for tag in _DATES if tag in texts}  # Old RIS writes a year as 2019///.
    title = next(filter(None, map(texts.get, dialect.titles)), None)
    abstract = "\n".join(dict.fromkeys(filter(None, map(texts.get, dialect.abstracts)))) or None
    year = _YEAR.search(" ".join(texts.get(tag, "") for tag in _DATES))
    text = "\n".join(filter(None, (title, texts.get("TT"), abstract)))  # TT is the title in another language.
    own = {"id": texts.get("PMID"), "title": title, "abstract": abstract, "year": year and int(year[0]), "text": text}
    headings = [heading.partition("/")[0].lstrip("*") for heading in lines.get("MH", ())]
    return {**lines, **texts, **own, "mesh": headings}
