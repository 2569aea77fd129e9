import io
import zipfile

import pytest

import gapindex


def pdf(*pages):
    kids = " ".join(f"{4 + 2 * number} 0 R" for number in range(len(pages)))
    objects = [
        "<</Type/Catalog/Pages 2 0 R>>",
        f"<</Type/Pages/Kids[{kids}]/Count {len(pages)}>>",
        "<</Type/Font/Subtype/Type1/BaseFont/Helvetica/Encoding/WinAnsiEncoding>>",
    ]
    for text in pages:
        stream = "BT /F 12 Tf 14 TL 20 200 Td " + "".join(f"({line}) Tj T* " for line in text.splitlines()) + "ET"
        page = f"/Parent 2 0 R/MediaBox[0 0 300 300]/Resources<</Font<</F 3 0 R>>>>/Contents {len(objects) + 2} 0 R"
        objects += [f"<</Type/Page{page}>>", f"<</Length {len(stream)}>>\nstream\n{stream}\nendstream"]
    body = "".join(f"{number} 0 obj\n{each}\nendobj\n" for number, each in enumerate(objects, 1))
    return f"%PDF-1.4\n{body}trailer<</Root 1 0 R>>\n%%EOF".encode("cp1252")


def docx(**parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, xml in parts.items():
            archive.writestr(f"word/{name}.xml", xml)
    return content.getvalue()


def test_pdf_and_word(write, read, tmp_path):
    runs = "<w:p><w:t>pê</w:t><w:delText>old</w:delText><w:t>che</w:t><w:tab/><w:t>sloe</w:t></w:p>"
    write("a.docx", docx(footnotes="<w:p><w:t>note</w:t></w:p>", document=runs, styles="<w:t>no</w:t>"))
    write("b", pdf("pêche water-\nmelon", "quince"))
    write("c.pdf", pdf(""))
    write("d.pdf", b"%PDF-1.7 and no more")
    write("e.docx", docx(document='<!DOCTYPE a [<!ENTITY b "c">]><w:t>&b;</w:t>'))
    write("f.bin", bytes(9))
    result = read(tmp_path, extract=True)
    assert [text.split() for text in result.texts] == [["pêche", "sloe", "note"], ["pêche", "watermelon", "quince"]]
    assert [row.reason for row in result.problems] == ["no text", "extraction failed", "extraction failed", "binary"]


def test_the_limit_holds_for_the_text(write, read, tmp_path):
    write("a.docx", docx(document=f"<w:t>{'a' * 5000}</w:t>"))
    assert read(tmp_path, extract=True, max_document_bytes=1000).reasons == [("a.docx", "skipped", "too large")]


def test_many_threads(write, tmp_path, path, monkeypatch):
    monkeypatch.setattr("gapindex.corpus.folders.disk_source.FILES_BYTES", 1)
    for number in range(40):
        write(f"papers/{number}.pdf", pdf(f"pear n{number}"))
    assert gapindex.build(tmp_path / "papers", path, extract=True, threads=4).count("pear") == 40


def test_a_folder_of_papers_asks_for_it(write, tmp_path, path):
    paper = write("papers/a.pdf", pdf("pear"))
    with pytest.warns(gapindex.GapindexWarning, match="no document was indexed.*`extract=True`"):
        gapindex.build(tmp_path / "papers", path)
    with pytest.raises(gapindex.CorpusError, match="`extract=True`"):
        gapindex.build(paper, path, overwrite=True)


def test_the_users_own_function(write, tmp_path, path):
    def convert(name, data):
        return {"a.x": data[2:].decode(), "b.x": None, "c.x": 7}[name]

    for name in "abcd":
        write(f"in/{name}.x", b"\0\0pear")
    write("in/e.txt", "sloe")
    index = gapindex.build(tmp_path / "in", path, extract=convert)
    assert (index.names(index.search("pear OR sloe")), index.info()["reading"]["extract"]) == (
        ["a.x", "e.txt"],
        "custom",
    )
    assert index.problems()["reason"].to_pylist() == ["binary", "extraction failed", "extraction failed"]
    write("in/a.x", b"\0\0quince")
    with pytest.raises(ValueError, match="pass it again"):
        gapindex.update(tmp_path / "in", path)
    assert gapindex.update(tmp_path / "in", path, extract=convert).replaced == 1
