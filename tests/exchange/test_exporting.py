import errno
import itertools
import os

import pytest
from exchange.witness import assert_holds, pisa_files, write

import gapindex
from gapindex.store import durable

TEXTS = [("a", "to be or not to be"), ("b", "gone"), ("c", "be quick")]


def beside_the_index(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.mark.parametrize("detail", ["freqs", "positions"])
def test_live_documents_of_all_segments_go_out(tmp_path, format, target, detail):
    gapindex.build(TEXTS, tmp_path / "idx", detail=detail)
    gapindex.add([("d", "not not new")], tmp_path / "idx")
    gapindex.delete("b", tmp_path / "idx")
    assert gapindex.open(tmp_path / "idx").info()["segments"] == 2
    gapindex.export_index(tmp_path / "idx", target)
    lists = {"be": [(0, 2), (1, 1)], "not": [(0, 1), (2, 2)], "or": [(0, 1)], "to": [(0, 2)]}
    assert_holds(target, format, lists | {"new": [(2, 1)], "quick": [(1, 1)]}, [("a", 6), ("c", 2), ("d", 3)])


def test_without_frequencies_it_says_how_to_get_them(tmp_path, format, target):
    gapindex.build(TEXTS[:1], tmp_path / "idx")
    with pytest.raises(gapindex.GapindexError, match=r'has no frequencies.*detail="freqs".*unit_frequencies'):
        gapindex.export_index(tmp_path / "idx", target)
    assert not beside_the_index(tmp_path)


@pytest.mark.parametrize("detail", ["docs", "freqs"])
def test_unit_frequencies_make_a_length_the_count_of_distinct_terms(tmp_path, format, target, detail):
    gapindex.build(TEXTS[:1], tmp_path / "idx", detail=detail)
    gapindex.export_index(tmp_path / "idx", target, unit_frequencies=True)
    assert_holds(target, format, {term: [(0, 1)] for term in ("be", "not", "or", "to")}, [("a", 4)])


def test_the_name_picks_gzip(tmp_path):
    gapindex.import_index(write(tmp_path, "ciff"), tmp_path / "idx")
    gapindex.export_index(tmp_path / "idx", tmp_path / "new" / "out.ciff.gz")
    assert_holds(tmp_path / "new" / "out.ciff.gz", "ciff")
    for name in ("out.ciff.zst", "out.gz", "new/"):
        with pytest.raises(ValueError, match=name):
            gapindex.export_index(tmp_path / "idx", f"{tmp_path}/{name}")


def test_what_the_format_cannot_hold_is_refused(tmp_path):
    gapindex.import_index(write(tmp_path, "pisa", {"a": [(0, 2**32 - 1)]}), tmp_path / "idx")
    with pytest.raises(gapindex.GapindexError, match="a frequency is 4,294,967,295"):
        gapindex.export_index(tmp_path / "idx", tmp_path / "out.ciff")
    gapindex.build([("caf\udce9", "a")], tmp_path / "idx", detail="freqs", overwrite=True)
    with pytest.raises(gapindex.GapindexError, match="not UTF-8"):
        gapindex.export_index(tmp_path / "idx", tmp_path / "out.ciff")
    assert not (tmp_path / "out.ciff").exists()


def test_files_are_replaced_only_when_asked_and_a_full_disk_leaves_them(tmp_path, format, target, monkeypatch):
    gapindex.build(TEXTS, tmp_path / "idx", detail="freqs")
    gapindex.export_index(tmp_path / "idx", target, unit_frequencies=True)
    before, write_piece = beside_the_index(tmp_path), durable.LocalFile.write
    with pytest.raises(FileExistsError, match="overwrite=True"):
        gapindex.export_index(tmp_path / "idx", target)
    for room in itertools.count():
        left = iter(range(room))

        def write_until_full(output, data, left=left):
            if next(left, None) is None:
                raise OSError(errno.ENOSPC, "full")
            write_piece(output, data)

        monkeypatch.setattr(durable.LocalFile, "write", write_until_full)
        try:
            gapindex.export_index(tmp_path / "idx", target, overwrite=True)
            break
        except OSError:
            assert beside_the_index(tmp_path) == before
    assert room > 2 and beside_the_index(tmp_path) != before


@pytest.mark.parametrize("renames", range(len(pisa_files())))
def test_a_crash_between_renames_leaves_no_collection_to_misread(tmp_path, monkeypatch, renames):
    base, left, rename = write(tmp_path, "pisa"), iter(range(renames)), os.replace
    gapindex.build(TEXTS, tmp_path / "idx", detail="freqs")
    monkeypatch.setattr(os, "replace", lambda *paths: (next(left), rename(*paths)))
    with pytest.raises(StopIteration):
        gapindex.export_index(tmp_path / "idx", base, overwrite=True)
    assert not base.with_suffix(".docs").exists()


@pytest.mark.parametrize("name", ["idx/manifest.json", "idx/out", "link/segments/out"])
def test_nothing_is_exported_into_the_index_itself(tmp_path, format, name):
    gapindex.build(TEXTS, tmp_path / "idx", detail="freqs")
    (tmp_path / "link").symlink_to("idx")
    before = sorted((tmp_path / "idx").rglob("*"))
    with pytest.raises(ValueError, match="inside the index"):
        gapindex.export_index(tmp_path / "idx", tmp_path / name, format=format, overwrite=True)
    assert sorted((tmp_path / "idx").rglob("*")) == before
    gapindex.open(tmp_path / "idx").check()
    gapindex.export_index(tmp_path / "idx", tmp_path / "idx", format="pisa")  # idx.docs and the rest lie beside it
    assert (tmp_path / "idx.docs").is_file()
