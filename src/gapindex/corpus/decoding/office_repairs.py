"""Changes an office file before anydoc reads it, where anydoc would join words that a reader sees apart."""

import io
import re

from gapindex.corpus.decoding.container import Container
from gapindex.corpus.decoding.xml_text import without_tags

_DELETED_GROUP = re.compile(rb"(?<!\\)\{(?=(?:\\[a-z]++-?\d*+\s*+){0,40}?\\deleted(?![a-z0]))")
_TEXT_BOX = re.compile(rb"(?<!\\)\{\\shptxt(?![a-z])")
_COMMENT = re.compile(rb"(?s)<office(?:ooo)?:annotation[\s>].*?(?:</office(?:ooo)?:annotation>|\Z)")
_NOT_OF_A_COMMENT = re.compile(rb"</?text:span[^<>]*+>|<dc:date>[^<]*+")


def repaired_rtf(data: bytes) -> bytes:
    """Have tracked deletions ignored, and start each text box with a tab."""
    data = _DELETED_GROUP.sub(rb"{\\*\\ignored", data[data.index(b"{") :])
    return _TEXT_BOX.sub(rb"\g<0>\\tab", data)


def split_off_comments(file: Container) -> tuple[bytes, list[str]]:
    """Give an OpenDocument file without its comments, and their texts."""
    import zipfile

    with zipfile.ZipFile(io.BytesIO(file.data)) as package:
        parts = [part for part in package.infolist() if part.filename.endswith((".xml", "mimetype"))]
        file.check_markup_size(sum(part.file_size for part in parts))
        if not (comments := _COMMENT.findall(package.read("content.xml"))):
            return file.data, []
        with zipfile.ZipFile(repaired := io.BytesIO(), "w") as copy:
            for part in parts:
                copy.writestr(part.filename, _COMMENT.sub(b"", package.read(part)))
    texts = (without_tags(_NOT_OF_A_COMMENT.sub(b"", comment)).decode(errors="replace") for comment in comments)
    return repaired.getvalue(), [" ".join(text.split()) for text in texts]
