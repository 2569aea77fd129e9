import io
import os
import signal
import threading
import zipfile

import pytest

import gapindex
from gapindex.corpus import ReadOptions
from gapindex.corpus.decoding.extraction import extracted_text


def pdf(*pages, catalog="", annotations="", more=()):
    """The objects in `more` are numbered from 100."""
    kids = " ".join(f"{4 + 2 * number} 0 R" for number in range(len(pages)))
    objects = [
        f"<</Type/Catalog/Pages 2 0 R{catalog}>>",
        f"<</Type/Pages/Kids[{kids}]/Count {len(pages)}>>",
        "<</Type/Font/Subtype/Type1/BaseFont/Helvetica/Encoding/WinAnsiEncoding>>",
    ]
    for text in pages:
        stream = "BT /F 12 Tf 14 TL 20 200 Td " + "".join(f"({line}) Tj T* " for line in text.splitlines()) + "ET"
        page = f"/Parent 2 0 R/MediaBox[0 0 300 300]/Resources<</Font<</F 3 0 R>>>>/Contents {len(objects) + 2} 0 R"
        objects += [
            f"<</Type/Page{page}/Annots[{annotations}]>>",
            f"<</Length {len(stream)}>>\nstream\n{stream}\nendstream",
        ]
    body = "".join(
        f"{number} 0 obj\n{each}\nendobj\n" for number, each in [*enumerate(objects, 1), *enumerate(more, 100)]
    )
    return f"%PDF-1.4\n{body}trailer<</Root 1 0 R>>\n%%EOF".encode("cp1252")


def docx(files=(), **parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in dict(files).items():
            archive.writestr(name, data)
        for name, xml in parts.items():
            archive.writestr(f"word/{name}.xml", xml)
    return content.getvalue()


def test_pdf_and_word(write, read, tmp_path):
    runs = "<w:p><w:t>pê</w:t><w:delText>old</w:delText><w:t>che</w:t><w:tab/><w:t>sloe</w:t></w:p>"
    write("a.docx", docx(footnotes="<w:p><w:t>note</w:t></w:p>", document=runs, styles="<w:t>no</w:t>"))
    write("b", pdf("pêche water-\nmelon", "watermelon"))
    write("c.pdf", pdf(""))
    write("d.pdf", b"%PDF-1.7 and no more")
    write("e.docx", docx(document='<!DOCTYPE a [<!ENTITY b "c">]><w:t>&b;</w:t>'))
    write("f.bin", bytes(9))
    result = read(tmp_path, extract=True)
    assert [text.split() for text in result.texts] == [["pêche", "sloe", "note"], ["pêche", "watermelon", "watermelon"]]
    assert [row.reason for row in result.problems] == ["no text", "extraction failed", "extraction failed", "binary"]


@pytest.fixture
def words(write, read):
    def words(name, content):
        return " ".join(read(write(f"in/{name}", content).parent, extract=True).texts[0].split())

    return words


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("inter-\nnational", "international inter-national"),
        ("inter-\nnational International", "international International"),
        ("a well-\nknown Well-known", "a well-known Well-known"),
        ("well, known, well-\nknown", "well, known, well-known wellknown"),
        ("anti-\nEuropean", "anti-European antiEuropean"),
        ("COVID-\n19 pages 10-\n12", "COVID-19 pages 10-12"),
        ("don´t a^b `fig` x~y H2O 10th", "don´t a^b `fig` x~y H2O 10th"),
        ("leaves) Tj /F 8 Tf 4 Ts (12) Tj /F 12 Tf 0 Ts ( per m) Tj /F 8 Tf 4 Ts (2", "leaves 12 per m2"),
    ],
)
def test_hyphens_accents_and_note_numbers(words, text, expected):
    assert words("a.pdf", pdf(text)) == expected


@pytest.mark.parametrize(
    ("name", "before"),
    [
        ("a.pdf", b"junk\n"),
        ("a.pdf", b"junk " * 600),
        ("a", b"\r\n"),
        ("a", b"\xef\xbb\xbf"),
        ("a", b"HTTP/1.1 200 \xff\n\n"),
    ],
    ids=range(5),
)
def test_bytes_before_a_pdf(words, read, tmp_path, name, before):
    assert words(name, before + pdf("quince")) == "quince"
    assert read(tmp_path / "in").reasons == [(name, "skipped", "binary")]


def test_a_text_that_quotes_a_pdf_is_text(words):
    assert words("a.md", "Voilà:\n".encode() + pdf("quince")).startswith("Voilà: %PDF-1.4")


