"""Reads and writes manifest.json, the one file that says what an index holds. Replacing it commits a change."""

import json
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from zlib_ng import zlib_ng

from gapindex.errors import CorruptIndexError, IndexNotFoundError, QueryError
from gapindex.postings.compiled import CODECS, CODECS_BY_ID
from gapindex.postings.options import ADAPTIVE_1, GOLOMB, Codec, Detail
from gapindex.store import layout
from gapindex.store.checksums import FileChecksums
from gapindex.store.storage import Storage, StoredPath
from gapindex.support.field_kinds import FieldKind
from gapindex.text.analyzer import TextOptions
from gapindex.text.reserved_terms import field_prefix

FORMAT_VERSION = 3  # This release writes this version.
READABLE_VERSIONS = range(1, FORMAT_VERSION + 1)
_CHECKSUM_BYTES = len('"crc32":"00000000"}\n')

Json = dict[str, Any]


class IndexedField(NamedTuple):
    name: str
    kind: FieldKind
    number: int  # This is its place among the fields, which names its column's files.
    prefix: bytes  # The terms of a text or keyword field start with this.


@dataclass(frozen=True)
class Settings:
    codec: Codec = "golomb"
    detail: Detail = "docs"
    text: TextOptions = field(default_factory=TextOptions)
    reading: dict[str, Any] = field(default_factory=dict)  # the corpus package's ReadOptions

    @cached_property
    def fields(self) -> dict[str, IndexedField]:
        kinds = self.reading.get("kinds", {})
        names = enumerate(self.reading.get("fields", ()))
        return {name: IndexedField(name, kinds.get(name, "text"), number, field_prefix(name)) for number, name in names}

    @cached_property
    def typed_fields(self) -> list[IndexedField]:
        return [each for each in self.fields.values() if each.kind != "text"]

    @cached_property
    def stored_columns(self) -> list[str]:
        return list(self.reading.get("store", ()))

    @property
    def has_reserved_terms(self) -> bool:
        return self.detail == "positions" or bool(self.fields)

    def field_named(self, name: str) -> IndexedField:
        if name not in self.fields:
            known = f"its fields are {', '.join(self.fields)}" if self.fields else "it was built without `fields`"
            raise QueryError(f"the index has no field {name!r}: {known}")
        return self.fields[name]

    def typed_field(self, name: str) -> IndexedField:
        if not isinstance(name, str):
            raise TypeError(f"a field's name is a str, not {type(name).__name__}")
        if (found := self.field_named(name)).kind == "text":
            remedy = f"build with `fields={{{name!r}: 'keyword'}}`, or declare it a number or a date"
            raise QueryError(f"{name!r} is a text field, which has words but no values: {remedy}")
        return found

    def prefix_of(self, name: str) -> bytes:
        if (found := self.field_named(name)).kind in ("number", "date"):
            raise QueryError(f"{name!r} is a {found.kind} field, which has no terms: `facets` lists its values")
        return found.prefix

    def to_json(self) -> Json:
        text = {
            "kind": self.text.kind,
            "case_sensitive": self.text.case_sensitive,
            "fold_accents": self.text.fold_accents,
            "underscore": self.text.underscore,
            "stemmer": self.text.stemmer,
            "unicode_version": self.text.unicode_version,
            "rules": self.text.rules,
            "stemmer_identity": self.text.stemmer_identity,
        }
        return {"codec": self.codec, "detail": self.detail, "text": text, "reading": dict(self.reading)}

    @classmethod
    def from_json(cls, stored: Json) -> "Settings":
        text = stored["text"]
        options = TextOptions(
            kind=text["kind"],
            case_sensitive=text["case_sensitive"],
            fold_accents=text["fold_accents"],
            underscore=text["underscore"],
            stemmer=text["stemmer"],
            unicode_version=text["unicode_version"],
            rules=text.get("rules", 1),
            stemmer_identity=text.get("stemmer_identity"),
        )
        if stored["codec"] not in CODECS:
            raise ValueError(f"no codec is called {stored['codec']!r}")
        return cls(stored["codec"], stored["detail"], options, stored["reading"])


