import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import count

import pytest
from models import inverted, lists_of, zipf_texts

import gapindex
from gapindex import GapindexError, IndexExistsError, IndexLockedError, IndexNotFoundError
from gapindex.store.remote import retiring
from gapindex.support.urls import shown


def names_in(bucket):
    index = gapindex.open(bucket.url, **bucket.given)
    index.check()
    return sorted(index.names(index.search("fig")))


def named_keys(bucket):
    paths = gapindex.open(bucket.url, **bucket.given)._open().snapshot.manifest.paths()
    return {f"test.idx/{path}" for path in [*paths, "manifest.json"]}


def test_every_change(bucket):
    texts, url = zipf_texts(3000), bucket.url
    gapindex.build(texts[:2000], url, detail="positions", memory_mb=1, **bucket.given)
    assert bucket.objects() == named_keys(bucket)
    with pytest.raises(IndexExistsError):
        gapindex.build(texts, url, **bucket.given)
    gapindex.add(texts[2000:], url, **bucket.given)
    assert gapindex.delete("0", url, **bucket.given).deleted == 1
    gapindex.compact(url, codec="adaptive", **bucket.given)
    assert lists_of(gapindex.open(url, **bucket.given)) == inverted(texts[1:])


def test_update_from_a_local_corpus(bucket, notes, tmp_path):
    shutil.copytree(notes, corpus := tmp_path / "notes")
    gapindex.build(corpus, bucket.url, **bucket.given)
    (corpus / "new.txt").write_text("fig")
    assert gapindex.update(corpus, bucket.url, **bucket.given) == gapindex.Changes(added=1)
    assert "new.txt" in names_in(bucket)


@pytest.mark.parametrize("exists", [False, True])
def test_of_two_writers_one_wins(bucket, exists):
    write = gapindex.add if exists else gapindex.build
    if exists:
        gapindex.build({"old": "fig"}, bucket.url, **bucket.given)

    def slow():
        write({"quick": "fig"}, bucket.url, **bucket.given)
        yield "slow", "fig"

    with pytest.raises(IndexLockedError, match=bucket.url):
        write(slow(), bucket.url, **bucket.given)
    assert names_in(bucket) == ["old"] * exists + ["quick"]
    assert bucket.objects() == named_keys(bucket)


def test_writers_that_try_again_lose_nothing(bucket):
    def add(name):
        while True:
            try:
                return gapindex.add({name: "fig"}, bucket.url, **bucket.given)
            except IndexLockedError:
                pass

    gapindex.build({"a": "fig"}, bucket.url, **bucket.given)
    with ThreadPoolExecutor(3) as pool:
        assert set(pool.map(add, "bcdefg")) == {gapindex.Changes(added=1)}
    assert names_in(bucket) == list("abcdefg")


@pytest.mark.parametrize("header", ["if-match", "if-none-match"])
@pytest.mark.parametrize("refuses", [False, True])
def test_a_store_that_cannot_put_conditionally_is_refused(bucket, header, refuses):
    bucket.proxy.fault = lambda request: 501 if request.headers.pop(header, None) and refuses else None
    with pytest.raises(GapindexError, match=f"{bucket.url}: this store cannot put conditionally"):
        gapindex.build(["fig"], bucket.url, **bucket.given)
    assert not bucket.objects()


def test_when_old_files_go(bucket, monkeypatch):
    def write_after(days):
        monkeypatch.setattr(retiring, "time", lambda: time.time() + days * 24 * 3600)
        gapindex.compact(bucket.url, **bucket.given)

    gapindex.build({"a": "fig"}, bucket.url, **bucket.given)
    reader = gapindex.open(bucket.url, **bucket.given)
    gapindex.build({"b": "fig"}, bucket.url, overwrite=True, **bucket.given)
    bucket.store.put(uncommitted := "test.idx/segments/0123456789ab/postings.bin", b"another writer's")
    bucket.store.put(foreign := "test.idx/notes.txt", b"the user's")
    write_after(0.9)
    assert reader.names(reader.search("fig")) == ["a"]
    write_after(1.1)
    assert bucket.objects() == named_keys(bucket) | {uncommitted, foreign}
    write_after(7.1)
    assert bucket.objects() == named_keys(bucket) | {foreign}


def test_an_old_file_gets_its_day_from_when_it_is_retired(bucket, monkeypatch):
    gapindex.build({"a": "fig"}, bucket.url, **bucket.given)
    reader = gapindex.open(bucket.url, **bucket.given)
    monkeypatch.setattr(retiring, "UNCOMMITTED_SECONDS", -1)
    gapindex.build({"b": "fig"}, bucket.url, overwrite=True, **bucket.given)
    reader.check()


def test_a_listing_of_over_1000_keys(bucket):
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda n: bucket.store.put(f"test.idx/segments/{n:012}/run.bin", b"x"), range(1005)))
    bucket.store.put("test.idx/zebra.txt", b"x")
    with pytest.raises(IndexExistsError, match=r"holds zebra\.txt"):
        gapindex.build(["fig"], bucket.url, **bucket.given)


