"""Lucene behind the engines' interface, set up for its best at boolean search."""

import re
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from bench import jvm
from bench.engines import Ask, emptied
from bench.jvm import java


def _lucene(name: str) -> Any:
    return java(f"org.apache.lucene.{name}")


def _directory(path: Path) -> Any:
    return _lucene("store.MMapDirectory")(java("java.io.File")(str(path)).toPath())


@cache
def _analyzer() -> Any:
    """Lower-cased runs of letters and digits, as in the other engines. The standard one keeps `a_b` and `1.5` whole."""
    runs = re.findall(r"[^\W_]+", "".join(map(chr, range(0xD800))))
    pattern = "[" + "".join(f"{run[0]}-{run[-1]}" for run in runs) + "]+"
    builder = _lucene("analysis.custom.CustomAnalyzer").builder().withTokenizer("simplePattern", "pattern", pattern)
    return builder.addTokenFilter("length", "min", "1", "max", "255").addTokenFilter("lowercase").build()


def _add_all(writer: Any, texts: Any, positions: bool, ranks: bool) -> None:
    """One document and one field serve for all texts."""
    kind, options = _lucene("document.FieldType")(), _lucene("index.IndexOptions")
    kind.setIndexOptions(
        options.DOCS_AND_FREQS_AND_POSITIONS if positions else options.DOCS_AND_FREQS if ranks else options.DOCS
    )
    kind.setOmitNorms(not ranks)
    field, document = _lucene("document.Field")("text", "", kind), _lucene("document.Document")()
    document.add(field)
    set_text = jvm.bound_method(field, "setStringValue", "java.lang.String")
    add = jvm.bound_method(writer, "addDocument", "java.lang.Iterable").bindTo(document)
    texts.forEach(jvm.as_function("Consumer", java("java.lang.invoke.MethodHandles").filterReturnValue(set_text, add)))


class Lucene:
    def __init__(self, path: Path) -> None:
        self.path, reader = path, _lucene("index.DirectoryReader").open(_directory(path))
        self.searcher = _lucene("search.IndexSearcher")(reader)
        self.searcher.setQueryCache(None)
        self.count = self.searcher.count
        count = jvm.bound_method(self.searcher, "count", "org.apache.lucene.search.Query")
        self._count = jvm.as_function("ToIntFunction", count)
        self._id = jvm.as_function("ToIntFunction", jvm.field_getter(_lucene("search.ScoreDoc"), "doc"))

    @staticmethod
    def version() -> str:
        return jvm.jar("core").stem.removeprefix("lucene-core-")

    @staticmethod
    def build(texts: Any, path: Path, positions: bool = False, threads: int = 1, ranks: bool = False) -> None:
        """With one thread the index is for queries: one segment, in the texts' order."""
        texts = jvm.strings(texts) if isinstance(texts, list) else texts
        config = _lucene("index.IndexWriterConfig")(_analyzer()).setRAMBufferSizeMB(1900.0).setUseCompoundFile(False)
        policy = _lucene("index.LogDocMergePolicy")()  # merges only neighbours, which keeps the order
        policy.setNoCFSRatio(0.0)
        writer = _lucene("index.IndexWriter")(_directory(emptied(path)), config.setMergePolicy(policy))
        cuts = [texts.size() * part // threads for part in range(threads + 1)]
        with ThreadPoolExecutor(threads) as pool:
            shares = [texts.subList(cuts[part], cuts[part + 1]) for part in range(threads)]
            list(pool.map(lambda share: _add_all(writer, share, positions, ranks), shares))
        if threads == 1:
            writer.forceMerge(1)
        writer.close()

    @staticmethod
    def spell(ask: Ask) -> Any:
        def clause(item: str) -> Any:
            if " " in item:
                return _lucene("search.PhraseQuery")("text", *item.split())
            kind = "search.PrefixQuery" if item.endswith("*") else "search.TermQuery"
            return _lucene(kind)(_lucene("index.Term")("text", item.removesuffix("*")))

        builder, occur = _lucene("search.BooleanQuery$Builder")(), _lucene("search.BooleanClause$Occur")
        for item in ask.items:
            builder.add(clause(item), occur.FILTER if ask.operator == "AND" else occur.SHOULD)
        for word in ask.without:
            builder.add(clause(word), occur.MUST_NOT)
        return builder.build()

    def counter(self, asks: list[Ask]) -> Callable[[], object]:
        queries = java("java.util.ArrayList")([self.spell(ask) for ask in asks])
        return lambda: queries.stream().mapToInt(self._count).sum()

    def ranker(self, texts: list[str], k: int) -> Callable[[], object]:
        """It prunes only when it need count no more than k hits."""
        queries = java("java.util.ArrayList")([self.spell(Ask("OR", tuple(text.split()))) for text in texts])
        handles, manager = java("java.lang.invoke.MethodHandles"), "org.apache.lucene.search.CollectorManager"
        search = jvm.bound_method(self.searcher, "search", "org.apache.lucene.search.Query", manager)
        new_manager = jvm.constructor(_lucene("search.TopScoreDocCollectorManager"), k, k)  # one serves one query
        new_manager = new_manager.asType(new_manager.type().changeReturnType(java(manager).class_))
        rank = jvm.as_function("Function", handles.collectArguments(search, 1, new_manager))
        return lambda: queries.stream().map(rank).toArray()

    def ids(self, query: Any) -> np.ndarray:
        hits = self.searcher.search(query, max(1, self.count(query)), _lucene("search.Sort").INDEXORDER).scoreDocs
        return np.array(java("java.util.Arrays").stream(hits).mapToInt(self._id).toArray(), int)
