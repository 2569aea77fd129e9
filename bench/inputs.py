"""How long a build takes for each way of handing over the documents."""

import os
import statistics
import string
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import orjson
import pyarrow as pa
import pyarrow.parquet as pq

import gapindex
from bench.baseline import OURS, build_with
from bench.building import race_builds
from bench.checks import require_same
from bench.corpora import read_texts
from bench.engines import Gapindex, Tantivy
from bench.lab import Lab
from bench.tables import Table, lead, times
from bench.timing import apart, has_enough, race

_CYRILLIC = "абвгдежзиклмнопрстуфхцчшщэ"


def _totals(path: Path) -> list[int]:
    facts = gapindex.open(path).info()
    return [facts["documents"], facts["stored_postings"]]


def _race_routes(source: Path, path: Path) -> dict[str, float]:
    """Run this in a fresh process. The garbage collector's walks over the input count as part of the build."""
    texts, column = read_texts(source), pq.read_table(source)["text"]
    names = [f"p{row:07}" for row in range(len(texts))]
    routes: dict[str, Callable[[], Any]] = {
        "Arrow": lambda: pa.table({"text": column}),
        "list": lambda: texts,
        "generator": lambda: (text for text in texts),
        "Arrow with ids": lambda: pa.table({"id": names, "text": column}),
        "pairs": lambda: list(zip(names, texts, strict=True)),
        "dicts": lambda: [{"id": name, "text": text} for name, text in zip(names, texts, strict=True)],
    }
    ready, totals = [], []

    def prepare(route: str) -> None:
        if ready:
            totals.append(_totals(path))
        ready.clear()
        ready.append(routes[route]())
        os.sync()

    took = race(dict.fromkeys(routes, lambda: Gapindex.build(ready[0], path)), 3, before=prepare)
    require_same("what the routes index", *totals, _totals(path))
    return took


def from_python(lab: Lab) -> Iterator[Table]:
    table = Table("from-python", ["corpus", "given as", "build, s", "÷ Arrow with the same names"])
    for name in lab.among("paragraphs"):
        took = apart(_race_routes, lab.source(name), lab.scratch("ours"))
        for route, seconds in took.items():
            arrow = took["Arrow" if route in ("Arrow", "list", "generator") else "Arrow with ids"]
            table.rows.append([name, route, seconds, times(seconds / arrow)])
    yield table


def _cyrillic(lab: Lab, name: str) -> list[object]:
    letters = str.maketrans(string.ascii_letters, _CYRILLIC + _CYRILLIC.upper())
    texts, file = [text.translate(letters) for text in lab.texts(name)], lab.work / "cyrillic.jsonl"
    file.write_bytes(b"\n".join(orjson.dumps({"id": f"e{row}", "text": text}) for row, text in enumerate(texts)))
    runners = {
        "ours": partial(Gapindex.build, file, lab.scratch("ours")),
        "tantivy": partial(Tantivy.build, texts, lab.scratch("tantivy"), threads=2),
    }
    ours, tantivy = race_builds(runners).values()
    require_same("the Cyrillic postings", _totals(lab.scratch("ours")), _totals(lab.gapindex(name).path))
    return [name, ours, tantivy, lead(tantivy / ours)]


def _json_array(lab: Lab, name: str) -> list[object]:
    file = lab.work / "array.json"
    file.write_bytes(b"[" + b",".join(lab.source(name).read_bytes().splitlines()) + b"]")
    runners = {"lines": partial(lab.build, name), "array": partial(Gapindex.build, file, lab.scratch("ours"))}
    lines, array = race_builds(runners).values()
    require_same("the array's postings", _totals(lab.scratch("ours")), _totals(lab.gapindex(name).path))
    return [name, lines, array, times(array / lines)]


def _mixed_folder(lab: Lab, name: str) -> list[object]:
    seconds: dict[str, list[float]] = {"ours": [], "baseline": []}
    copies = {"ours": OURS} | ({"baseline": lab.baseline} if lab.baseline else {})
    for label, folder in [*copies.items()] * 3:
        if not has_enough(seconds[label], patience=0):
            seconds[label].append(build_with(folder, lab.source(name), lab.scratch(f"mixed-{label}")))
    ours, baseline = (statistics.median(each) if each else None for each in seconds.values())
    return [name, *_totals(lab.scratch("mixed-ours")), ours, baseline, baseline and times(ours / baseline)]


def from_files(lab: Lab) -> Iterator[Table]:
    header = ["corpus", "in Cyrillic: gapindex, s", "tantivy", "tantivy ÷ gapindex"]
    yield Table("cyrillic", header, [_cyrillic(lab, name) for name in lab.among("gcide")])
    header = ["corpus", "JSON lines, s", "JSON array", "array ÷ lines"]
    yield Table("json-array", header, [_json_array(lab, name) for name in lab.among("gcide")])
    baseline_columns = ["baseline", "÷ baseline"]
    header = ["corpus", "documents", "postings", "build, s", *baseline_columns]
    rows = [_mixed_folder(lab, name) for name in lab.among("linuxdoc")]
    yield Table("mixed-folder", header, rows, terminal_only=baseline_columns)
