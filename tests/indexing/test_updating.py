import gzip
import json
import os
import shutil
import subprocess
import sys

import pytest

import gapindex
from gapindex import Changes, CorpusError


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "corpus"
    folder.mkdir()
    for name in "abcd":
        (folder / f"{name}.txt").write_text(f"Old {name}")
    return folder


def found(path, query):
    index = gapindex.open(path)
    return sorted(index.names(index.search(query)))


def test_update_follows_the_folder_with_the_settings_of_the_build(folder, path):
    (folder / "blob.txt").write_bytes(b"\0\0\0")
    gapindex.build(folder, path, case_sensitive=True, exclude="*.log")
    manifest = (path / "manifest.json").read_bytes()
    assert gapindex.update(folder, path) == Changes(problems=1)
    assert (path / "manifest.json").read_bytes() == manifest

    status = (folder / "a.txt").stat()
    (folder / "a.txt").write_text("New a")
    os.utime(folder / "a.txt", ns=(0, status.st_mtime_ns + 1))
    status = (folder / "b.txt").stat()
    (folder / "b.txt").write_text("New and longer")
    os.utime(folder / "b.txt", ns=(0, status.st_mtime_ns))
    (folder / "c.txt").unlink()
    (folder / "blob.txt").write_text("New text")
    (folder / "e.log").write_text("New")
    assert gapindex.update(folder, path) == Changes(added=1, replaced=2, deleted=1)
    assert (found(path, "New"), found(path, "Old"), found(path, "new")) == (
        ["a.txt", "b.txt", "blob.txt"],
        ["d.txt"],
        [],
    )
    assert len(gapindex.open(path).problems()) == 0


def test_update_keeps_the_problems_of_unchanged_files(folder, path):
    (folder / "latin.txt").write_bytes("déjà vu à Orléans".encode("cp1252"))
    gapindex.build(folder, path)
    (folder / "new.txt").write_text("new")
    gapindex.update(folder, path)
    assert gapindex.open(path).problems()["name"].to_pylist() == ["latin.txt"]
    gapindex.delete("latin.txt", path)
    assert len(gapindex.open(path).problems()) == 0


def test_update_leaves_what_was_added_from_elsewhere(folder, path, notes):
    gapindex.build(folder, path)
    gapindex.add({"extra": "rice"}, path)
    gapindex.add(notes / "kitchen", path)
    gapindex.add(folder, path)
    (folder / "a.txt").unlink()
    assert gapindex.update(folder, path) == Changes(deleted=1)
    assert found(path, "rice") == ["extra", "rice.txt"]


def test_update_refuses_a_folder_that_is_missing_or_unmounted(folder, path):
    gapindex.build(folder, path)
    shutil.rmtree(folder)
    with pytest.raises(CorpusError, match="No such file"):
        gapindex.update(folder, path)
    (folder / "lost+found").mkdir(parents=True)
    with pytest.raises(CorpusError, match="mounted"):
        gapindex.update(folder, path)
    assert len(gapindex.open(path)) == 4


def test_update_takes_a_moved_folder_but_not_a_strange_one(folder, path):
    gapindex.build(folder, path)
    assert gapindex.update(folder.rename(folder.with_name("moved")), path) == Changes()
    folder.mkdir()
    (folder / "a.txt").write_text("one name in common")
    with pytest.raises(CorpusError, match="not the corpus"):
        gapindex.update(folder, path)
    with pytest.raises(ValueError, match="inside the index"):
        gapindex.add(path, path)
    assert len(gapindex.open(path)) == 4


def test_update_follows_record_files(tmp_path, path):
    def write(name, *ids):
        (folder / name).write_text("".join(json.dumps({"id": id, "text": name}) + "\n" for id in ids))

    folder = tmp_path / "records"
    folder.mkdir()
    write("one.jsonl", "a", "b")
    write("two.jsonl", "c")
    gapindex.build(folder, path, records=True)
    write("one.jsonl", "b", "d", "e")
    assert gapindex.update(folder, path) == Changes(added=2, replaced=1, deleted=1)
    assert found(path, "one") == ["b", "d", "e"]
    write("one.jsonl", "c")
    with pytest.raises(CorpusError, match=r"'c'.*two\.jsonl"):
        gapindex.update(folder, path)


