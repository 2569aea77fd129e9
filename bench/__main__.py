"""python -m bench [SECTION...]: measure, print the tables, and with --write put them into the docs."""

import argparse
import os
import platform
import re
import sys
import tempfile
import time
import traceback
from collections.abc import Callable, Iterator
from importlib.metadata import version
from pathlib import Path

from bench import (
    building,
    changes,
    checks,
    corpora,
    elsewhere,
    fields,
    inputs,
    jvm,
    lists,
    plot,
    positions,
    ranking,
    relevance,
    scale,
    searching,
    sizes,
    spelling,
    starting,
    typed_fields,
    usual_index,
)
from bench.engines import Fts5
from bench.lab import Lab
from bench.lucene import Lucene
from bench.tables import Table
from gapindex.native import compiled as native

ROOT = Path(__file__).parents[1]
Section = Callable[[Lab], Iterator[Table]]


def machine(lab: Lab) -> Iterator[Table]:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    facts = {
        "processor": model[1] if model else platform.machine(),
        "cores": os.cpu_count(),
        "kernels": native.kernels(),
    }
    facts |= {"Python": platform.python_version(), "SQLite": Fts5.version()}
    facts |= {"Lucene": Lucene.version(), "Java": jvm.java_version()} if jvm.home() else {}
    facts |= {
        name: version(name) for name in ("tantivy", "pyroaring", "pyfastpfor", "bm25s", "pyterrier_pisa", "pyarrow")
    }
    yield Table("machine", list(facts), [list(facts.values())])


# builds comes first, as the other sections query the indexes that it has timed.
QUICK = [machine, building.builds, checks.answers, searching.counts, sizes.sizes]
OTHERS = [
    starting.first_queries,
    starting.command,
    starting.first_names,
    changes.one_document,
    inputs.from_python,
    inputs.from_files,
    lists.decoding,
    searching.fetching,
    searching.threads,
    searching.many_counts,
    positions.positions,
    usual_index.usual_builds,
    usual_index.usual_queries,
    usual_index.first_ten,
    usual_index.query_threads,
    usual_index.first_rank,
    elsewhere.in_memory,
    elsewhere.in_a_bucket,
    searching.phrases,
    fields.fields,
    typed_fields.typed_fields,
    ranking.top_ten,
    spelling.fuzzy,
    spelling.written_words,
    changes.updating,
    changes.after_adds,
    building.scaling,
    scale.memory,
]
WITHOUT_CORPUS = [relevance.relevance, lists.posting_lists, scale.limits, scale.interrupts]
ON_REQUEST = [usual_index.tenfold]
SECTIONS = {section.__name__: section for section in QUICK + OTHERS + WITHOUT_CORPUS + ON_REQUEST}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m bench", description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    parser.add_argument("--quick", action="store_true", help="the main tables, on gcide alone")
    parser.add_argument("--corpus", choices=corpora.NAMES, help="measure only this corpus's rows")
    parser.add_argument("--write", action="store_true", help="update docs/benchmarks.md and its plot")
    parser.add_argument("--baseline", type=Path, metavar="DIR", help="a folder that holds another build of gapindex")
    parser.add_argument("--corpora", type=Path, default=ROOT / "build/corpora", help="where they are laid out")
    parser.add_argument(
        "--published", type=Path, default=ROOT.parent / "shared/data", help="others' queries and id lists"
    )
    options = parser.parse_args()
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"no section is called {unknown.pop()}")
    if options.baseline and not (options.baseline / "gapindex").is_dir():
        parser.error(f"{options.baseline} holds no gapindex")
    return options


def run(section: Section, lab: Lab, write: bool) -> None:
    for table in section(lab):
        if table.rows:
            print(f"## {table.key}", *table.lines(), "", sep="\n", flush=True)
            if write:
                table.write(ROOT / "docs/benchmarks.md", lab.only)
    if write and section is sizes.sizes and not lab.only:
        plot.draw(lab.points, ROOT / "docs/size-against-speed.png")


def main() -> None:
    options = parse_arguments()
    only = options.corpus or ("gcide" if options.quick else None)
    usual = QUICK if options.quick else QUICK + OTHERS + WITHOUT_CORPUS * (not only)
    (ROOT / "build").mkdir(exist_ok=True)
    failed, began = [], time.perf_counter()
    with tempfile.TemporaryDirectory(dir=ROOT / "build") as work:
        baseline = options.baseline and options.baseline.resolve()
        lab = Lab(options.corpora.absolute(), Path(work), options.published, only, baseline)
        for section in [SECTIONS[name] for name in options.sections] or usual:
            start = time.perf_counter()
            try:
                run(section, lab, options.write)
            except Exception:
                traceback.print_exc()
                failed.append(section.__name__)
            now = time.perf_counter()
            print(f"{section.__name__} took {now - start:.0f} s; {now - began:.0f} s so far\n", flush=True)
    if failed:
        sys.exit(f"these sections failed: {' '.join(failed)}")


if __name__ == "__main__":
    main()
