import pytest


@pytest.mark.parametrize(
    ("html", "words"),
    [
        ("<title>Fig</title><style>p {}</style><script>var x</script><p class=k>plum</p><!-- no -->", "Fig plum"),
        ("<p>wa<b>ter</b><span>fall</span></p><p>one<br>two</p>three", "waterfall one two three"),
        ("<ul><li>a<li>b</ul><TABLE><TR><TD>c<TD>d</TABLE>e<div>f</div>g", "a b c d e f g"),
        ("caf&eacute; &#x4e66; a&nbsp;b &lt;div&gt;", "café 书 a b <div>"),
        ("<template><p>no</p></template><div hidden>no<script hidden>no</script></div>yes", "yes"),
        ("<body hidden>shown by a script", "shown by a script"),
        ('<head><title/><script src="a.js"/></head><body>xhtml</body>', "xhtml"),
        ("<ruby>東<rp>(<rt>とう<rp>)<rb>京<rt><b>きょ</b>う</ruby>へ", "東京へ とう きょう"),
        (
            "<p><ruby>食<rtc><rt>た</rt>eat</rtc></ruby>べる<p><ruby>a<rt hidden>no</ruby>b<rt>open",
            "食べる ab たeat open",
        ),
        ("", ""),
    ],
)
def test_visible_text(write, read, html, words):
    assert read(write("a.html", html)).texts[0].split() == words.split()


def test_html_is_known_by_its_opening_too(write, read):
    assert read(write("page", "<!DOCTYPE html><p>fig")).texts[0].split() == ["fig"]
    assert read(write("a.xml", "<fig>plum</fig>")).texts == ["<fig>plum</fig>"]


@pytest.mark.parametrize(
    ("declaration", "encoding", "word"),
    [
        ('<meta charset="iso-8859-7">', "iso8859_7", "ναι"),
        ('<meta http-equiv="Content-Type" content="text/html; charset=windows-1250">', "cp1250", "řeč"),
        ('<?xml version="1.0" encoding="KOI8-R"?>', "koi8_r", "мир"),
        ('<!-- <meta charset="koi8-r"> --><meta charset=ISO-8859-1>', "cp1252", "œuf"),
        ('<meta charset="iso-8859-1">', "utf-8", "café"),
        ('<meta charset="utf-16">', "utf-8", "café"),
        ('<meta charset="no-such">', "utf-8", "café"),
    ],
)
def test_declared_encodings(write, read, declaration, encoding, word):
    result = read(write("a.html", f"{declaration}<p>{word}".encode(encoding)))
    assert (result.texts[0].split(), result.problems) == ([word], [])
