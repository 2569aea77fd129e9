from gapindex.store.dictionary.finder import Finder
from gapindex.store.manifest import Settings
from gapindex.text.analyzer import Analyzer

class Planner:
    def __init__(self, analyzer: Analyzer, settings: Settings, finders: list[Finder]) -> None: ...