@dataclass(frozen=True)
class SegmentEntry:
    id: str
    documents: int  # This includes the deleted ones.
    terms: int
    postings: int
    files: dict[str, FileChecksums]
    codec_id: int
    deleted: int = 0
    version: int = FORMAT_VERSION  # the format that the segment was written in

    @property
    def live(self) -> int:
        return self.documents - self.deleted

    def paths(self) -> list[str]:
        return [f"{layout.SEGMENTS}/{self.id}/{name}" for name in self.files]

    def to_json(self) -> Json:
        counts = {"documents": self.documents, "terms": self.terms, "postings": self.postings, "deleted": self.deleted}
        return {"id": self.id, "version": self.version, "codec": self.codec_id, **counts, "files": self.files}

    @classmethod
    def from_json(cls, stored: Json, codec: Codec) -> "SegmentEntry":
        """In format 1 a segment names neither its version nor its codec. It uses the index's codec."""
        codec_id = stored.get("codec", GOLOMB if codec == "golomb" else ADAPTIVE_1)
        if codec_id not in CODECS_BY_ID:
            raise ValueError(f"no codec has the id {codec_id}")
        counts = stored["documents"], stored["terms"], stored["postings"]
        return cls(
            stored["id"],
            *counts,
            _file_checksums(stored["files"]),
            codec_id,
            stored["deleted"],
            stored.get("version", 1),
        )


@dataclass(frozen=True)
class Manifest:
    settings: Settings
    segments: tuple[SegmentEntry, ...] = ()
    files: dict[str, FileChecksums] = field(default_factory=dict)  # the files that belong to no segment
    source: str | None = None  # a digest of the path that `update` follows
    rows_read: int = 0  # This counts every row ever read, so that no row number is used as a name twice.
    corpus: str | None = None  # the corpus's path relative to the index's folder, for --show

    def paths(self) -> set[str]:
        """Give the path, inside the index, of every file that the manifest names."""
        return {*self.files, *(path for entry in self.segments for path in entry.paths())}

    def to_bytes(self) -> bytes:
        return with_checksum(
            {
                "format": "gapindex",
                "version": FORMAT_VERSION,
                "settings": self.settings.to_json(),
                "segments": [entry.to_json() for entry in self.segments],
                "files": self.files,
                "source": self.source,
                "rows_read": self.rows_read,
                "corpus": self.corpus,
            }
        )


def with_checksum(fields: Json) -> bytes:
    """Give one line of JSON that ends in its own checksum."""
    body = json.dumps(fields, separators=(",", ":")).encode()[:-1] + b","
    return body + _checksum_of(body)


def _checksum_of(body: bytes) -> bytes:
    return f'"crc32":"{zlib_ng.crc32(body):08x}"}}\n'.encode()


def _file_checksums(files: dict[str, list[Any]]) -> dict[str, FileChecksums]:
    if strangers := [name for name in files if not layout.OUR_FILE.fullmatch(name)]:
        raise ValueError(f"no file is called {strangers[0]!r}")
    return {name: FileChecksums(*checksums) for name, checksums in files.items()}


def parse(data: bytes, path: StoredPath) -> Manifest:
    try:
        fields = json.loads(data)
        # The version is checked first, because a later format may compute the checksum differently.
        if fields["version"] not in READABLE_VERSIONS:
            raise CorruptIndexError(
                f"{path} is in format version {fields['version']}, and this release of gapindex reads version "
                f"{READABLE_VERSIONS[0]} to {READABLE_VERSIONS[-1]}: upgrade gapindex"
            )
        # git may have changed the line's ending, under core.autocrlf.
        line = data[:-2] + b"\n" if data.endswith(b"\r\n") else data
        if _checksum_of(line[:-_CHECKSUM_BYTES]) != line[-_CHECKSUM_BYTES:]:
            raise ValueError("it does not match its checksum")
        settings = Settings.from_json(fields["settings"])
        segments = tuple(SegmentEntry.from_json(entry, settings.codec) for entry in fields["segments"])
        return Manifest(
            settings,
            segments,
            _file_checksums(fields["files"]),
            fields["source"],
            fields["rows_read"],
            fields.get("corpus"),
        )
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        why = f"it has no field {error}" if isinstance(error, KeyError) else error
        raise CorruptIndexError(f"{path} is damaged: {why}") from None


def read_bytes(storage: Storage) -> bytes:
    try:
        return storage.read(layout.MANIFEST)
    except IndexNotFoundError:
        raise
    except FileNotFoundError:
        if storage.exists(layout.SEGMENTS):
            why = "it was lost, or the first build has not finished"
            raise CorruptIndexError(f"{storage / layout.MANIFEST} is missing: {why}") from None
        raise IndexNotFoundError(f"there is no index at {storage}") from None


def read(storage: Storage) -> Manifest:
    return parse(read_bytes(storage), storage / layout.MANIFEST)


def version_of(data: bytes) -> int:
    """Give the format version of a manifest that `parse` accepts."""
    return int(json.loads(data)["version"])
