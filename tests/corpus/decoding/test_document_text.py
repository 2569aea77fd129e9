import gzip
import json
import re
from email.message import EmailMessage

import pytest


@pytest.fixture(params=["plain", "compressed"])
def words(request, write, read):
    """Plain files are read in bulk, so each kind is tried both ways."""

    def words(name, content):
        content = content.encode() if isinstance(content, str) else content
        path = write(name, content) if request.param == "plain" else write(f"{name}.gz", gzip.compress(content))
        return re.findall(r"\w+", read(path.parent, include=f"/{path.name}").texts[0])

    return words


@pytest.mark.parametrize("name", ["a.eml", "1700000000.host:2,S"])
@pytest.mark.parametrize("transfer", ["base64", "quoted-printable", "8bit"])
@pytest.mark.parametrize("charset", ["utf-8", "koi8-r", "iso-2022-jp"])
def test_mail(words, name, transfer, charset):
    message = EmailMessage()
    message["Received"], message["Subject"] = "by relay", "Thé à " * 20
    message.set_content("река " + "w" * 100, charset=charset, cte=transfer)
    assert words(name, bytes(message)) == ["Thé", "à"] * 20 + ["река", "w" * 100]


def test_the_parts_of_a_mail(write, read):
    inner, message = EmailMessage(), EmailMessage()
    inner["Subject"] = "forwarded"
    inner.set_content("quince")
    message["From"] = "Zoë <z>"
    message.set_content("see the page")
    message.add_alternative("<style>x</style>p&ecirc;<b>che</b>", subtype="html", cte="base64")
    message.add_attachment(bytes(300), "image", "png", filename="crème")
    message.add_attachment(inner)
    result = read(write("a", bytes(message)))
    assert re.findall(r"\w+", result.texts[0]) == ["Zoë", "z", "pêche", "crème", "forwarded", "quince"]
    assert result.problems == [("a", "skipped", "attachment", "crème")]


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("a.eml", b"Subject: cr\xe8me\nContent-Type: text/plain; charset=no-such\n\np\xeache", "crème pêche"),
        ("a.eml", "Subject: =?utf-8?b?!?= =?x?q?a?=\nContent-Type: multipart/mixed\n\npear", "a pear"),
        ("notes", "Subject: pears\nTags: fruit\n\na=20b", "Subject pears Tags fruit a 20b"),
        ("a.xml", "<a>p&#234;che &#xE9;t&eacute; &lt;&own;<![CDATA[&amp;]]></a>", "a pêche été own CDATA amp a"),
        ("feed", '\n<?xml version="1.0"?><a>&#233;</a>', "xml version 1 0 a é a"),
        ("a.json", json.dumps({"k": "é\npear\t𠀀 a\\nb"}), "k é pear 𠀀 a nb"),
        ("log", json.dumps([{"k": "é\npear"}])[:-3], "k é pear"),
        ("a.tex", r"{\bf \textit{a}}", "bf textit a"),
        ("page", "<!-- kept -->\n<!-- twice -->\n<HTML lang=x><script>a</script>p&ecirc;che", "pêche"),
        ("a.asp", "\r\n\r\n<!doctype html><p>pear", "pear"),
        ("a.md", "<!-- note -->\n<b>pear</b>", "note b pear b"),
    ],
)
def test_escaped_text(words, name, content, expected):
    assert words(name, content) == expected.split()


def test_endless_parameters_are_not_parsed(write, read):
    result = read(write("a.eml", "Content-Type: text/plain" + ';"a;' * 300_000 + "\n\npear"))
    assert (result.texts[0][-4:], result.reasons) == ("pear", [("a.eml", "repaired", "broken mail")])


def test_a_notebook(words):
    outputs = [
        {"output_type": "stream", "text": ["é\n", "pear"]},
        {"output_type": "display_data", "data": {"image/png": "QUJD", "text/html": "<i>quince</i>", "text/plain": "x"}},
        {"output_type": "error", "traceback": ["\x1b[0;31mKeyError\x1b[0m", "sloe"]},
    ]
    cells = [{"source": ["a\n", "b"], "outputs": outputs}, {"source": "![c](data:image/png;base64,QUJD)"}]
    assert words("a.ipynb", json.dumps({"cells": cells})) == ["a", "b", "é", "pear", "quince", "KeyError", "sloe", "c"]
    assert words("b.ipynb", '{"cells": [{"source": "a\\nb') == ["cells", "source", "a", "b"]
