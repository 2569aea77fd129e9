"""An index that is not in a folder: in memory beside FTS5's, and in a bucket beside Lance's full-text index."""

import sqlite3
import statistics
import time
from collections.abc import Callable, Iterator
from email.utils import formatdate
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import parse_qs, unquote, urlsplit

import gapindex
from bench.checks import require_same
from bench.engines import megabytes
from bench.lab import Lab
from bench.tables import Table, lead
from bench.timing import race
from bench.usual_index import running, usual_path, usual_records
from bench.workloads import seeded
from tests.servers import KEYS, Proxy, Request

_DELAY_SECONDS = 0.03
_COUNTING_DELAY_SECONDS = 0.25  # All the requests of one round trip then arrive before the first is answered.
_ROUNDS = 5


def _fts5_in_memory(texts: list[str], detail: str) -> None:
    db = sqlite3.connect(":memory:")
    db.execute(
        f"CREATE VIRTUAL TABLE t USING fts5(text, content='', columnsize={int(detail == 'full')}, detail={detail})"
    )
    with db:
        db.executemany("INSERT INTO t(rowid, text) VALUES (?, ?)", enumerate(texts))
    db.close()


def in_memory(lab: Lab) -> Iterator[Table]:
    table = Table("in-memory", ["corpus", "detail", "gapindex, ms", "FTS5", "FTS5 ÷ gapindex"])
    for name in lab.among("kjv", "gcide"):
        texts = lab.texts(name)[:1000]
        for detail, theirs in {"docs": "none", "positions": "full"}.items():
            runners = {
                "ours": partial(gapindex.build, texts, detail=detail),
                "FTS5": partial(_fts5_in_memory, texts, theirs),
            }
            own, peer = race(runners, 101).values()
            table.rows.append([name, detail, 1e3 * own, 1e3 * peer, lead(peer / own)])
    yield table


class _FolderServer(Proxy):
    """Serves folders as buckets. moto reads a whole object for each range, which would swamp the delay."""

    def __init__(self, buckets: dict[str, Path]) -> None:
        super().__init__(None)
        self._buckets = buckets

    def forward(self, request: Request, body: bytes) -> tuple[int, dict[str, Any], bytes]:
        url = urlsplit(request.path)
        bucket, _, key = unquote(url.path)[1:].partition("/")
        if not key:
            return 200, {}, self._listing(self._buckets[bucket], parse_qs(url.query).get("prefix", [""])[0])
        if not (path := self._buckets[bucket] / key).is_file():
            return 404, {}, b""
        size, headers = path.stat().st_size, {"ETag": '"1"', "Last-Modified": formatdate(0, usegmt=True)}
        if request.method == "HEAD":
            return 200, headers | {"Content-Length": size}, b""
        first, last = request.headers.get("range", "bytes=0-").removeprefix("bytes=").split("-")
        start, end = (int(first), min(int(last or size) + 1, size)) if first else (max(size - int(last), 0), size)
        with path.open("rb") as file:
            file.seek(start)
            content = file.read(end - start)
        if "range" not in request.headers:
            return 200, headers, content
        return 206, headers | {"Content-Range": f"bytes {start}-{end - 1}/{size}"}, content

    @staticmethod
    def _listing(root: Path, prefix: str) -> bytes:
        entry = "<Contents><Key>{}</Key><Size>{}</Size><LastModified>1970-01-01T00:00:00Z</LastModified></Contents>"
        files = sorted(filter(Path.is_file, (root / prefix).rglob("*")))
        entries = "".join(entry.format(file.relative_to(root), file.stat().st_size) for file in files)
        return f"<ListBucketResult>{entries}</ListBucketResult>".encode()


class _Ours:
    def __init__(self, options: dict[str, str]) -> None:
        self.index = gapindex.open("s3://ours", storage_options=options)

    def both(self, words: list[str]) -> int:
        return len(self.index.search(" ".join(f'"{word}"' for word in words)))

    def best_ten(self, text: str) -> list[str]:
        return self.index.names(self.index.rank(text)[0])


class _Lance:
    def __init__(self, options: dict[str, str]) -> None:
        import lance

        self.dataset = lance.dataset("s3://lance/table", storage_options=options | {"allow_http": "true"})

    @staticmethod
    def build(lab: Lab, name: str) -> Path:
        import lance

        if not (path := lab.corpora / "peers" / f"lance-{lance.__version__}" / name).exists():
            dataset = lance.write_dataset(
                usual_records(lab, name), path.with_suffix(".unfinished") / "table", mode="overwrite"
            )
            plain = {"stem": False, "remove_stop_words": False, "ascii_folding": False, "max_token_length": None}
            dataset.create_scalar_index("text", "INVERTED", with_position=True, **plain)
            path.with_suffix(".unfinished").rename(path)
        return path

    def _search(self, text: str, operator: str, **options: Any) -> Any:
        from lance.query import FullTextOperator, MatchQuery

        query = MatchQuery(text, "text", operator=FullTextOperator(operator))
        return self.dataset.to_table(full_text_query=query, fast_search=True, **options)

    def both(self, words: list[str]) -> int:
        return len(self._search(" ".join(words), "AND", columns=["_score"], with_row_id=True))

    def best_ten(self, text: str) -> list[str]:
        return self._search(text, "OR", columns=["id", "_score"], limit=10)["id"].to_pylist()


def _session(server: Proxy, engine: Any, words: list[str], text: str) -> dict[str, tuple[float, ...]]:
    """Give each step's milliseconds, round trips, requests and bytes. Each first query has a newly opened index."""
    steps: dict[str, tuple[float, ...]] = {}

    def step(label: str, work: Callable[[], Any]) -> Any:
        server.take_counts()
        start, result = time.perf_counter(), work()
        steps[label] = (1e3 * (time.perf_counter() - start), *server.take_counts())
        return result

    opening = partial(engine, KEYS | {"endpoint": server.url})
    step("a first AND of two words", partial(step("open", opening).both, words))
    step("the first ten ranked, with names", best_ten := partial(opening().best_ten, text))
    step("the same ten again", best_ten)
    return steps


def in_a_bucket(lab: Lab) -> Iterator[Table]:
    table = Table("in-a-bucket", ["engine", "work", "round trips", "requests", "MB", "of the index", "ms"])
    for name in lab.among("paragraphs"):
        engines, buckets = {"gapindex": _Ours}, {"ours": usual_path(lab, name)}
        sizes = {"gapindex": megabytes(buckets["ours"])}
        if find_spec("lance"):
            engines["Lance"], buckets["lance"] = _Lance, _Lance.build(lab, name)
            sizes["Lance"] = megabytes(buckets["lance"] / "table" / "_indices")
        pairs = [list(ask.items) for ask in seeded(lab, name)["mid AND common"][:_ROUNDS]]
        work = list(zip(pairs, running(lab, name, 8), strict=False))
        with _FolderServer(buckets) as server:
            near = gapindex.open(buckets["ours"])
            require_same(
                name, _Ours(KEYS | {"endpoint": server.url}).best_ten(work[0][1]), near.names(near.rank(work[0][1])[0])
            )
            for label, engine in engines.items():
                server.delay = _DELAY_SECONDS
                timed = [_session(server, engine, *each) for each in work]
                server.delay = _COUNTING_DELAY_SECONDS
                for step, (_, trips, requests, nbytes) in _session(server, engine, *work[0]).items():
                    took, share = statistics.median(each[step][0] for each in timed), nbytes / 1e6 / sizes[label]
                    table.rows.append([label, step, trips, requests, nbytes / 1e6, f"{share:.2%}", took])
    yield table
