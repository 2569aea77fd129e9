"""Collects the words of a stemmed segment, each with its stem, from its inverters or from the segments being merged."""

import threading
from collections.abc import Iterable
from dataclasses import replace

import pyarrow as pa

from gapindex.indexing.compiled import distinct_order
from gapindex.store import layout
from gapindex.store.dictionary.words_file import write_words
from gapindex.store.manifest import SegmentEntry
from gapindex.store.storage import StoredPath
from gapindex.support import arrays

_FEW_WORDS = 1 << 21  # Repeats are left in until there are more words than this.


class Vocabulary:
    """Threads may add to it at once."""

    def __init__(self) -> None:
        self._words = pa.table(dict.fromkeys(("word", "stem"), arrays.from_bytes([])))
        self._lock, self._most = threading.Lock(), _FEW_WORDS

    def extend(self, parts: Iterable[pa.Table]) -> None:
        with self._lock:
            self._words = pa.concat_tables([self._words, *parts])
            if len(self._words) > self._most:
                self._sort()
                self._most = max(_FEW_WORDS, 2 * len(self._words))

    def _sort(self) -> None:
        words = self._words.combine_chunks()
        self._words = words.take(arrays.from_numpy(distinct_order(*arrays.to_text(words["word"]))))

    def write(self, folder: StoredPath, entry: SegmentEntry) -> SegmentEntry:
        """Add the words to a segment whose lists have been written."""
        self._sort()
        checksums = write_words(folder, self._words, entry.files[layout.TERMS])
        return replace(entry, files=entry.files | {layout.WORDS: checksums})
