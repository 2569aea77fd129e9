import json

from exchange.witness import LISTS, assert_holds, write

import gapindex


def test_ciff_to_pisa_and_back(command, tmp_path):
    write(tmp_path, "ciff")
    status, out, errors = command("import in.ciff idx")
    assert (status, errors) == (0, "") and out.startswith("3 documents, 4 terms, 7 postings")
    assert command("search idx a-b") == (0, "zwölf\n", "")
    assert command("export idx out") == (0, "", "")
    facts = json.loads(command("import out.docs idx --overwrite --codec adaptive --json")[1])
    assert (facts["codec"], facts["detail"], facts["text"]["kind"]) == ("adaptive", "freqs", "verbatim")
    assert command("export idx back --format ciff")[0] == 0
    assert_holds(tmp_path / "back", "ciff")


def test_what_was_left_out_is_told(command, tmp_path):
    write(tmp_path, "ciff", LISTS | {"ü": []})
    assert command("import in.ciff idx")[::2] == (0, "gapindex: in.ciff: empty lists (1 left out)\n")


def test_a_mistake_gets_one_line(command, tmp_path):
    (tmp_path / "cut.ciff").write_bytes(write(tmp_path, "ciff").read_bytes()[:-1])
    gapindex.build(["a b"], tmp_path / "plain")
    for line, why in {
        "import cut.ciff idx": "document record 3 of 3",
        "import absent idx": "absent.docs: No such file",
        "export absent out.ciff": "there is no index",
        "export plain out.ciff": "--unit-frequencies",
        "export plain in.ciff --unit-frequencies": "--overwrite",
    }.items():
        status, out, errors = command(line)
        assert (status, out, errors.count("\n")) == (2, "", 1) and why in errors
    assert sorted(path.name for path in tmp_path.iterdir()) == ["cut.ciff", "in.ciff", "plain"]
    assert command("export plain out.ciff --unit-frequencies") == (0, "", "")
