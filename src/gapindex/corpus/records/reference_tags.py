"""Has rispy read the tags of one reference."""

import re
from typing import Any

from rispy import RisParser

_WRAP = re.compile(r"[ \r]{0,2}\n {6}")  # MEDLINE indents the rest of a long value.
# A word processor changes the spaces after a tag, or its dash. rispy would take that line for the rest of a value.
_TAG = re.compile(r"(?m)^(?=.{4}[-–])([A-Z][A-Z0-9]{1,3})[ \xa0]*[-–]")


class _EveryTag(dict[str, str]):
    """This has rispy keep every tag under its own name, with a list of all its lines."""

    def __missing__(self, tag: str) -> str:
        return tag

    def __contains__(self, tag: object) -> bool:
        return True


class _MedlineParser(RisParser):  # type: ignore[misc]
    START_TAG = "PMID"

    def parse_line(self, line: str) -> tuple[str, str] | tuple[None, str]:
        return (line[:4].rstrip(), line[5:].strip()) if line[4:5] == "-" else (None, line.strip())


def tags_of(reference: str) -> dict[str, list[str]]:
    """Give each tag's lines. The reference starts with its first tag, and has no ER line."""
    every_tag: Any = _EveryTag()
    kind = _MedlineParser if reference.startswith(_MedlineParser.START_TAG) else RisParser
    text = _TAG.sub(lambda found: f"{found[1]:4}-", reference)
    text = _WRAP.sub(" ", text) if kind is _MedlineParser else text
    (tags,) = kind(mapping=every_tag, list_tags=every_tag, delimiter_tags_mapping={}).parse(f"{text}\nER  - ")
    return {tag: [*filter(None, [lines] if isinstance(lines, str) else lines)] for tag, lines in tags.items()}
