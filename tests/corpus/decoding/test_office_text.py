"""LibreOffice 7.4 wrote the samples, from one letter, one spreadsheet and one talk."""

import re
import sys
import zipfile
from email.message import EmailMessage
from pathlib import Path

import pytest

from gapindex import CorpusError

SAMPLES = Path(__file__).parents[1] / "samples"
LETTER = (
    "Orchard letter Un café crème чай and water for the medlars upper lower right apricot damson quince jelly The end "
    "Rainfall only"
)
HARVEST = "Autumn quince jelly 120 360 Winter café crème чай"
WORDS = {
    **dict.fromkeys(["letter.doc", "letter.odt", "letter.rtf"], LETTER),
    "letter.epub": "Unknown Title " + LETTER.replace("water", "water 1").replace("Rainfall", "1 Rainfall"),
    **dict.fromkeys(["harvest.ods", "harvest.xls", "harvest.xlsx"], HARVEST),
    **dict.fromkeys(["talk.odp", "talk.ppt.xz", "talk.pptx"], "quince jelly and water Speak slowly café crème чай"),
}
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
HINT = "`extract=True` reads its text"


def words(text):
    return " ".join(re.findall(r"\w+", text))


def mail_with(*attachments):
    mail = EmailMessage()
    mail["From"] = "orchard"
    mail.set_content("Attached")
    for content, kind, name in attachments:
        mail.add_attachment(content, *kind.split("/"), filename=name)
    return mail.as_bytes()


@pytest.mark.parametrize("name", WORDS)
def test_every_word_is_read_in_order(read, name):
    result = read(SAMPLES / name, extract=True)
    assert (result.names, words(result.texts[0]), result.problems) == ([name], WORDS[name], [])


@pytest.mark.parametrize("name", WORDS)
def test_without_the_option_a_problem_names_it(write, read, tmp_path, name):
    file = write(name, (SAMPLES / name).read_bytes())
    assert read(tmp_path).problems == [(name, "skipped", "binary", HINT)]
    with pytest.raises(CorpusError, match="extract=True"):
        read(file)


@pytest.mark.parametrize(
    ("sample", "name"),
    [("letter.rtf", "a.doc"), ("letter.rtf", "a"), ("letter.doc", "a.docx"), ("harvest.xlsx", "A.XLS")],
)
def test_the_content_decides_the_format(write, read, sample, name):
    assert words(read(write(name, (SAMPLES / sample).read_bytes()), extract=True).texts[0]) == WORDS[sample]


def test_rtf_has_no_control_words(write, read):
    rtf = "\ufeff\n" + r"{\rtf1\ansi\ansicpg1251{\fonttbl{\f0 Arial;}}\f0 \'f7\'e0\'e9 caf\u233? wa{\b ter}\par}"
    assert words(read(write("a.rtf", rtf), extract=True).texts[0]) == "чай café water"


def test_rtf_with_a_tracked_deletion_and_a_text_box(write, read):
    rtf = r"{\rtf1 ripe {\fcs0 \deleted\revauthdel1 fig}{\deleted0 plum}{\shp{\*\shpinst{\shptxt\s25 sloe\par}}} gin}"
    assert words(read(write("a.rtf", rtf), extract=True).texts[0]) == "ripe plum sloe gin"


@pytest.mark.parametrize("name", ["letter.odt", "harvest.ods", "talk.odp"])
def test_a_comment_comes_after_the_text(write, read, name):
    comment = (
        b"<office:annotation><dc:creator>Editor</dc:creator><dc:date>2024-03-05T10:30:00</dc:date>"
        b"<text:p>too <text:span>sw</text:span>eet</text:p><text:p>again</text:p></office:annotation>"
    )
    with zipfile.ZipFile(SAMPLES / name) as sample, zipfile.ZipFile(file := write(name), "w") as copy:
        for part in sample.namelist():
            copy.writestr(part, sample.read(part).replace(b"jelly", comment + b"jelly"))
    assert words(read(file, extract=True).texts[0]) == f"{WORDS[name]} Editor too sweet again"


def test_a_row_of_a_table_is_a_line(read):
    assert "quince\tjelly\t120\t360" in read(SAMPLES / "harvest.xlsx", extract=True).texts[0].splitlines()


def test_a_damaged_or_large_file_is_a_problem(write, read, tmp_path):
    write("cut.xlsx", (SAMPLES / "harvest.xlsx").read_bytes()[:3000])
    write("long.rtf", r"{\rtf1\ansi\ansicpg1251 " + "я" * 1500 + "}")
    assert read(tmp_path, extract=True, max_document_bytes=3100).reasons == [
        ("cut.xlsx", "skipped", "extraction failed"),
        ("long.rtf", "skipped", "too large"),
    ]


def test_word_files_do_not_need_anydoc(write, read, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "anydoc", None)
    for name in ("altchunk.docx", "letter.odt"):
        write(name, (SAMPLES / name).read_bytes())
    result = read(tmp_path, extract=True)
    assert (result.names, "`extract` extra" in result.problems[0].detail) == (["altchunk.docx"], True)


@pytest.mark.parametrize(
    ("sample", "kind", "name"),
    [
        ("harvest.xlsx", XLSX, "crop.xlsx"),
        ("harvest.xlsx", XLSX, None),
        ("harvest.xls", "application/octet-stream", "crop.xls"),
        ("letter.rtf", "text/rtf", None),
    ],
)
def test_an_attachment_is_part_of_its_mail(write, read, sample, kind, name):
    mail = mail_with(((SAMPLES / sample).read_bytes(), kind, name))
    expected = words(f"orchard Attached {name or ''} {WORDS[sample]}")
    mailbox = write("inbox", b"From a Tue Feb  6 10:00:00 2001\n" + mail)
    for result in read(write("a.eml", mail), extract=True), read(mailbox, extract=True, format="mbox"):
        assert (words(result.texts[0]), result.problems) == (expected, [])
    assert read(write("a.eml", mail)).problems == [("a.eml", "skipped", "attachment", f"{name or kind} ({HINT})")]


def test_a_mail_outlives_the_attachments_that_cannot_be_read(write, read):
    mail = mail_with(
        (b"PK\3\4", XLSX, "cut.xlsx"),
        (b"\x89PNG", "image/png", "a.png"),
        ((SAMPLES / "filled-form.pdf").read_bytes(), "application/pdf", "form.pdf"),
        ((SAMPLES / "three-column-header.docx").read_bytes(), "application/octet-stream", "draft.docx"),
    )
    result = read(write("a.eml", mail), extract=True)
    assert {"attached", "quince", "confidential"} <= set(words(result.texts[0].lower()).split())
    assert result.reasons == [("a.eml", "skipped", "attachment")] * 2
    assert [problem.detail[:27] for problem in result.problems] == ["cut.xlsx (extraction failed", "a.png"]
