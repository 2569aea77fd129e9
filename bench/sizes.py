"""What each index takes on disk, and how quickly that same index counts."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from bench.baseline import build_with
from bench.checks import check_answers, require_same
from bench.engines import Ask, Gapindex, megabytes
from bench.lab import Lab
from bench.tables import Table
from bench.timing import race
from bench.workloads import CLASSES, microseconds, seeded, warm_lucene

_CODECS: dict[str, dict[str, Any]] = {"default": {}, "adaptive": {"codec": "adaptive"}}
_REORDERED: dict[str, Any] = {"codec": "adaptive", "reorder": True}


def _reordered(lab: Lab, name: str, asks: list[Ask]) -> tuple[str, Gapindex, float]:
    """Its row's label, the index, and the seconds of its build."""
    seconds = race({"build": partial(lab.build, name, **_REORDERED)}, 3)["build"]
    both = lab.gapindex(name, **_REORDERED), lab.gapindex(name)
    for query in map(Gapindex.spell, asks):
        require_same(query, *(each.count(query) for each in both))
    for query in map(Gapindex.spell, asks[::10]):
        require_same(query, *(sorted(each.index.names(each.fetch(query))) for each in both))
    declined = any("order" in message for message in lab.warnings_of(name, **_REORDERED))
    return "adaptive, reorder declined" if declined else "adaptive, reordered", both[0], seconds


def _baseline_megabytes(lab: Lab, name: str, options: dict[str, Any]) -> float:
    build_with(lab.baseline, lab.source(name), path := lab.scratch("baseline"), **options)
    return megabytes(path)


def sizes(lab: Lab) -> Iterator[Table]:
    baseline_columns = ["baseline, MB", "÷ baseline"]
    header = ["corpus", "index", "MB", "÷ smallest peer", *baseline_columns, "count, µs"]
    table = Table("sizes", header, terminal_only=baseline_columns)
    reordering = Table("reorder-build", ["corpus", "index", "build, s"])
    for name in lab.among("kjv", "gcide", "linux", "paragraphs"):
        work, peers = seeded(lab, name), lab.peers(name)
        asks = [ask for label in CLASSES for ask in work[label][:20]]
        ours = {label: lab.gapindex(name, **options) for label, options in _CODECS.items()}
        check_answers(lab, name, asks, (ours | peers).values())
        if name != "paragraphs":
            label, ours[label], seconds = _reordered(lab, name, asks)
            reordering.rows.append([name, label, seconds])
        engines = ours | peers
        warm_lucene(lab, peers, asks)
        took = microseconds({label: engine.counter(asks) for label, engine in engines.items()}, len(asks))
        size = {label: megabytes(engine.path) for label, engine in engines.items()}
        lab.points[name] = {label: (size[label], took[label]) for label in engines}
        for label in engines:
            ratio = size[label] / min(size[peer] for peer in peers)
            against_peers = f"**{ratio:.3f}**" if label in ours and ratio > 1 else f"{ratio:.3f}"
            before = _baseline_megabytes(lab, name, _CODECS[label]) if lab.baseline and label in _CODECS else None
            against_baseline = before and f"{size[label] / before:.3f}"
            table.rows.append([name, label, size[label], against_peers, before, against_baseline, took[label]])
    yield table
    yield reordering
