"""An index of each codec with every optional part, as release 0.2.0 stored it. Never make these again."""

import shutil
from pathlib import Path

import pytest
from models import inverted, lists_of

import gapindex

FIXTURES = Path(__file__).parents[1] / "fixtures"


def words_of(number):
    topic = number * number // 7 % 8
    own = [f"t{topic}w{word}" for word in range(24) if (number * 31 + word * word) % 11]
    return [*own, *["most"] * (number % 9 > 0), *["third"] * (number % 3 == 0) * 2, f"r{number // 3}"]


# Built from these, reordered where that paid. Then PADDING was added, whose names need filters, and some were deleted.
RECORDS = [
    {"id": f"d{number}", "title": f"n{number % 5}", "text": " ".join(words_of(number)), "tags": [f"a{number % 2}", "b"]}
    for number in range(2400)
]
PADDING = [(f"{'az'[row % 65_536 == 1]}{row:06}", "x" * 300 * (row == 7)) for row in range(5 * 65_536 + 9)]
DELETED = ["d0", "d1000", "a000003"]


@pytest.fixture(params=["golomb", "adaptive"])
def stored(request):
    return FIXTURES / f"format-2-{request.param}.idx"


@pytest.mark.usefixtures("kernels")
def test_it_opens_whole(stored):
    index, by_name = gapindex.open(stored), {record["id"]: record for record in RECORDS}
    index.check()
    names = index.names(range(len(index)))
    assert set(names) == {*by_name, *dict(PADDING)} - {*DELETED}
    texts = [f"{by_name[name]['title']} {by_name[name]['text']}" for name in names[:2398]]
    assert lists_of(index) == inverted(texts)
    assert index.search('"most third third"').tolist() == [
        row for row, text in enumerate(texts) if "most third" in text
    ]
    assert [index.count(query) for query in ("tags:a1", "tags:(a1 NEAR/5 b)", "title:n1", "n1 NEAR/50 most")] == [
        1200,
        0,
        480,
        0,
    ]
    assert index.problems()["name"].to_pylist() == ["a000007"]
    assert sorted(index.names(index.rank("r5")[0])) == ["d15", "d16", "d17"]


def test_it_takes_changes(stored, path):
    shutil.copytree(stored, path)
    assert gapindex.delete(["a327685", "d5", "none"], path).deleted == 2
    assert gapindex.add({"z327681": "new"}, path).replaced == 1
    assert gapindex.open(path).count("r1 OR new") == 3


def test_compact_rewrites_it_in_the_newest_format(stored, path):
    shutil.copytree(stored, path)
    gapindex.compact(path)
    before, after = gapindex.open(stored), gapindex.open(path)
    assert (before.info()["format"], after.info()["format"]) == (2, 3)
    assert (after.documents(), lists_of(after)) == (before.documents(), lists_of(before))
    assert after.search('"most third third" tags:*').tolist() == before.search('"most third third"').tolist()


def test_every_kind_of_file_is_there():
    kinds = {file.name.partition(".")[0].partition("-")[0] for file in FIXTURES.glob("format-2-adaptive.idx/**/*.*")}
    assert kinds >= {"permutation", "name", "deleted", "problems", "positions", "frequencies"}
