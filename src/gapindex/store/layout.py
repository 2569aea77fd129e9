"""The names of the files in an index's folder. A file with any other name is never removed."""

import os
import re

from gapindex.store.storage import Storage, StoredPath

MANIFEST = "manifest.json"
NEXT_MANIFEST = "manifest.json.next"
SIGNATURE = b'{"format":"gapindex",'  # Every manifest starts with these bytes.
LOCK = "write.lock"
SEGMENTS = "segments"

POSTINGS = "postings.bin"
FREQUENCIES = "frequencies.bin"
POSITIONS = "positions.bin"
TERMS = "terms.parquet"
WORDS = "words.bin"
DOCUMENTS = "documents.parquet"
PERMUTATION = "permutation.bin"
NAME_FILTERS = "name-filters.bin"
RUN = "run.bin"

RANDOM_ID = "[0-9a-f]{12}"
_OF_SEGMENTS = (POSTINGS, FREQUENCIES, POSITIONS, TERMS, WORDS, DOCUMENTS, PERMUTATION, NAME_FILTERS, RUN)
_TOP_FILE = "|".join([*map(re.escape, (MANIFEST, NEXT_MANIFEST, LOCK)), rf"problems-{RANDOM_ID}\.parquet"])
_SEGMENT_FILE = (
    "|".join(map(re.escape, _OF_SEGMENTS))
    + rf"|deleted-{RANDOM_ID}\.bin|stored-{RANDOM_ID}\.parquet|column-[0-9]+\.(?:bin|parquet)"
)
OUR_FILE = re.compile(f"{_TOP_FILE}|{_SEGMENT_FILE}")
OUR_PATH = re.compile(f"{_TOP_FILE}|{SEGMENTS}/{RANDOM_ID}/(?:{_SEGMENT_FILE})")


def new_id() -> str:
    """Make a random id, so that writers on several machines need not agree on anything."""
    return os.urandom(6).hex()


def new_deletions_name() -> str:
    return f"deleted-{new_id()}.bin"


def is_deletions(name: str) -> bool:
    return name.startswith("deleted-")


def column_name(field_number: int) -> str:
    return f"column-{field_number}.bin"


def values_name(field_number: int) -> str:
    return f"column-{field_number}.parquet"


def new_stored_name() -> str:
    return f"stored-{new_id()}.parquet"


def is_stored(name: str) -> bool:
    return name.startswith("stored-")


def new_problems_name() -> str:
    return f"problems-{new_id()}.parquet"


def new_segment_folder(storage: Storage) -> StoredPath:
    return storage / SEGMENTS / new_id()
