"""The options that say how a corpus is read."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, cast, get_args

from gapindex.support.field_kinds import FieldKind

Lists = Literal["tokens", "text"]
Format = Literal["jsonl", "csv", "tsv", "lines", "trec", "mbox", "ris", "medline", "parquet", "arrow"]
Extractor = Callable[[str, bytes], str | None]  # It is given a binary file's name and content, and returns its text.

_FIELD_NAME = re.compile(r'[^"“”„‟:]+')  # A query can spell such a name before a colon, if need be in quotes.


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
    kinds: dict[str, FieldKind] = field(default_factory=dict)  # A field whose kind was not declared is text.
    store: tuple[str, ...] = ()
    # If release 0.1.0 built the index, patterns keep that release's meaning, and Arrow files are not read as records.
    first_release: bool = False

    def __post_init__(self) -> None:
        if isinstance(given := cast(object, self.fields), Mapping):
            object.__setattr__(self, "kinds", {name: kind for name, kind in given.items() if kind is not None})
            object.__setattr__(self, "fields", tuple(given))
        for name, kind in self.kinds.items():
            _check_choice(f"the kind of the field {name!r}", kind, get_args(FieldKind))
        for option in ("text_field", "include", "exclude", "fields", "columns", "store"):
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
        for option, names in (("fields", self.fields), ("store", self.store)):
            if len(set(names)) < len(names):
                raise ValueError(f"`{option}` must name each field once, not {names!r}")
        for name in self.fields:
            if not _FIELD_NAME.fullmatch(name) or name.isspace():
                raise ValueError(f"a name in `fields` must not be blank, or hold a double quote or a colon: {name!r}")
        if self.encoding is not None:
            try:
                b"a".decode(self.encoding, "replace")  # codecs.lookup would accept "hex" and "zlib" too.
            except (LookupError, ValueError):
                raise ValueError(f"unknown encoding {self.encoding!r}") from None
        if isinstance(self.max_document_bytes, bool) or not isinstance(self.max_document_bytes, int):
            raise TypeError(f"max_document_bytes must be an int, not {self.max_document_bytes!r}")
        if self.max_document_bytes < 1:
            raise ValueError(f"max_document_bytes must be at least 1, not {self.max_document_bytes}")

    def kind_of(self, name: str) -> FieldKind:
        return self.kinds.get(name, "text")

    @property
    def cells(self) -> tuple[str, ...]:
        """The names of what is read from each record: its texts, its other stored columns, and then its fields."""
        return (*self.text_field, *(name for name in self.store if name not in self.text_field), *self.fields)

    @classmethod
    def from_stored(cls, stored: dict[str, Any], **given: Any) -> "ReadOptions":
        """Read the options in a manifest. Only release 0.1.0 stored `include` without `gitignore`."""
        return cls(**stored | given, first_release="include" in stored and "gitignore" not in stored)

    def stored(self) -> dict[str, Any]:
        """Return the options as the manifest of a new index stores them."""
        left_out = {"first_release", *(option for option in ("kinds", "store") if not getattr(self, option))}
        options = {option: value for option, value in vars(self).items() if option not in left_out}
        return options | {"extract": "custom"} if callable(self.extract) else options


def _check_choice(option: str, given: object, choices: tuple[object, ...]) -> None:
    if given not in choices:
        raise ValueError(f"{option} must be one of {', '.join(map(repr, choices))}, not {given!r}")


def _strings(option: str, given: object) -> tuple[str, ...]:
    strings = (given,) if isinstance(given, str) else given
    if not isinstance(strings, tuple | list) or not all(isinstance(string, str) for string in strings):
        raise TypeError(f"{option} must be a str or a list of str, not {given!r}")
    return tuple(strings)
