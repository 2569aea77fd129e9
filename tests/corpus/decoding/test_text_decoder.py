import json

import pytest

RUSSIAN = "Библиотека открыта с утра до вечера, и читатели приходят каждый день."
JAPANESE = "図書館は朝から夕方まで開いています。毎日たくさんの人が本を読みに来ます。"
CHINESE = "图书馆从早到晚都开放，每天都有很多人来这里看书。"
WESTERN = ["café", "naïve café", "El niño comió piña", "it’s “déjà vu” — €6", "hyvää päivää", "São Paulo", "ÉTÉ CRÉÉ"]
LEGACY = [
    *[("cp1252", text) for text in WESTERN],
    ("cp1252", "it’s what they’d say of a 3×4 board " * 30),
    ("cp1250", "Czytelnicy przychodzą każdego dnia, żeby wypożyczyć książki."),
    ("cp1251", "Привет мир"),
    ("cp1251", RUSSIAN),
    ("koi8_r", RUSSIAN),
    ("cp866", RUSSIAN),
    ("cp932", "東京"),
    ("cp932", JAPANESE),
    ("euc_jp", JAPANESE),
    ("iso2022_jp", JAPANESE),
    ("gbk", "明天去图书馆"),
    ("gbk", CHINESE),
    ("big5", "圖書館從早到晚都開放，每天都有很多人來這裡看書。"),
    ("euc_kr", "도서관은 아침부터 저녁까지 열려 있습니다."),
]
WIDE = ["utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]


@pytest.mark.parametrize("encoding", ["utf-8", *WIDE])
@pytest.mark.parametrize("text", ["", "naïve 😀 " + CHINESE])
def test_a_mark_is_no_guess(write, read, encoding, text):
    result = read(write("a", f"\ufeff{text}".encode(encoding)))
    assert (result.texts, result.problems) == ([text], [])


@pytest.mark.parametrize("encoding", WIDE)
@pytest.mark.parametrize("text", ["fig", "naïve café\n" * 1000, RUSSIAN, JAPANESE, CHINESE], ids=range(5))
def test_wide_text_without_a_mark(write, read, encoding, text):
    result = read(write("a", text.encode(encoding)))
    assert (result.texts, result.problems) == ([text], [("a", "guessed", "encoding", encoding)])


@pytest.mark.parametrize(("encoding", "text"), LEGACY, ids=lambda value: value[:12])
def test_legacy_code_pages(write, read, encoding, text):
    result = read(write("a", text.encode(encoding)))
    assert (result.texts, result.reasons) == ([text], [("a", "guessed", "encoding")])
    assert read(write("a.csv", f'id,text\n1,"{text}"\n'.encode(encoding))).texts == [text]


@pytest.mark.parametrize(
    ("content", "text"),
    [
        (b"caf\xc3\xa9 fig\xffplum", "café fig\ufffdplum"),
        (b"caf\xc3\xa9 Zo\xeb", "café Zoë"),
        (b"\x80\x81 " + CHINESE.encode()[:-1], f"\ufffd {CHINESE[:-1]}\ufffd"),
    ],
)
def test_stray_bytes_leave_the_rest_utf8(write, read, content, text):
    result = read(write("a", content))
    assert (result.texts, result.reasons) == ([text], [("a", "repaired", "invalid bytes")])


@pytest.mark.parametrize(
    ("content", "encoding", "text"),
    [
        ("café".encode(), "latin-1", "cafÃ©"),
        ("Ελλάδα".encode("cp1253"), "cp1253", "Ελλάδα"),
        ("fig plum".encode("utf-16-be"), "utf-16", "fig plum"),
        ("東京".encode("utf-16-le"), "UTF16", "東京"),
        ("café".encode("utf-8-sig"), "latin-1", "café"),
    ],
)
def test_a_given_encoding_yields_only_to_a_mark(write, read, content, encoding, text):
    result = read(write("a", content), encoding=encoding)
    assert (result.texts, result.problems) == ([text], [])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp932"])
def test_characters_cut_by_block_ends(write, read, small_blocks, encoding):
    texts = [JAPANESE * (1 + number % 5) for number in range(80)]
    content = json.dumps([{"text": text} for text in texts], ensure_ascii=False)
    result = read(write("a.json", content.encode(encoding)))
    assert result.texts == texts
    assert all(problem.action == "guessed" for problem in result.problems)


def test_a_code_page_that_shows_late(write, read, small_blocks):
    result = read(write("a.csv", ("text\n" + "plain\n" * 2000 + "crème\n" * 50).encode("cp1252")))
    assert result.texts == ["plain"] * 2000 + ["crème"] * 50
    assert result.problems == [("a.csv", "guessed", "encoding", "cp1252")]


def test_an_early_stray_does_not_spoil_later_utf8(write, read, small_blocks):
    assert read(write("a.csv", b"text\nfig \xff\n" + b"plain\n" * 2000 + "crème\n".encode())).texts[-1] == "crème"


@pytest.mark.parametrize(("encoding", "text"), [("iso2022_jp", JAPANESE), ("iso2022_kr", "도서관은 열려 있습니다")])
def test_an_escape_that_comes_late(write, read, small_blocks, encoding, text):
    whole = "text\n" + "plain\n" * 2000 + f"{text * 5}\n" * 9
    document, records = (read(write(name, whole.encode(encoding))) for name in ("a.txt", "a.csv"))
    assert (document.texts, records.texts) == ([whole], whole.splitlines()[1:])
    assert document.reasons + records.reasons == [(name, "guessed", "encoding") for name in ("a.txt", "a.csv")]


def test_a_late_escape_does_not_spoil_utf8(write, read):
    text = "plain\n" * 2000 + "\x1b$B café"
    assert read(write("a", text)).texts == [text]
