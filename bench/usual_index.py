"""The index that users usually build: it has positions, and its documents' names are strings."""

import multiprocessing
import random
import statistics
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

import gapindex
from bench import jvm
from bench.building import race_builds
from bench.checks import check_answers, require_same
from bench.engines import Ask, Gapindex, Tantivy, megabytes
from bench.lab import Lab
from bench.lucene import Lucene
from bench.namings import NAMINGS
from bench.scale import measured
from bench.tables import Table, lead, times
from bench.timing import apart, run_all
from bench.workloads import CLASSES, microseconds, passages, running_words, seeded, warm_java, warm_lucene

_CORPORA = ("gcide", "paragraphs")
_NAME_OF = NAMINGS["ordered strings"]


def usual_records(lab: Lab, name: str) -> pa.Table:
    def make() -> pa.Table:
        texts = pa.array(lab.texts(name), pa.large_string())
        return pa.table({"id": pa.array(map(_NAME_OF, range(len(texts))), pa.string()), "text": texts})

    return lab.once(make, "records", name)


def usual_path(lab: Lab, name: str) -> Path:
    path = lab.work / f"{name}-usual"
    if not path.exists():
        Gapindex.build(usual_records(lab, name), path, detail="positions")
    return path


def running(lab: Lab, name: str, length: int) -> list[str]:
    sources = lab.once(lambda: passages(lab.texts(name), random.Random(1), 9), "passages", name)
    return [" ".join(words) for words in running_words(sources, random.Random(length), length)]


def usual_builds(lab: Lab) -> Iterator[Table]:
    table = Table("usual-builds", ["corpus", "stemmer", "gapindex, s", "tantivy", "tantivy ÷ gapindex"])
    for name in lab.among(*_CORPORA):
        for stemmer in (None, "english"):
            path = lab.scratch("ours") if stemmer else lab.work / f"{name}-usual"
            ours = partial(Gapindex.build, usual_records(lab, name), path, detail="positions", stemmer=stemmer)
            peer = partial(Tantivy.build, lab.texts(name), lab.scratch("tantivy"), True, 2, stemmer)
            own, theirs = race_builds({"ours": ours, "tantivy": peer}).values()
            table.rows.append([name, stemmer or "none", own, theirs, lead(theirs / own)])
    yield table


def _against_lucene(lab: Lab, name: str, ours: Gapindex) -> Iterator[tuple[str, float, float]]:
    lucene = lab.kept(Lucene, name, "positions", partial(Lucene.build, positions=True))
    work = {
        f"a phrase of {length} words": [Ask("AND", (words,)) for words in running(lab, name, length)]
        for length in (2, 3)
    }
    for label, asks in (work | {label: seeded(lab, name)[label] for label in CLASSES}).items():
        check_answers(lab, name, asks, (ours, lucene))
        warm_lucene(lab, {"Lucene": lucene}, asks)
        yield label, *microseconds({each: each.counter(asks) for each in (ours, lucene)}, len(asks)).values()
    lucene, texts = lab.kept(Lucene, name, "ranks", partial(Lucene.build, ranks=True)), running(lab, name, 8)
    for k in (10, 1000):
        runners = {"ours": partial(run_all, partial(ours.index.rank, k=k), texts), "Lucene": lucene.ranker(texts, k)}
        warm_java(lab, lucene, runners["Lucene"])
        theirs = {hit.doc for top in runners["Lucene"]()[:10] for hit in top.scoreDocs}
        own = {id for text in texts[:10] for id in ours.index.rank(text, k)[0].tolist()}
        if len(own & theirs) < 0.6 * len(own):  # Lucene rounds the lengths, so it need only come close.
            raise RuntimeError(f"Lucene has only {len(own & theirs)} of our {len(own)} best documents")
        yield f"the best {k:,} for 8 words", *microseconds(runners, len(texts)).values()


def _against_tantivy(lab: Lab, name: str, ours: Gapindex) -> Iterator[tuple[str, float, float]]:
    peer = lab.kept(Tantivy, name, "positions", partial(Tantivy.build, positions=True))
    for word in ("*ology", "*lock*"):
        regex = f"text:/{word.replace('*', '.*')}/"
        require_same(word, *(lab.comparable(name, ids) for ids in (ours.ids(word), peer.ids(regex))))
        runners = {"ours": partial(ours.count, word), "tantivy": peer.quickest_counter([regex])}
        yield f"`{word}`", *microseconds(runners, 1).values()


def usual_queries(lab: Lab) -> Iterator[Table]:
    table = Table("usual-queries", ["corpus", "work", "gapindex, µs", "peer", "its time", "peer ÷ gapindex"])
    for name in lab.among(*_CORPORA):
        ours = Gapindex(usual_path(lab, name))
        for peer, rows in {"Lucene": jvm.home() and _against_lucene, "tantivy": _against_tantivy}.items():
            for label, own, theirs in rows(lab, name, ours) if rows else ():
                table.rows.append([name, label, own, peer, theirs, lead(theirs / own)])
    yield table


