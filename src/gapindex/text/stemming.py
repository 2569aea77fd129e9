"""This wraps the Snowball stemmers, and detects a release that stems differently."""

import threading
from typing import Any

from zlib_ng import zlib_ng

from gapindex.errors import GapindexError

# PyStemmer may link to the system's Snowball, so its version alone does not say how it stems. These words probe it.
_PROBES = """
    university universal added adding running generously emergency organization pasted evening geologist skis
    häuser schoen systeme lehrerinnen informações acción accion heureuses hiboux divano lichamelijk kinderen
    flickorna høyeste taloissa könyvek țările kitapları новая ёлками ανθρώπων الكتاب लड़कियों நாடுகள்
"""


class Stemmer:
    """Threads may share a Stemmer. A Snowball stemmer has state, so each thread gets its own."""

    def __init__(self, language: str) -> None:
        try:
            import Stemmer as snowball
        except ImportError:
            raise GapindexError("stemming needs PyStemmer: install gapindex with its `stem` extra") from None
        self._snowball, self._language, self._this_thread = snowball, language, threading.local()
        # A patch release changes no algorithm. PyStemmer 2.2 reports its version as 2.0.1.
        release = ".".join(snowball.version().replace("2.0.1", "2.2").split(".")[:2])
        self.identity = f"{release}/{zlib_ng.crc32(b' '.join(self.stem(_PROBES.encode().split()))):08x}"

    def _own(self) -> Any:
        if not hasattr(self._this_thread, "stemmer"):
            try:
                self._this_thread.stemmer = self._snowball.Stemmer(self._language, 0)
            except KeyError:
                known = ", ".join(self._snowball.algorithms())
                raise ValueError(f"no stemmer for {self._language!r}; there are: {known}") from None
        return self._this_thread.stemmer

    def stem(self, words: list[bytes]) -> list[bytes]:
        stems: list[bytes] = self._own().stemWords(words)
        return stems if all(stems) else [stem or word for stem, word in zip(stems, words, strict=True)]

    def mismatch(self, stored: str | None) -> str | None:
        """Return why this stemmer cannot serve an index whose stemmer had the identity `stored`, or None if it can."""
        if stored is None or stored == self.identity:
            return None
        built, installed = stored.partition("/")[0], self.identity.partition("/")[0]
        other = "another build of it" if built == installed else installed
        return (
            f"this index was stemmed by PyStemmer {built}, and {other} is installed, which stems some words otherwise: "
            f"install the one that built it (pip install 'PyStemmer=={built}.*'), or build the index again"
        )