def test_update_of_a_file_without_ids_numbers_its_rows_afresh(tmp_path, path):
    file = tmp_path / "rows.csv"
    file.write_text("text\nfig\n")
    gapindex.build(file, path)
    file.write_text("text\nfig\nplum\n")
    assert gapindex.update(file, path) == Changes(added=1, replaced=1)
    gapindex.add(["kiwi"], path)
    file.write_text("text\nlime\nplum\n")
    assert gapindex.update(file, path) == Changes(replaced=2)
    assert (found(path, "plum"), found(path, "kiwi")) == (["1"], ["2"])


def fill(folder, files):
    """A str is a document, and a list the ids of a record file, whose texts are all "Record"."""
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, list):
            content = "".join(json.dumps({"id": id, "text": "Record"}) + "\n" for id in content)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def all_names(path):
    return found(path, "NOT absent")


def reasons(path):
    return sorted((row["name"], row["reason"]) for row in gapindex.open(path).problems().to_pylist())


@pytest.fixture
def months(tmp_path, path):
    corpus = fill(tmp_path / "c", {"jan.jsonl": ["a", "b"], "feb.jsonl": ["c", "d"]})
    gapindex.build(corpus, path, records=True)
    return corpus


@pytest.fixture
def tree(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return fill(tmp_path / "c", {"README.txt": "top", "sub/README.txt": "inner", "sub2/x.txt": "beside"})


def test_update_of_a_record_file_leaves_the_other_files(months, path):
    assert gapindex.update(months / "feb.jsonl", path) == Changes()
    fill(months, {"jan.jsonl": ["a"], "feb.jsonl": ["d", "e", "f"]})
    assert gapindex.update(months / "feb.jsonl", path) == Changes(added=2, replaced=1, deleted=1)
    assert all_names(path) == ["a", "b", "d", "e", "f"]
    assert gapindex.update(months, path) == Changes(replaced=1, deleted=1)


def test_update_of_a_part_takes_no_id_from_another(months, path):
    fill(months, {"feb.jsonl": ["a", "c", "d"]})
    with pytest.raises(CorpusError, match=r"'a'.*jan\.jsonl"):
        gapindex.update(months / "feb.jsonl", path)


def test_update_of_a_subfolder_leaves_other_documents_and_their_problems(tree, path):
    fill(tree, {"blob": bytes(9), "sub/blob": bytes(9), "sub/old.txt": "old"})
    gapindex.build(tree, path, exclude="/sub/*.log")
    fill(tree, {"sub/new.txt": "new", "sub/a.log": "excluded", "sub/.hidden": ""})
    for name in ("README.txt", "sub2/x.txt", "sub/old.txt", "sub/blob"):
        (tree / name).unlink()
    assert gapindex.update("c/sub/", path) == Changes(added=1, deleted=1, problems=1)
    assert all_names(path) == ["README.txt", "sub/README.txt", "sub/new.txt", "sub2/x.txt"]
    assert reasons(path) == [("blob", "binary"), ("sub/.hidden", "hidden")]


def test_update_refuses_a_part_that_is_missing_or_empty(tree, path):
    gapindex.build(tree, path)
    (tree / "sub/README.txt").unlink()
    with pytest.raises(CorpusError, match="No such file"):
        gapindex.update("c/sub/README.txt", path)
    with pytest.raises(CorpusError, match=r"sub has no documents.*whole corpus"):
        gapindex.update("c/sub", path)


@pytest.mark.parametrize("part", ["feb.jsonl", "2024"])
def test_update_refuses_a_part_of_a_corpus_that_has_moved(tmp_path, path, part):
    corpus = fill(tmp_path / "c", {"feb.jsonl": ["a", "b"], "2024/feb.jsonl": ["c", "d"]})
    gapindex.build(corpus, path, records=True)
    moved = corpus.rename(tmp_path / "moved")
    with pytest.raises(CorpusError, match="only a part"):
        gapindex.update(moved / part, path)
    assert gapindex.update(moved, path) == gapindex.update(moved / part, path) == Changes()


def test_a_corpus_may_lose_a_file_as_it_moves(tree, path):
    gapindex.build(tree, path)
    (tree / "README.txt").unlink()
    assert gapindex.update(tree.rename("sub"), path) == Changes(deleted=1)


@pytest.mark.parametrize("change", [gapindex.add, gapindex.update])
@pytest.mark.parametrize(
    "spelling",
    ["c/sub/README.txt", "./c//sub/", "c/sub2/../sub", "to_c/sub", "to_sub", "to_sub/../sub", "to_file", "c/alias"],
)
def test_a_part_keeps_its_name_however_its_path_is_spelt(tree, path, change, spelling):
    gapindex.build(tree, path)
    for link, target in {"to_c": "c", "to_sub": "c/sub", "to_file": "c/sub/README.txt", "c/alias": "sub"}.items():
        os.symlink(target, link)
    fill(tree, {"sub/README.txt": "changed"})
    assert change(spelling, path) == Changes(replaced=1)
    assert (found(path, "top"), found(path, "changed")) == (["README.txt"], ["sub/README.txt"])
    (tree / "sub/README.txt").unlink()
    assert gapindex.update(tree, path).deleted == 1


def test_a_part_named_from_inside_the_corpus(tree, path, monkeypatch):
    gapindex.build(tree, path)
    monkeypatch.chdir(tree / "sub")
    assert gapindex.add("README.txt", path) == gapindex.add(".", path) == Changes(replaced=1)
    assert found(path, "top") == ["README.txt"]


def test_a_followed_link_is_a_name_of_its_own(tmp_path, tree, path):
    (tree / "out").symlink_to(fill(tmp_path / "outside", {"README.txt": "far"}))
    (tree / "alias").symlink_to("sub")
    (tree / "sub/up").symlink_to("..")
    gapindex.build(tree, path, follow_links=True)
    before = all_names(path)
    fill(tree, {"out/README.txt": "changed", "sub/README.txt": "changed"})
    assert gapindex.add("c/out/README.txt", path) == Changes(replaced=1)
    assert gapindex.update("c/alias", path) == Changes(replaced=1, problems=1)
    assert (found(path, "changed"), all_names(path)) == (["alias/README.txt", "out/README.txt"], before)


@pytest.mark.parametrize(
    ("part", "name", "why"),
    [
        ("sub/.env", "sub/.env", "hidden"),
        (".private", ".private/README.txt", "hidden"),
        ("drafts/README.txt", "drafts/README.txt", "drafts: include or exclude"),
        ("out/README.txt", "out/README.txt", "out: link"),
    ],
)
def test_a_part_that_the_corpus_leaves_out_is_added_but_not_followed(tmp_path, tree, path, part, name, why):
    (tree / "out").symlink_to(fill(tmp_path / "outside", {"README.txt": ""}))
    gapindex.build(fill(tree, {name: "extra"}), path, exclude="drafts/")
    with pytest.raises(CorpusError, match=why):
        gapindex.update(tree / part, path)
    assert gapindex.add(tree / part, path) == Changes(added=1)
    assert gapindex.update(tree, path).deleted == 0
    assert found(path, "extra") == [name]


@pytest.mark.parametrize("options", [{"records": True}, {"format": "jsonl"}])
@pytest.mark.parametrize(
    ("name", "text"),
    [(".h", "plum words\n"), (".gitconfig", "[plum]\n"), (".note", '"plum\n'), (".settings.json", '{"plum": 1}')],
)
def test_a_hidden_file_without_records_is_added_as_one_document(tmp_path, path, options, name, text):
    corpus = fill(tmp_path / "c", {"a.jsonl": ["a"], name: text})
    gapindex.build(corpus, path, **options)
    assert gapindex.add(corpus / name, path) == Changes(added=1)
    assert (gapindex.update(corpus, path).deleted, found(path, "plum")) == (0, [name])


@pytest.mark.parametrize("records", [False, True])
def test_a_hidden_file_of_records_is_added_as_records(tmp_path, path, records):
    corpus = fill(tmp_path / "c", {"a.txt": "", ".b.jsonl": ["b", "c"], ".cut.jsonl": '{"text": "fig'})
    gapindex.build(corpus, path, records=records)
    gapindex.add(corpus / ".b.jsonl", path)
    assert found(path, "record") == ["b", "c"]
    with pytest.raises(CorpusError, match="line 1"):
        gapindex.add(corpus / ".cut.jsonl", path)


def test_added_records_without_ids_have_their_names_in_the_corpus(months, path):
    fill(months, {"sub/rows.csv": "text\nfig\n"})
    assert gapindex.add(months / "sub/rows.csv", path, records=True) == Changes(added=1)
    assert (gapindex.update(months, path), found(path, "fig")) == (Changes(), ["sub/rows.csv:0"])


def test_a_record_file_among_documents_is_one_unless_records_are_asked_for(tree, path):
    gapindex.build(tree, path)
    fill(tree, {"sub/a.jsonl": ["a"]})
    gapindex.add("c/sub/a.jsonl", path)
    gapindex.add("c/sub/a.jsonl", path, records=True)
    fill(tree, {"sub/a.jsonl": ["a", "b"]})
    assert gapindex.update(tree, path) == Changes(replaced=1)
    assert found(path, "record") == ["a", "sub/a.jsonl"]


def test_a_named_part_is_never_skipped(tree, path):
    gapindex.build(tree, path)
    with pytest.raises(CorpusError, match="sub/blob: binary"):
        gapindex.add(fill(tree, {"sub/blob": bytes(9)}) / "sub/blob", path)


@pytest.fixture
def update_unprivileged():
    """Updates in a process that permissions apply to, and gives the number of documents that it deleted."""
    script = "import sys, gapindex; print(gapindex.update(*sys.argv[1:]).deleted)"
    command = [sys.executable, "-c", script]
    if os.geteuid() == 0:
        command = ["setpriv", "--bounding-set=-dac_override,-dac_read_search", *command]
        if not shutil.which("setpriv") or subprocess.run([*command[:2], "true"]).returncode:
            pytest.skip("root reads everything, and cannot give that up here")
    return lambda *paths: int(subprocess.check_output([*command, *paths]))


def test_update_keeps_what_it_may_not_read(tmp_path, path, update_unprivileged):
    modes = {"shut": 0, "names_only": 0o400, "a.txt": 0, "a.jsonl": 0}
    files = {"shut/in/a.txt": "déjà vu".encode("cp1252"), "names_only/in/a.txt": "", "a.txt": "", "a.jsonl": ["r"]}
    corpus = fill(tmp_path / "c", files | {"shut2.txt": ""})
    gapindex.build(corpus, path, records=True, include=["*.txt", "*.jsonl"])
    fill(corpus, {"a.txt": "changed", "a.jsonl": ["r", "s"]})
    (corpus / "shut2.txt").unlink()
    for name, mode in modes.items():
        (corpus / name).chmod(mode)
    try:
        assert update_unprivileged(corpus, path) == 1
    finally:
        for name in modes:
            (corpus / name).chmod(0o700)
    assert all_names(path) == ["a.txt", "names_only/in/a.txt", "r", "shut/in/a.txt"]
    unreadable = [(name, "unreadable") for name in ("a.jsonl", "a.txt", "names_only/in", "shut")]
    assert reasons(path) == [*unreadable, ("shut/in/a.txt", "encoding")]
    assert gapindex.update(corpus, path) == Changes(added=1, replaced=2)
    assert reasons(path) == [("shut/in/a.txt", "encoding")]


def test_update_keeps_what_is_behind_a_dangling_link_or_half_written(tmp_path, tree, path):
    disk = fill(tmp_path / "disk", {"a.txt": "far", "b.txt": "déjà vu".encode("cp1252")})
    (tree / "mounted").symlink_to(disk)
    (tree / "b.txt").symlink_to(disk / "b.txt")
    fill(tree, {"packed.txt": gzip.compress(b"fig " * 99)})
    gapindex.build(tree, path, follow_links=True, include="*.txt")
    before = all_names(path), reasons(path)
    disk.rename("away")
    fill(tree, {"packed.txt": gzip.compress(b"plum " * 99)[:-9]})
    assert gapindex.update(tree, path) == Changes(problems=3)
    assert (all_names(path), found(path, "fig")) == (before[0], ["packed.txt"])
    os.rename("away", disk)
    fill(tree, {"packed.txt": "plum"})
    assert gapindex.update(tree, path) == Changes(replaced=1)
    assert (all_names(path), reasons(path)) == before
