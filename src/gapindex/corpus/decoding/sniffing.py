"""Tells from a file's first bytes whether it is binary or text, and which form of Unicode a text is in."""

import codecs
import re

from gapindex.corpus.decoding.compression import format_suffix
from gapindex.corpus.decoding.mail_files import is_mime

HEAD_BYTES = 8192

# UTF-32 must come first, because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
WIDE = ("utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
# ISO 2022 uses only seven bits, so it would pass for UTF-8. These escapes give it away.
ESCAPES = {b"\x1b$B": "iso2022_jp_ext", b"\x1b$@": "iso2022_jp_ext", b"\x1b$)C": "iso2022_kr"}

_CONTROLS = bytes([*range(0x01, 0x07), *range(0x0E, 0x1A), *range(0x1C, 0x20)])
_PADDING = re.compile(rb"\0{16,}|(?<=\n)\0{2,}|\0+\Z")
_SURE_TEXT_BYTES = 32  # A shorter piece of a binary file may have no control bytes just by chance.
_SEPARATORS = re.compile("[ \n、。，]")
PDF_OPENING = re.compile(rb"(?:\xef\xbb\xbf)?\s*+%PDF-")
_LATE_PDF_OPENING = re.compile(rb"[^\0]{1,1024}?%PDF-\d\.\d\s++(?:%[^\r\n]*+\s++)*+\d++ \d++ obj")
_HIGH_RUNS = re.compile(rb"[\x80-\xff]+")


def marked_encoding(head: bytes) -> tuple[str | None, int]:
    """Return the encoding that a byte-order mark names, and the length of the mark."""
    return next(((encoding, len(mark)) for mark, encoding in _MARKS.items() if head.startswith(mark)), (None, 0))


def is_pdf(name: str, head: bytes) -> bool:
    """Say whether a file is a PDF.

    A server or a mail program may leave bytes before the signature, so it need not come first. But a text or an archive
    may also contain the signature, so a late one needs more evidence.
    """
    if b"%PDF-" not in head:
        return False
    if PDF_OPENING.match(head) or format_suffix(name) == ".pdf":
        return True
    return _LATE_PDF_OPENING.match(head) is not None and not mostly_utf8(head) and not is_mime(head)


def wide_encoding(head: bytes) -> str | None:
    """Recognise UTF-16 or UTF-32 that has no byte-order mark."""
    nuls = head.count(0)
    if 4 * nuls < len(head) and not _count_controls(head) and (not nuls or mostly_utf8(head)):
        return None  # We rule out 8-bit text first, because any two ASCII letters are a Chinese character in UTF-16.
    best = max(WIDE, key=lambda encoding: _evidence(head, encoding))
    return best if _evidence(head, best) else None


def _count_controls(head: bytes) -> int:
    return len(head) - len(head.translate(None, _CONTROLS))


def _evidence(head: bytes, encoding: str) -> int:
    """Count the ASCII characters and separators that this encoding finds. Return 0 if the result is not like text."""
    try:
        text = codecs.getincrementaldecoder(encoding)().decode(head, final=len(head) < HEAD_BYTES)
    except UnicodeDecodeError:
        return 0
    if "\0" in text or 50 * sum(not letter.isprintable() for letter in "".join(text.split())) > len(text):
        return 0
    plain, separators = len(text.encode("ascii", "ignore")), len(_SEPARATORS.findall(text))
    return plain + separators if 2 * plain > len(text) > 1 or 100 * separators > len(text) > 3 else 0


def is_binary(head: bytes) -> bool:
    """Say whether a file is binary, from its first bytes. The caller has already ruled out UTF-16 and UTF-32."""
    if 0 in head and _is_padded_text(head):
        return False
    if 0 in head:  # A text has at most a stray NUL here and there.
        stray = 40 * head.count(0) < len(head) and head[0] != 0 and b"\0\0" not in head and b"\n" in head
        return not (stray and not _count_controls(head) and mostly_utf8(head))
    return 25 * _count_controls(head) > len(head) and not mostly_utf8(head)


def _is_padded_text(head: bytes) -> bool:
    """Say whether this is text with blocks of NULs, such as a crash leaves in a log.

    Binary formats have such blocks too, but they also have short runs of NULs.
    """
    text = _PADDING.sub(b"", head)
    if 0 in text or _count_controls(text) or not (b"\n" in text or b" " in text):
        return False
    return len(text) >= _SURE_TEXT_BYTES or mostly_utf8(text)


def mostly_utf8(data: bytes) -> bool:
    """Tell UTF-8 with a few stray bytes from a legacy code page, whose bytes are valid UTF-8 only by chance."""
    # A long piece may end inside a character.
    valid, used = codecs.utf_8_decode(data, "ignore", len(data) < HEAD_BYTES)
    bad = used - len(valid.encode())
    if len(valid) - len(valid.encode("ascii", "ignore")) >= 2 * bad:
        return True
    # A whole run of high bytes is seldom valid by chance, so each character in such a run outweighs four strays.
    runs = (run.decode(errors="replace") for run in _HIGH_RUNS.findall(data))
    return 4 * sum(len(run) for run in runs if "\ufffd" not in run) >= bad