def test_a_lost_reply_to_a_commit_that_another_writer_has_built_on(bucket):
    def lose_the_reply(request):
        if request.method == "PUT" and request.path.endswith("manifest.json") and (turn := next(turns)) < 2:
            if turn == 0:
                return "lost reply"
            gapindex.compact(bucket.url, **bucket.given)
        return None

    gapindex.build({"a": "fig"}, bucket.url, **bucket.given)
    turns, bucket.proxy.fault = count(), lose_the_reply
    assert gapindex.add({"b": "fig"}, bucket.url, **bucket.given).added == 1
    assert names_in(bucket) == ["a", "b"]


@pytest.mark.parametrize(
    ("change", "fault", "retries"),
    [
        *(("add", fault, 0) for fault in (500, "cut body", "timeout", "lost reply")),
        ("add", 503, 2),
        ("add", "lost reply", 2),
        ("build", "lost reply", 0),
    ],
)
def test_each_request_fails_in_turn(bucket, change, fault, retries):
    """A change that returns has been made. One that fails names the URL, and leaves the old index or the new one."""
    old, new = (None, ["b"]) if change == "build" else (["a"], ["a", "b"])
    given = {"retry_config": bucket.options["retry_config"] | {"max_retries": retries}}
    options = bucket.options | given | ({"client_options": {"timeout": "500ms"}} if fault == "timeout" else {})
    if old:
        gapindex.build({"a": "fig"}, bucket.url, **bucket.given)
        manifest = bucket.store.get("test.idx/manifest.json").bytes()
    for turn in count():
        numbers = count()
        if old:  # The files that it names are still there.
            bucket.store.put("test.idx/manifest.json", manifest)
        else:
            bucket.store.delete("test.idx/manifest.json")
        bucket.proxy.fault = lambda _, numbers=numbers, turn=turn: fault if next(numbers) == turn else None
        try:
            getattr(gapindex, change)({"b": "fig"}, bucket.url, storage_options=options)
            allowed = [new]
            index = gapindex.open(bucket.url, storage_options=options)
            assert index.names(index.search("fig")) == new
        except GapindexError as error:
            assert bucket.url in str(error)
            assert "MADEUP" not in str(error)
            assert fault != 503, "a retry would have worked"
            allowed = [old, new]
        bucket.proxy.fault = lambda _: None
        try:
            assert names_in(bucket) in allowed
        except IndexNotFoundError:
            assert None in allowed
        if next(numbers) <= turn:
            break
    assert turn > 10


def test_of_two_saves_of_one_index_the_loser_harms_nothing(bucket):
    def overtake(request):
        if request.method == "PUT" and request.path.endswith("manifest.json") and next(turns) == 0:
            index.save(bucket.url, **bucket.given)

    index, turns, bucket.proxy.fault = gapindex.build({"a": "fig"}), count(), overtake
    with pytest.raises(IndexLockedError):
        index.save(bucket.url, **bucket.given)
    assert names_in(bucket) == ["a"]
    assert bucket.objects() == named_keys(bucket)


def test_a_users_file_is_not_mistaken_for_a_segments(bucket):
    bucket.store.put("test.idx/documents.parquet", b"the user's")
    with pytest.raises(IndexExistsError, match=r"holds documents\.parquet"):
        gapindex.build(["fig"], bucket.url, **bucket.given)
    for corpus in (bucket.url, f"{bucket.url}/documents.parquet"):
        with pytest.raises(ValueError, match="is inside the index"):
            gapindex.build(corpus, bucket.url, **bucket.given)


def test_a_long_write_that_changes_nothing_keeps_what_was_committed_meanwhile(bucket, monkeypatch):
    def nothing():
        gapindex.add({"b": "fig"}, bucket.url, **bucket.given)
        monkeypatch.setattr(retiring, "UNCOMMITTED_SECONDS", -1)
        yield from ()

    gapindex.build({"a": "fig"}, bucket.url, **bucket.given)
    with suppress(IndexLockedError):
        gapindex.add(nothing(), bucket.url, **bucket.given)
    assert names_in(bucket) == ["a", "b"]


def test_bad_options_and_urls_get_clear_errors_without_secrets(bucket):
    with pytest.raises(GapindexError, match="a key cannot hold a line break"):
        gapindex.open(bucket.url, storage_options=bucket.options | {"access_key_id": "MADEUP\nKEY"})
    with pytest.raises(ValueError, match="write that as %23"):
        gapindex.open(f"{bucket.root}/c#.idx", **bucket.given)
    with pytest.raises(TypeError, match="save it first"):
        gapindex.add(["plum"], gapindex.build(["fig"]))
    assert shown("s3://key:se/c?ret@bucket/a.idx?signature=1") == "s3://bucket/a.idx"
    assert shown("http://host:80/me@home/a.idx") == "http://host:80/me@home/a.idx"
