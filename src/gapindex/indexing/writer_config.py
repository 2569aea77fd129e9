"""What a write needs to know, wherever it runs."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from gapindex.store.manifest import Settings
from gapindex.store.storage import Storage
from gapindex.text.analyzer import Analyzer

# Told the bytes read so far and their total, where that is known.
Progress = Callable[[int, int | None], None]


@dataclass(frozen=True)
class WriterConfig:
    storage: Storage
    settings: Settings
    analyzer: Analyzer
    threads: int | None
    memory_bytes: int
    strict: bool = False
    keeps_times: bool = True  # without a modification time, a document is none of `update`'s business

    def for_temporary_segments(self) -> "WriterConfig":
        """For segments that will be merged at once: the codec that is quickest to write and read."""
        return replace(self, settings=replace(self.settings, codec="golomb"))
