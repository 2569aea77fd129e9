"""What an index's stored options mean depends on the release that built it."""

import json
from dataclasses import replace
from pathlib import Path

import pyarrow as pa
import pytest
from pyarrow import feather

import gapindex
from gapindex.store import manifest
from gapindex.store.locations import storage_at

FIXTURES = Path(__file__).parents[2] / "fixtures"
FILES = ["a.txt", "b1.md", "docs/a.txt", "docs/sub/b.txt", "docs/sub/c.md"]


def stored_reading(fixture):
    return json.loads((FIXTURES / fixture / "manifest.json").read_text())["settings"]["reading"]


def as_built_by_0_1_0(path, **options):
    built = manifest.read(storage_at(path))
    settings = replace(built.settings, reading=stored_reading("format-1-golomb.idx") | options)
    (path / "manifest.json").write_bytes(replace(built, settings=settings).to_bytes())


def names_in(path):
    return sorted(gapindex.open(path).documents()["name"].to_pylist())


@pytest.fixture
def corpus(write, tmp_path):
    for name in FILES:
        write(f"corpus/{name}", "fig")
    return tmp_path / "corpus"


# The numbers are those of the FILES that each release read.
@pytest.mark.parametrize(
    ("options", "by_0_1_0", "by_0_2_0"),
    [
        ({"include": ["docs/**/"]}, "234", "34"),
        ({"exclude": ["docs/*", "!docs"]}, "0134", "01"),
        ({"exclude": ["docs/**/"]}, "01", "012"),
        ({"exclude": ["*", "!*/", "!*.md"]}, "1", "14"),
        ({"include": ["*.txt", "b[[:digit:]].md"]}, "023", "0123"),
        ({"include": ["./docs/**"], "exclude": ["*.md"]}, "23", "23"),
    ],
)
def test_stored_patterns_keep_their_meaning(corpus, path, options, by_0_1_0, by_0_2_0):
    gapindex.build(corpus, path, **options)
    assert gapindex.update(corpus, path) == gapindex.Changes()
    assert names_in(path) == [FILES[int(number)] for number in by_0_2_0]

    names = [FILES[int(number)] for number in by_0_1_0]
    gapindex.build(corpus, path, include=[f"/{name}" for name in names], overwrite=True)
    as_built_by_0_1_0(path, **options)
    assert gapindex.update(corpus, path) == gapindex.Changes()
    gapindex.delete(names[0], path)
    gapindex.compact(path, codec="adaptive")
    assert (gapindex.update(corpus, path), names_in(path)) == (gapindex.Changes(added=1), names)


def test_parts_and_shown_lines_follow_the_old_meaning(corpus, path, command):
    gapindex.build(corpus, path, include="docs/")
    as_built_by_0_1_0(path, include=["docs/**/"])
    assert gapindex.update(corpus / "docs/a.txt", path) == gapindex.Changes()
    _, printed, remarks = command("search", path, "fig", "--show")
    assert (printed.count("fig"), remarks) == (3, "")


def test_arrow_files_hold_no_records_for_an_old_index(corpus, path):
    gapindex.build(corpus, path, records=True)
    as_built_by_0_1_0(path, records=True)
    feather.write_feather(pa.table({"text": ["plum"]}), corpus / "cache.arrow")
    assert gapindex.update(corpus, path) == gapindex.Changes(problems=1)
    assert gapindex.add(corpus / "cache.arrow", path, records=True).added == 1


def test_a_new_index_stores_what_0_2_0_can_read(corpus, path):
    assert gapindex.build(corpus, path).info()["reading"].keys() == stored_reading("format-2-golomb.idx").keys()
