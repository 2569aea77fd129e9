"""An index of each codec with every optional part, as release 0.3.0 stored it. Never make these again."""

import shutil
from collections import Counter
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from compatibility.test_format_2 import DELETED, PADDING, words_of
from models import inverted, lists_of

import gapindex
from gapindex.text.stemming import Stemmer

FIXTURES = Path(__file__).parents[1] / "fixtures"

# Built from these with the English stemmer, and reordered. Then PADDING and LATE were added, and some were deleted.
RECORDS = [
    {
        "id": f"d{number}",
        "title": ["running", "runs", "walked"][number % 3],
        "text": " ".join(words_of(number)),
        "tags": ["C++", "C#", f"Tag {number % 7}"][: number % 4],
        "count": 2**53 + number if number % 10 else None,
        "price": number / 8 - 100,
        "date": datetime(1969, 12, 1, tzinfo=UTC) + timedelta(hours=number),
    }
    for number in range(2400)
]
LATE = [{**RECORDS[1], "id": "late", "count": -1, "price": "n/a"}, {**RECORDS[2], "id": "later"}]
KINDS = {"title": "text", "tags": "keyword", "count": "number", "price": "number", "date": "date"}
LIVE = {record["id"]: record for record in RECORDS + LATE if record["id"] not in DELETED}


@pytest.fixture(params=["golomb", "adaptive"])
def stored(request, monkeypatch):
    # Every release of PyStemmer stems these few words alike, so the tests need not have the one that built the index.
    monkeypatch.setattr(Stemmer, "mismatch", lambda self, stored: None)
    return FIXTURES / f"format-3-{request.param}.idx"


def assert_whole(index):
    index.check()
    names = index.names(range(len(index)))
    assert set(names) == {*LIVE, *dict(PADDING)} - {*DELETED}
    unstemmed = {term: lists for term, lists in lists_of(index).items() if term not in ("run", "walk")}
    assert unstemmed == inverted([LIVE[name]["text"] if name in LIVE else "" for name in names])
    for query, is_hit in {
        '"most third third"': lambda record: "most third" in record["text"],
        "runni*": lambda record: record["title"] != "walked",
        "title:walkde~1": lambda record: record["title"] == "walked",
        'tags:"c#"': lambda record: "C#" in record["tags"],
        f"count:<={2**53 + 11}": lambda record: (record["count"] or 2**60) <= 2**53 + 11,
        "price:{-99.5 TO 0.125]": lambda record: record["price"] != "n/a" and -99.5 < record["price"] <= 0.125,
        "date:1969": lambda record: record["date"].year == 1969,
    }.items():
        assert set(index.names(index.search(query))) == {name for name in LIVE if is_hit(LIVE[name])}, query
    tags = Counter(tag for record in LIVE.values() for tag in record["tags"])
    assert dict(zip(*index.facets("tags").to_pydict().values(), strict=True)) == tags
    columns = ["title", "text", "count", "date"]
    rows = index.documents(index.ids(list(LIVE))).select(columns).to_pylist()
    assert rows == [{column: record[column] for column in columns} for record in LIVE.values()]
    assert sorted(index.names(index.rank("r5", weights={"title": 2})[0])) == ["d15", "d16", "d17"]
    assert "unreadable value" in index.problems()["reason"].to_pylist()


@pytest.mark.usefixtures("kernels")
def test_it_opens_whole(stored):
    assert_whole(gapindex.open(stored))


def test_it_is_whole_after_changes(stored, path):
    shutil.copytree(stored, path)
    assert gapindex.add([LIVE["d5"]], path).replaced == 1
    gapindex.compact(path)
    assert_whole(gapindex.open(path))


def test_every_kind_of_file_is_there(stored):
    kinds = {file.name.partition(".")[0].partition("-")[0] for file in stored.glob("**/*.*")}
    assert kinds >= {"permutation", "name", "deleted", "problems", "positions", "frequencies", "stored", "words"}
