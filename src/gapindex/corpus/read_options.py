"""The options that say how a corpus is read."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, get_args

Lists = Literal["tokens", "text"]
Format = Literal["jsonl", "csv", "tsv", "lines", "trec", "mbox"]
Extractor = Callable[[str, bytes], str | None]  # It is given a binary file's name and content, and returns its text.

_FIELD_NAME = re.compile(r"""[^\s"'“”„‘’«»()\[\]{}:]+""")  # A query can spell only such a name before a colon.


@dataclass(frozen=True)
class ReadOptions:
    """How a corpus is read. An index stores these, so that `add` and `update` read as `build` did."""

    records: bool = False
    text_field: tuple[str, ...] = ("text",)
    id_field: str | Literal[False] | None = None  # None means "id", if the records have it.
    encoding: str | None = None
    include: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    hidden: bool = False
    follow_links: bool = False
    max_document_bytes: int = 1 << 30
    fields: tuple[str, ...] = ()  # These can be searched on their own.
    lists: Lists = "tokens"
    columns: tuple[str, ...] = ()  # These name the columns of CSV and TSV files that have no header.
    format: Format | None = None
    gitignore: bool = False
    extract: bool | Extractor | Literal["custom"] = False  # An index stores "custom" in place of a function.
    # If release 0.1.0 built the index, patterns keep that release's meaning, and Arrow files are not read as records.
    first_release: bool = False

    def __post_init__(self) -> None:
        for option in ("text_field", "include", "exclude", "fields", "columns"):
            object.__setattr__(self, option, _strings(option, getattr(self, option)))
        for option in ("records", "hidden", "follow_links", "gitignore"):
            if not isinstance(getattr(self, option), bool):
                raise TypeError(f"{option} must be True or False, not {getattr(self, option)!r}")
        if not isinstance(self.id_field, str | None) and self.id_field is not False:
            raise TypeError(f"id_field must be a str, None or False, not {self.id_field!r}")
        if not isinstance(self.encoding, str | None):
            raise TypeError(f"encoding must be a str or None, not {self.encoding!r}")
        _check_choice("lists", self.lists, get_args(Lists))
        _check_choice("format", self.format, (*get_args(Format), None))
        if not (isinstance(self.extract, bool) or callable(self.extract) or self.extract == "custom"):
            raise TypeError(f"extract must be True, False or a function, not {self.extract!r}")
        if self.columns and self.format not in (None, "csv", "tsv"):
            raise ValueError(f"`columns` is for CSV and TSV, not for `format={self.format!r}`")
        if self.format or self.columns:
            object.__setattr__(self, "records", True)
        if not self.text_field or len(set(self.text_field)) < len(self.text_field):
            raise ValueError(f"`text_field` must name at least one field, and each once, not {self.text_field!r}")
        if len(set(self.fields)) < len(self.fields):
            raise ValueError(f"`fields` must name each field once, not {self.fields!r}")
        for name in self.fields:
            if not _FIELD_NAME.fullmatch(name):
                raise ValueError(
                    f"a name in `fields` must not be empty or hold white space, quotes, brackets or a colon: {name!r}"
                )
        if self.encoding is not None:
            try:
                b"a".decode(self.encoding, "replace")  # codecs.lookup would accept "hex" and "zlib" too.
            except (LookupError, ValueError):
                raise ValueError(f"unknown encoding {self.encoding!r}") from None
        if isinstance(self.max_document_bytes, bool) or not isinstance(self.max_document_bytes, int):
            raise TypeError(f"max_document_bytes must be an int, not {self.max_document_bytes!r}")
        if self.max_document_bytes < 1:
            raise ValueError(f"max_document_bytes must be at least 1, not {self.max_document_bytes}")

    @classmethod
    def from_stored(cls, stored: dict[str, Any], **given: Any) -> "ReadOptions":
        """Read the options in a manifest. Only release 0.1.0 stored `include` without `gitignore`."""
        return cls(**stored | given, first_release="include" in stored and "gitignore" not in stored)

    def stored(self) -> dict[str, Any]:
        """Return the options as the manifest of a new index stores them."""
        options = {option: value for option, value in vars(self).items() if option != "first_release"}
        return options | {"extract": "custom"} if callable(self.extract) else options


def _check_choice(option: str, given: object, choices: tuple[object, ...]) -> None:
    if given not in choices:
        raise ValueError(f"{option} must be one of {', '.join(map(repr, choices))}, not {given!r}")


def _strings(option: str, given: object) -> tuple[str, ...]:
    strings = (given,) if isinstance(given, str) else given
    if not isinstance(strings, tuple | list) or not all(isinstance(string, str) for string in strings):
        raise TypeError(f"{option} must be a str or a list of str, not {given!r}")
    return tuple(strings)
