"""The settings that a write needs, in this process or on a worker."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from gapindex.store.manifest import Settings
from gapindex.store.storage import Storage
from gapindex.text.analyzer import Analyzer

# It is called with the bytes read so far, and with their total if that is known.
Progress = Callable[[int, int | None], None]


@dataclass(frozen=True)
class WriterConfig:
    storage: Storage
    settings: Settings
    analyzer: Analyzer
    threads: int | None
    memory_bytes: int
    strict: bool = False
    keeps_times: bool = True  # Without a modification time, a document is ignored by `update`.

    def for_temporary_segments(self) -> "WriterConfig":
        """Give the config for segments that will be merged at once. Its codec is the quickest to write and read."""
        return replace(self, settings=replace(self.settings, codec="golomb"))
