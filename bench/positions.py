"""The index with positions: its size beside the peers', and what the adaptive codec costs in time."""

import random
from collections.abc import Iterator
from functools import partial

from bench.baseline import build_with
from bench.building import race_builds
from bench.checks import require_same
from bench.engines import megabytes
from bench.lab import Lab
from bench.tables import Table, times
from bench.timing import run_all
from bench.workloads import microseconds, passages, running_words

_CODECS = {"default": {"detail": "positions"}, "adaptive": {"detail": "positions", "codec": "adaptive"}}
_PEERS = ["Lucene", "tantivy", "FTS5"]
# Each kind of query has its method, its number of running words and its spelling.
_WORK = {
    "a phrase of 2 words": ("count", 2, '"{} {}"'),
    "a phrase of 3 words": ("count", 3, '"{} {} {}"'),
    "a NEAR/3 b": ("count", 3, '"{0}" NEAR/3 "{2}"'),
    "the best ten for 8 words": ("rank", 8, " ".join(["{}"] * 8)),
}


def positions(lab: Lab) -> Iterator[Table]:
    baseline = ["baseline's adaptive, MB", "÷ baseline"]
    header = ["corpus", "default, MB", "adaptive", *_PEERS, "default ÷ smallest peer", "adaptive ÷ smallest peer"]
    sizes = Table("position-sizes", header + baseline, terminal_only=baseline)
    speed = Table("position-times", ["corpus", "work", "default", "adaptive", "adaptive ÷ default"])
    for name in lab.among("gcide", "linux", "paragraphs"):
        built = race_builds({label: partial(lab.build, name, **options) for label, options in _CODECS.items()})
        speed.rows.append([name, "build, s", *built.values(), times(built["adaptive"] / built["default"])])
        ours, peers = [lab.gapindex(name, **options) for options in _CODECS.values()], lab.peers(name, positions=True)
        own = [megabytes(each.path) for each in ours]
        theirs = [megabytes(peers[peer].path) if peer in peers else None for peer in _PEERS]
        before = None
        if lab.baseline:
            build_with(lab.baseline, lab.source(name), lab.scratch("baseline"), **_CODECS["adaptive"])
            before = megabytes(lab.scratch("baseline"))
        ratios = [each / min(filter(None, theirs)) for each in own]
        sizes.rows.append([name, *own, *theirs, *ratios, before, before and own[1] / before])
        rng = random.Random(1)
        sources = passages(lab.texts(name), rng, 9)
        for label, (method, length, spelling) in _WORK.items():
            queries = [spelling.format(*words) for words in running_words(sources, rng, length)]
            calls = [getattr(each.index, method) for each in ours]
            require_same(f"{label} in {name}", *([str(call(query)) for query in queries] for call in calls))
            default, adaptive = microseconds(
                {call: partial(run_all, call, queries) for call in calls}, len(queries)
            ).values()
            speed.rows.append([name, f"{label}, µs", default, adaptive, times(adaptive / default)])
    yield sizes
    yield speed
