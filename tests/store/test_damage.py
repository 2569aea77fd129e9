import json
import shutil
from dataclasses import replace
from functools import partial

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import zstandard
from models import zipf_texts

import gapindex
from gapindex import CorruptIndexError
from gapindex.store import list_writer, manifest
from gapindex.store.checksums import write_file
from gapindex.store.dictionary import terms_file
from gapindex.store.locations import storage_at

READS = [
    lambda index: index.search('fig OR "plum kiwi" OR li*').tolist(),
    lambda index: index.names(index.search("NOT fig")),
    lambda index: index.frequencies("plum").tolist(),
    lambda index: index.problems(),
]


@pytest.fixture
def small(path):
    gapindex.build(
        {"a": "fig plum plum", "b": "plum kiwi " + "x" * 300, "c": "lime", "d": ""}, path, detail="positions"
    )
    gapindex.delete("c", path)
    return path


def stored_files(path):
    return sorted(file for file in path.rglob("*") if file.is_file() and file.name != "write.lock")


def assert_right_or_refused(path, file, answers):
    def blamed(read):
        try:
            return read(gapindex.open(path))
        except CorruptIndexError as error:
            return file.name in str(error)

    assert blamed(gapindex.Index.check) is True
    for read, answer in zip(READS, answers, strict=True):
        assert blamed(read) in (True, answer)


def test_each_byte_flipped_in_turn(small):
    answers = [read(gapindex.open(small)) for read in READS]
    assert len(stored_files(small)) == 8
    for file in stored_files(small):
        data = file.read_bytes()
        with file.open("r+b", buffering=0) as raw:
            for at, byte in enumerate(data):
                raw.seek(at)
                raw.write(bytes([byte ^ 1 << at % 8]))
                assert_right_or_refused(small, file, answers)
                raw.seek(at)
                raw.write(bytes([byte]))