def _common(lab: Lab, name: str) -> dict[str, list[str]]:
    """The phrases are the tenth of the usual ones that have the most hits."""
    ours = Gapindex(usual_path(lab, name))
    return {
        "two common words": list(map(ours.spell, seeded(lab, name)["common AND common"])),
        "a common phrase": sorted({f'"{words}"' for words in running(lab, name, 2)}, key=ours.count)[-10:],
    }


def first_ten(lab: Lab) -> Iterator[Table]:
    table = Table("first-ten", ["corpus", "queries", "all hits, µs", "`limit=10`", "all ÷ ten"])
    for name in lab.among(*_CORPORA):
        search = Gapindex(usual_path(lab, name)).index.search
        for label, queries in _common(lab, name).items():
            for query in queries:
                require_same(query, search(query)[:10], search(query, limit=10))
            runners = {limit: partial(run_all, partial(search, limit=limit), queries) for limit in (None, 10)}
            whole, ten = microseconds(runners, len(queries)).values()
            table.rows.append([name, label, whole, ten, times(whole / ten)])
    yield table


@cache
def _opened(path: Path, threads: int) -> gapindex.Index:
    return gapindex.open(path, cache_mb=0, threads=threads)


def _run(path: Path, threads: int, method: str, queries: list[str], **options: Any) -> None:
    run_all(partial(getattr(_opened(path, threads), method), **options), queries)


def query_threads(lab: Lab) -> Iterator[Table]:
    table = Table("query-threads", ["corpus", "work", "1 thread, µs", "2 threads", "gain", "gain of 2 processes"])
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:

        def twice(run: Callable[[], None]) -> None:
            for future in [pool.submit(run), pool.submit(run)]:
                future.result()

        for name in lab.among("paragraphs"):
            path, common = usual_path(lab, name), _common(lab, name)
            work = [
                (f"`{call}` of {label}", call, common[label], {}) for call in ("count", "search") for label in common
            ]
            work += [(f"the best {k:,} for 8 words", "rank", running(lab, name, 8), {"k": k}) for k in (10, 1000)]
            for label, method, queries, options in work:
                for query in queries[:10]:
                    require_same(label, *(getattr(_opened(path, n), method)(query, **options) for n in (1, 2)))
                runners = {n: partial(_run, path, n, method, queries, **options) for n in (1, 2)}
                one, two, both = microseconds(runners | {"both": partial(twice, runners[1])}, len(queries)).values()
                table.rows.append([name, label, one, two, lead(one / two), times(2 * one / both)])
    yield table


def _first_rank(path: Path, text: str) -> float:
    index, start = gapindex.open(path, cache_mb=0), time.perf_counter()
    index.names(index.rank(text)[0])
    return (time.perf_counter() - start) * 1e3


def first_rank(lab: Lab) -> Iterator[Table]:
    table = Table("first-rank", ["corpus", "first `rank` and `names`, ms", "the slowest of 7"])
    for name in lab.among(*_CORPORA):
        took = [apart(_first_rank, usual_path(lab, name), text) for text in running(lab, name, 8)[:7]]
        table.rows.append([name, statistics.median(took), max(took)])
    yield table


def _build_copies(source: Path, path: Path, copies: int) -> None:
    """The copies are streamed, so that the peak is the build's own."""

    def batches() -> Iterator[pa.RecordBatch]:
        row = 0
        for _ in range(copies):
            for batch in pq.ParquetFile(source).iter_batches(20_000):
                numbers = pc.utf8_lpad(pa.arange(row, row := row + len(batch)).cast(pa.string()), 8, "0")
                yield batch.append_column("id", pc.binary_join_element_wise("p", numbers, ""))

    schema = pq.read_schema(source).append(pa.field("id", pa.string()))
    Gapindex.build(pa.RecordBatchReader.from_batches(schema, batches()), path, detail="positions")


def _query_twice(path: Path, method: str, queries: list[str]) -> tuple[float, float]:
    """Give the second round's mean milliseconds, and the peak megabytes."""
    _run(path, 1, method, queries)
    seconds, peak = measured(partial(_run, path, 1, method, queries))
    return 1e3 * seconds / len(queries), peak


def tenfold(lab: Lab) -> Iterator[Table]:
    table = Table("tenfold", ["work", "once", "ten times over", "growth", "once, peak MB", "ten times over, peak MB"])
    for name in lab.among("paragraphs"):
        paths, common = {copies: lab.scratch(f"copies-{copies}") for copies in (1, 10)}, _common(lab, name)
        took = {"build, s": [apart(measured, partial(_build_copies, lab.source(name), paths[n], n)) for n in paths]}
        took["whole folder, MB"] = [(megabytes(path), None) for path in paths.values()]
        for label, queries in common.items():
            require_same(label, *(10 // n * gapindex.open(paths[n]).count_many(queries[:10]) for n in paths))
            took[f"count of {label}, ms"] = [apart(_query_twice, paths[n], "count", queries[:10]) for n in paths]
        texts = running(lab, name, 8)[:20]
        took["the best 10 for 8 words, ms"] = [apart(_query_twice, paths[n], "rank", texts) for n in paths]
        for label, ((once, low), (ten, high)) in took.items():
            table.rows.append([label, once, ten, times(ten / once), low, high])
    yield table
