"""Folders as they are downloaded, through the command: its messages must name flags."""

import gzip
import io
import shutil

import pyarrow as pa
import pytest
from pyarrow import feather

import gapindex
from gapindex.cli.flag_names import with_flags

LINES = '{"text": "pear"}\n{"text": "sloe"}\n'
MAILS = "From a Tue Feb  6 10:00:00 2001\nSubject: pear\n\nripe\n\n" * 2


@pytest.fixture
def build(write, tmp_path, path, command):
    def build(files, *flags, source="in"):
        for name, content in files.items():
            write(f"in/{name}", content)
        status, _, errors = command("build", tmp_path / source, path, "--overwrite", "--detail", "positions", *flags)
        return None if status else gapindex.open(path).documents()["name"].to_pylist(), errors

    return build


@pytest.mark.parametrize(
    ("name", "content", "flags"),
    [
        ("train.jsonl", LINES, "--records"),
        ("train.csv", "text\npear\nsloe", "--records"),
        ("AB/shard_03", LINES, "--format jsonl"),
        ("news", "<DOC><DOCNO>a</DOCNO></DOC><DOC><DOCNO>b</DOCNO></DOC>", "--format trec"),
        ("Inbox", MAILS, "--format mbox"),
        ("export.ris", "TY  - JOUR\nTI  - pear\nER  - \n" * 2, "--format ris"),
        ("pubmed.txt", "\nPMID- 1\nTI  - pear\n\nPMID- 2\nTI  - sloe\n", "--format medline"),
    ],
    ids=range(7),
)
def test_records_that_were_read_as_documents(build, tmp_path, name, content, flags):
    files = {name: content, "README.md": "[a] card", "dataset_info.json": '{"rows": 2}'}
    names, said = build(files)
    assert (names, flags in said, said.count("\n")) == (sorted(files), True, 1)
    shutil.make_archive(str(tmp_path / "in"), "gztar", tmp_path / "in")
    assert flags in build({}, source="in.tar.gz")[1]
    if "format" in flags:
        assert flags in build({}, source=f"in/{name}")[1]
        assert flags in build({}, "--records")[1]
    names, said = build({}, *flags.split())
    assert (len(names), said) == (4, "")


def test_a_table_among_documents_is_no_dataset(build):
    assert build({"a.csv": "x\n1", "b.txt": "pear", "c.txt": "sloe", "d.json": '{"a": 1}'})[1] == ""


def test_a_suffix_alone_does_not_ask_for_extract(build):
    assert build({"graph.dot": "digraph {}", "messages.pot": 'msgid "pear"'}) == (["graph.dot", "messages.pot"], "")


def test_side_files(build):
    names, said = build({"a.jsonl": LINES, "config.json": '{"a": [1]}', "labels.json": '["x"]'}, "--records")
    assert (names, said) == (["a.jsonl:0", "a.jsonl:1", "config.json", "labels.json"], "")
    names, said = build({"run.sh": "echo"}, "--format", "jsonl")
    assert (names[-1], "run.sh" in said, "--exclude" in said) == ("run.sh", True, True)
    names, said = build({"judged/dev.tsv": "query\tscore\nq\t1"}, "--records")
    assert (names, "--include" in said, "--exclude judged/dev.tsv" in said) == (None, True, True)


def test_side_files_alone_are_an_error(build):
    names, said = build({"a.json": '{"prose": "pear"}'}, "--records")
    assert (names, "no field 'text' (--text-field)" in said) == (None, True)


def test_splits_that_share_their_ids(build):
    files = dict.fromkeys(["dev.csv", "train.csv"], "id,text\n0,pear")
    assert "--no-id" in build(files, "--records")[1]
    assert build({}, "--records", "--no-id") == (["dev.csv:0", "train.csv:0"], "")
    assert "disagree" in build({}, "--no-id", "--id-field", "id")[1]


def test_no_header(build):
    assert "--columns id,text" in build({"a.tsv": "7\tripe pears"}, source="in/a.tsv")[1]
    assert build({}, "--columns", "id,text", source="in/a.tsv") == (["7"], "")


def test_no_documents(build, path):
    assert "no document was indexed; skipped: 1 hidden; --hidden" in build({".a": "pear"})[1]
    with pytest.warns(gapindex.GapindexWarning, match="no document was indexed"):
        gapindex.build([], path, overwrite=True)


def test_keywords_become_flags():
    said = "`fields`, `text_field=['a b', 'c']`, `codec=\"adaptive\"`, `follow_links=True`; `add`, `tokenizer=`, `a=b`"
    flags = "--field, --text-field 'a b' --text-field c, --codec adaptive, --follow-links; `add`, `tokenizer=`, `a=b`"
    assert with_flags(said) == flags


def arrow_file(**columns):
    feather.write_feather(pa.table(columns), saved := io.BytesIO())
    return saved.getvalue()


@pytest.mark.parametrize(
    ("name", "content", "reason", "why"),
    [
        ("embeddings.arrow", arrow_file(vector=[[0.5]]), "binary", "no field 'text'"),
        ("embeddings.feather.gz", gzip.compress(arrow_file(vector=[[0.5]])), "binary", "no field 'text'"),
        ("other.arrows", b"\1\0\0\0other", "binary", "expected an Arrow file"),
        ("cut.arrow", arrow_file(text=["pear"])[:-20], "damaged", "cut short"),
    ],
    ids=range(4),
)
def test_an_arrow_file_without_records_is_skipped(build, tmp_path, path, name, content, reason, why):
    names, said = build({"a.txt": "pear", "notes.arrow": "plain text", name: content}, "--records")
    assert (names, why in said) == (["a.txt", "notes.arrow"], True)
    assert gapindex.update(tmp_path / "in", path) == gapindex.Changes(problems=1)
    assert gapindex.open(path).problems().select(["name", "reason"]).to_pylist() == [{"name": name, "reason": reason}]
    shutil.make_archive(str(tmp_path / "in"), "zip", tmp_path / "in")
    assert build({}, "--records", source="in.zip")[0] == names
    assert build({}, source=f"in/{name}")[0] is None


@pytest.mark.parametrize(
    ("call", "content", "lacks"),
    [
        ("update", "query\tscore\nq\tr", "--exclude or --include"),
        ("add", "7\tripe pears", "--columns or --exclude or --include"),
        ("update", "id\ttext\n1\tpear\n1\tsloe", "--id-field"),
        ("add", "id\ttext\n1\tpear\n1\tsloe", None),
    ],
)
def test_advice_says_when_the_call_lacks_the_option(build, write, tmp_path, path, command, call, content, lacks):
    build({"a.jsonl": LINES}, "--records")
    write("in/b.tsv", content)
    said = command(call, tmp_path / "in", path)[2]
    assert f"{lacks}: to set that, build the index again" in said if lacks else said.endswith("by their rows\n")