def test_each_file_cut_grown_or_missing(small):
    answers = [read(gapindex.open(small)) for read in READS]
    for file in stored_files(small):
        data = file.read_bytes()
        for damaged in (b"", data[: len(data) // 2], data[:-1], data + b"\n", None):
            file.unlink()
            if damaged is not None:
                file.write_bytes(damaged)
            assert_right_or_refused(small, file, answers)
        file.write_bytes(data)


def test_only_the_pieces_in_use_are_verified(path):
    expected = gapindex.build(zipf_texts(20_000), path).count("w1")
    (file,) = path.glob("segments/*/postings.bin")
    data = bytearray(file.read_bytes())
    data[-40] ^= 1
    file.write_bytes(data)
    index = gapindex.open(path)
    assert len(index.search("w1")) == expected
    with pytest.raises(CorruptIndexError, match=r"postings\.bin"):
        index.search("w9*")


def test_a_newer_format_names_both_versions(small):
    fields = json.loads((small / "manifest.json").read_text())
    (small / "manifest.json").write_text(json.dumps(fields | {"version": 7}))
    with pytest.raises(CorruptIndexError, match=r"version 7.*version 1"):
        gapindex.open(small)


def forge(path, name, data):
    """Store a file's wrong bytes under right checksums, as a faulty writer would."""
    current = manifest.read(storage_at(path))
    (entry,) = current.segments
    file = path / "segments" / entry.id / name
    file.unlink()
    entry = replace(entry, files=entry.files | {name: write_file(storage_at(file.parent) / name, data)})
    (path / "manifest.json").write_bytes(replace(current, segments=(entry,)).to_bytes())


@pytest.mark.parametrize(
    "name", ["postings.bin", "terms.parquet", "documents.parquet", "positions.bin", "frequencies.bin"]
)
def test_check_looks_behind_the_checksums(tmp_path, path, name):
    gapindex.build(zipf_texts(400), path, detail="positions")
    gapindex.build(zipf_texts(401, seed=1), tmp_path / "other", detail="positions")
    forge(path, name, next(tmp_path.glob(f"other/segments/*/{name}")).read_bytes())
    with pytest.raises(CorruptIndexError):
        gapindex.open(path).check()


@pytest.mark.parametrize("length", [-1, -2, -(2**63)])
def test_a_negative_length_is_damage(path, length):
    gapindex.build(["a b", "a c c", "a"], path, detail="freqs")
    stored, forged = pq.ParquetFile(*path.glob("segments/*/documents.parquet")), pa.BufferOutputStream()
    table = stored.read().drop_columns("length").append_column("length", [[2, length, 1]])
    with pq.ParquetWriter(forged, table.schema, compression="zstd", store_schema=False) as writer:
        writer.write_table(table)
        writer.add_key_value_metadata(stored.metadata.metadata)
    forge(path, "documents.parquet", forged.getvalue().to_pybytes())
    with pytest.raises(CorruptIndexError, match=r"documents\.parquet.*negative"):
        gapindex.open(path).rank("a")


@pytest.mark.parametrize("first", [-1, 10**18, 2**64 - 1])
def test_names_that_are_numbered_out_of_range(path, first):
    gapindex.build(["fig"] * 5000, path)
    stored, forged = pq.ParquetFile(*path.glob("segments/*/documents.parquet")), pa.BufferOutputStream()
    with pq.ParquetWriter(forged, stored.schema_arrow, compression="zstd", store_schema=False) as writer:
        writer.write_table(stored.read())
        writer.add_key_value_metadata({"gapindex": json.dumps([[first, None, None, 0]])})
    forge(path, "documents.parquet", forged.getvalue().to_pybytes())
    with pytest.raises(CorruptIndexError, match="numbers its names"):
        gapindex.open(path).documents()


def test_words_that_share_megabytes_do_not_overflow_the_stack(path):
    gapindex.build({"a": "running figs", "b": "x", "c": "y"}, path, stemmer="english")
    word, data, blocks = b"\0" + b"z" * 2_000_000 + b"\0", b"", []
    for plain in (b"\0\0" * 2047 + word, word):
        block = zstandard.compress(plain)
        blocks.append(["a", [len(data), len(data) + len(block), len(plain)]])
        data += block
    footer = json.dumps(blocks).encode()
    forge(path, "words.bin", data + footer + len(footer).to_bytes(4, "little"))
    gapindex.add({"d": "jumping"}, path)
    gapindex.compact(path)
    assert gapindex.open(path).count("jumpi*") == 1


def test_check_looks_at_the_disk_again(small):
    index = gapindex.open(small)
    index.check()
    with next(small.glob("segments/*/postings.bin")).open("r+b") as file:
        file.write(b"\xaa")
    with pytest.raises(CorruptIndexError, match=r"postings\.bin"):
        index.check()


def test_no_index(tmp_path, small):
    shutil.rmtree(small)
    for missing in (small, tmp_path):
        with pytest.raises(FileNotFoundError, match="no index"):
            gapindex.open(missing)


def test_an_index_that_git_checked_out_with_windows_line_ends(small):
    file = small / "manifest.json"
    file.write_bytes(file.read_bytes().replace(b"\n", b"\r\n"))
    gapindex.open(small).check()
    assert gapindex.open(small).info()["bytes"] == sum(each.stat().st_size for each in stored_files(small))
    assert all(b"\0" in each.read_bytes()[:8000] for each in stored_files(small) if each != file)  # binary, to git


def test_a_list_with_another_m_is_sound(path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(list_writer, "encode_ids", partial(list_writer.encode_ids, fixed_m=3))
        index = gapindex.build(zipf_texts(400), path)
    assert set(index.terms()["m"].to_pylist()) == {3}
    index.check()


def test_short_lists_of_one_df_must_have_one_m(path, monkeypatch):
    """A look-up takes a rare word's m from any such list."""
    rows = terms_file.rows

    def with_last_m_raised(terms, df, encoded):
        encoded[0].m[-1] += 1
        return rows(terms, df, encoded)

    monkeypatch.setattr(terms_file, "rows", with_last_m_raised)
    index = gapindex.build(["fig", "plum"], path)
    with pytest.raises(CorruptIndexError, match=r"terms\.parquet is damaged: two lists of 1 ids differ in m"):
        index.check()


def test_deletions_that_the_manifest_only_claims(path):
    gapindex.build(["fig", "fig"], path, detail="freqs")
    stored = manifest.read(storage_at(path))
    (path / "manifest.json").write_bytes(replace(stored, segments=(replace(stored.segments[0], deleted=1),)).to_bytes())
    with pytest.raises(CorruptIndexError, match="lacks its deletions"):
        gapindex.open(path)


def test_check_takes_more_names_than_one_arrow_array_holds(path):
    padding = "n" * 110_000
    gapindex.build(((f"{padding}{row}", "") for row in range(20_000)), path).check()
