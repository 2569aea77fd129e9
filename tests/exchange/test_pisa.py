import pytest
from exchange.witness import DOCUMENTS, LISTS, assert_holds, content, pisa_files, sequences, write, write_pisa

import gapindex


def test_the_docs_file_stands_for_the_collection(tmp_path):
    write(tmp_path, "pisa")
    assert content(gapindex.import_index(tmp_path / "in.docs", tmp_path / "idx")) == (LISTS, DOCUMENTS)
    gapindex.export_index(tmp_path / "idx", tmp_path / "out.docs")
    assert_holds(tmp_path / "out", "pisa")


def test_docs_alone_will_do(tmp_path):
    base = write_pisa(tmp_path / "in", {".docs": sequences([12], *([number] for number in range(12)))})
    with pytest.warns(gapindex.GapindexWarning, match="the terms are named by their numbers"):
        index = gapindex.import_index(base, tmp_path / "idx")
    index.check()
    assert (index.info()["detail"], index.names(index.search("2 OR 11"))) == ("docs", ["2", "11"])
    with pytest.raises(FileNotFoundError, match=r"in\.freqs"):
        gapindex.import_index(base, tmp_path / "other", detail="freqs")


def test_a_length_that_looks_like_gzip_is_a_length(tmp_path):
    files = {".docs": sequences([0x8B1F], [5]), ".freqs": sequences([2]), ".sizes": sequences([3] * 0x8B1F)}
    assert len(gapindex.import_index(write_pisa(tmp_path / "in", files), tmp_path / "idx")) == 0x8B1F


@pytest.mark.parametrize("suffix", pisa_files())
def test_a_cut_anywhere_is_refused(tmp_path, refusal, suffix):
    files = pisa_files()
    for size in range(len(files[suffix])):
        assert f"in{suffix}" in refusal(write_pisa(tmp_path / "in", files | {suffix: files[suffix][:size]}), threads=1)


@pytest.mark.parametrize(
    ("suffix", "data", "error"),
    [
        (".docs", sequences([3, 3]), "at byte 0 it must have a sequence of one number"),
        (".docs", sequences([3], [0, 2], [0, 1, 2, 3]), "list 2, at byte 20: it claims 4 ids, but there are 3"),
        (".docs", sequences([3], [0, 2], [3]), "list 2, at byte 20: the term 'a-b' has id 3, but there are 3"),
        (".docs", sequences([3], [2, 0]), "list 1, at byte 8: the term 'Head' has id 0 after 2"),
        (".freqs", sequences([1, 7], [2, 1], [1, 3], [1]), "list 2, at byte 12: it has 2 frequencies for 1 ids"),
        (".freqs", sequences([1, 7], [0], [1, 1, 3], [1]), "list 2, at byte 12: the term 'a-b' has frequency 0"),
        (".freqs", pisa_files()[".freqs"] + b"\0", "it goes on at byte 44, after the 4 lists of in.docs"),
        (".sizes", sequences([6, 4]), "at byte 0 it counts 2 documents, and in.docs 3"),
        (".sizes", sequences([6, 4, 11], []), "it goes on at byte 16, after the 3 documents"),
        (".terms", b"a\nb\n\xff\nd\n", r"line 3, at byte 4: b'\xff' is not UTF-8"),
        (".terms", b"a\nb\nc\nd\ne\n", "it goes on at byte 8"),
        (".documents", b"a\nb\n", "line 3, at byte 4: the file ends before it"),
        (".documents", b"a\nb\nc\nd\n", "it goes on at byte 6"),
    ],
)
@pytest.mark.parametrize("pieces", ["tmp_path", "small_pieces"])
def test_an_inconsistency_is_named_and_placed(request, tmp_path, refusal, pieces, suffix, data, error):
    request.getfixturevalue(pieces)
    assert refusal(write_pisa(tmp_path / "in", pisa_files() | {suffix: data})).startswith(f"in{suffix}: {error}")


@pytest.mark.parametrize(("document", "what"), [(("x\ny", ["a"]), "name"), (("a", ["b", "x\ny"]), "term")])
def test_a_line_break_cannot_be_exported(tmp_path, document, what):
    gapindex.build([document], tmp_path / "idx", detail="freqs")
    with pytest.raises(gapindex.GapindexError, match=rf"the {what} 'x\\ny' has a line break"):
        gapindex.export_index(tmp_path / "idx", tmp_path / "out")
    assert [path.name for path in tmp_path.iterdir()] == ["idx"]


@pytest.mark.parametrize("suffix", [".terms", ".documents"])
def test_a_file_under_the_forward_indexs_name_is_pointed_out(tmp_path, suffix):
    write(tmp_path, "pisa")
    (tmp_path / f"in{suffix}").rename(tmp_path / f"fwd{suffix}")
    with pytest.warns(gapindex.GapindexWarning, match=f"no .*in{suffix}.*fwd{suffix} has them, link it"):
        gapindex.import_index(tmp_path / "in.docs", tmp_path / "idx")