def test_fields_comments_and_attachments(write, read):
    widget = "/Type/Annot/Subtype/Widget/Rect[0 0 9 9]"
    more = [
        f"<<{widget}/Parent 106 0 R>>",
        f"<<{widget}/FT/Ch/Ff 131072/T(b)/Opt[[(1)(fig)][(2)(plum)]]/V(2)>>",
        f"<<{widget}/FT/Tx/Ff 8192/T(c)/V(secret)>>",
        f"<<{widget}/FT/Btn/T(d)/V/Off>>",
        "<</Type/Annot/Subtype/FreeText/Rect[0 0 9 9]/Contents(typed)>>",
        "<</Type/Annot/Subtype/Text/Rect[0 0 9 9]/Contents(note)>>",
        "<</FT/Tx/T(a)/V<FEFF0430043904320430>/Kids[100 0 R]>>",
    ]
    catalog = (
        "/AcroForm<</Fields[106 0 R 101 0 R 102 0 R 103 0 R]>>/Names<</EmbeddedFiles<</Names[(x.csv)<</F(x.csv)>>]>>>>"
    )
    annotations = " ".join(f"{number} 0 R" for number in range(100, 106))
    result = read(write("a.pdf", pdf("page", catalog=catalog, annotations=annotations, more=more)), extract=True)
    assert result.texts[0].split() == ["page", "айва", "plum", "typed", "note"]
    assert result.problems == [("a.pdf", "skipped", "attachment", "x.csv")]


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_fork_while_another_thread_reads_a_pdf(write, monkeypatch):
    import pypdfium2

    def text():
        return extracted_text(pdf("quince"), "a.pdf", ReadOptions(extract=True), [], None)

    def open_slowly(data):
        inside.set()
        forked.wait(0.3)
        return open_document(data)

    inside, forked, open_document = threading.Event(), threading.Event(), pypdfium2.PdfDocument
    monkeypatch.setattr(pypdfium2, "PdfDocument", open_slowly)
    reader = threading.Thread(target=text)
    reader.start()
    inside.wait()
    child = os.fork()
    forked.set()
    if not child:
        try:
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
            signal.alarm(10)
            os._exit(text() != b"quince")
        finally:
            os._exit(2)
    reader.join()
    assert (os.waitpid(child, 0)[1], text()) == (0, b"quince")


@pytest.mark.parametrize(
    ("runs", "expected"),
    [
        (
            '<w:t>TNF</w:t><w:sym w:font="Symbol" w:char="F061"/><w:sym w:font="Symbol" w:char="F0B1"/><w:t>2</w:t>',
            "TNFα 2",
        ),
        (
            '<w:t>a</w:t><w:sym w:font="Wingdings" w:char="004A"/><w:t>b</w:t><w:sym w:char="?"/><w:sym w:char="E9"/>',
            "a b é",
        ),
        ('<w:r><w:rFonts w:ascii="Symbol"/><w:t>m\uf062</w:t></w:r><w:r><w:t>m</w:t></w:r>', "μβm"),
        (
            "<w:ruby><w:rt><w:t>た</w:t></w:rt><w:rubyBase><w:t>食</w:t></w:rubyBase></w:ruby><w:t>べる</w:t>",
            "食べる た",
        ),
        ("<w:t>wa</w:t><w:del><w:tab/></w:del><w:t>ter</w:t>", "water"),
    ],
    ids=range(5),
)
def test_symbols_and_ruby_in_word(words, runs, expected):
    assert words("a.docx", docx(document=f"<w:p>{runs}</w:p>")) == expected


def links(**targets):
    return "<R>" + "".join(f'<L Type="x/{kind}" Target="{target}"/>' for kind, target in targets.items()) + "</R>"


def test_parts_are_found_through_their_relationships(words):
    files = {
        "_rels/.rels": links(officeDocument="/Text/main%20part.xml"),
        "text/main part.xml": "<w:t>main</w:t>",
        "text/_rels/main part.xml.rels": links(header="../top.xml", diagramData="d.xml", styles="s.xml", footer="gone"),
        "top.xml": "<w:t>top</w:t>",
        "_rels/top.xml.rels": links(header="top.xml"),
        "text/d.xml": "<a:t>diagram</a:t>",
        "text/s.xml": "<w:t>no</w:t>",
    }
    assert words("a.docx", docx(files, document="<w:t>stale</w:t>")) == "main top diagram"


def with_chunk(chunk, kind=""):
    types = f'<T><Default Extension="dat" ContentType="{kind}"/></T>'
    files = {"[Content_Types].xml": types, "word/_rels/document.xml.rels": links(aFChunk="c.dat"), "word/c.dat": chunk}
    return docx(files, document="<w:t>cover</w:t>")


@pytest.mark.parametrize(
    ("chunk", "kind"),
    [
        ("<b>pê</b>che".encode("utf-16"), "text/html"),
        ("Content-Type: text/html\nContent-Transfer-Encoding: quoted-printable\n\n<p>p=C3=AAche", "message/rfc822"),
        ("pêche", "text/plain"),
        ('<?xml version="1.0"?><w:wordDocument a="b"><w:t>pêche</w:t></w:wordDocument>', "application/xml"),
        (docx(document="<w:t>pêche</w:t>"), ""),
        (r"{\rtf1\ansi p\'eache}", ""),
    ],
    ids=["page", "mail", "text", "xml", "word", "rtf"],
)
def test_a_file_inside_a_word_file(words, chunk, kind):
    assert words("a.docx", with_chunk(chunk, kind)) == "cover pêche"


def test_an_inner_file_that_cannot_be_read(write, read):
    result = read(write("a.docx", with_chunk(bytes(9))), extract=True)
    assert (result.texts[0].split(), result.problems) == (
        ["cover"],
        [("a.docx", "skipped", "attachment", "word/c.dat")],
    )


def test_the_limit_holds_for_inner_files(write, read, tmp_path):
    write("a.docx", with_chunk(with_chunk(b" " * (1 << 25))))
    assert read(tmp_path, extract=True, max_document_bytes=1 << 20).reasons == [("a.docx", "skipped", "too large")]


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
