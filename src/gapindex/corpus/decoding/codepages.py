"""Guesses the legacy code page of a text that is not Unicode.

chardet ranks the code pages, but it does not know which ones are common. For example, it takes "don’t" for the
Macintosh's Central European page. So we prefer Windows-1252 when a text could be Western and is too short to tell.
"""

import codecs
import re
from itertools import islice

_WESTERN = "cp1252"
# chardet knows more code pages than these, but they are so rare that such a guess would usually be wrong.
_LATIN_PAGES = (
    "cp1250",
    _WESTERN,
    "cp1254",
    "cp1257",
    "cp1258",
    "cp850",
    "cp852",
    "iso8859-2",
    "iso8859-13",
    "iso8859-15",
    "mac-roman",
)
_OTHER_PAGES = (
    *("cp1251", "cp855", "cp866", "iso8859-5", "koi8-r", "koi8-u", "mac-cyrillic"),
    *("cp1253", "iso8859-7", "cp1255", "cp1256", "iso8859-6", "cp874"),
    *("cp932", "euc_jis_2004", "gb18030", "big5hkscs", "cp949", "johab"),
)
_SAMPLE_BYTES = 1 << 15
_CONTEXT_BYTES = 200  # We sample this much around each byte outside ASCII, since a long file may have few of them.
_HIGH_RUN = re.compile(rb"[\x80-\xff](?:[\x00-\x7f]{0,%d}+[\x80-\xff])*+" % (2 * _CONTEXT_BYTES))
_WORD = re.compile(rb"(?:[A-Za-z]|[\x80-\xff][0-9@-~]?)++")  # The second byte of a character may look like ASCII.
_WESTERN_SHARE_OF_WORDS = 0.5  # It is low, since a few words are often names from several Western languages.
_FEW = 4  # Foreign words count as few if they make up less than a quarter of the sample.
_AFTER_SMALL_LETTER = re.compile(rb"(?<=[a-z]{2})[\x80-\xff](?=[a-z])")
_CONTROLS = re.compile("[\x80-\x9f]")
# Western text has its accents scattered among ASCII letters, and its signs between words.
_NOT_WESTERN = re.compile(
    r"[\ufffd─-■]|[À-ÿ]{3}|[^\x00-\x7f]{4}|[a-z][À-ÖØ-ÞŠŽŒŸ]|[A-Za-z][¡-¬®-³¶¸-¿÷ƒˆ˜†‡‰‹›‚„]++[A-Za-z]"
)
# These bytes are the capitals of that page, and its small я.
_MAC_CYRILLIC = re.compile(rb"[\x80-\x83\x86-\x8f\x98-\x9f]|[\xe0-\xfe]\xdf")
_WORD_OR_TWO_BYTES = 20
_DOUBLE_BYTE = re.compile(rb"[\x81-\xfe][\x40-\xfe]")
_KANA_PAGES = ("euc_jis_2004", "gb18030")
_FEWEST_KANA = 5


def guess_code_page(data: bytes, western: str = _WESTERN) -> str:
    """Return the likeliest code page that can decode the bytes, or the likeliest of all if none can.

    `western` is the page that Western languages usually have in this kind of text.
    """
    sample = _sample(data)
    share = _western_share(sample, western)
    if share == 0 and _decodes(data, western):
        return western

    import chardet

    if words := _few_words(sample):
        sample = b" ".join(words)
        if 2 * sum(_western_share(word, western) == 1 for word in words) < len(words):
            share = _WESTERN_SHARE_OF_WORDS
    if share < 1:  # A page that puts a capital inside a word is no better than the Western one.
        candidates = [page for page in _LATIN_PAGES if page == western or not _has_inner_capital(sample, page)]
    else:
        candidates = [*_LATIN_PAGES, *_OTHER_PAGES]
    ranking = chardet.detect_all(sample, ignore_threshold=True, compat_names=False, include_encodings=candidates)
    confidence = {each["encoding"]: each["confidence"] for each in ranking if each["encoding"]}
    pages = list(confidence)
    if confidence.get(western, 0) >= share * max(confidence.values(), default=0):
        pages.insert(0, western)
    # These two pages differ in little but their capitals, and the second is far more common.
    if pages[:2] == ["mac-cyrillic", "cp1251"] and not _MAC_CYRILLIC.search(sample):
        del pages[0]
    if pages[:1] == ["big5hkscs"] and _is_rich_in_kana(sample):
        pages[:0] = [page for page in (*pages, *_KANA_PAGES) if page in _KANA_PAGES]
    return next((page for page in pages if _decodes(data, page)), pages[0] if pages else western)


def _is_rich_in_kana(sample: bytes) -> bool:
    """EUC-JP and GBK keep kana where Big5 has common characters, so chardet takes a short text with kana for Big5.

    Real Big5 soon shows a character whose second byte is ASCII, which is rare in GBK and impossible in EUC-JP.
    """
    characters = _DOUBLE_BYTE.findall(sample)
    kana = sum(first in b"\xa4\xa5" and second > 0xA0 for first, second in characters)
    is_like_big5 = any(first > 0xA0 and second < 0x80 for first, second in characters)
    return kana >= _FEWEST_KANA and 3 * kana >= len(characters) and not is_like_big5


def _has_inner_capital(sample: bytes, page: str) -> bool:
    return any(byte.decode(page, "replace").isupper() for byte in set(_AFTER_SMALL_LETTER.findall(sample)))


def _western_share(sample: bytes, western: str) -> float:
    """Return the fraction of the best page's confidence that the Western page needs in order to win.

    It is 1 if the text does not look Western, and it is lower the fewer accents the text has.
    """
    text = sample.decode(western, "replace")
    if _NOT_WESTERN.search(text):
        return 1
    accents = sum(letter.isalpha() for letter in text if not letter.isascii())
    if accents < 3 or (len(sample) <= _WORD_OR_TWO_BYTES and accents < len(sample) - accents + 1):
        return 0
    return 0.7 if accents < 8 else 0.9


def _few_words(sample: bytes) -> list[bytes]:
    """Return the words that have bytes outside ASCII, but only if they are a small part of the sample.

    We then guess from these words alone, so that the English or the markup around them does not decide.
    """
    words = [word for word in _WORD.findall(sample) if not word.isascii()]
    return words if _FEW * len(b" ".join(words)) < len(sample) else []


def _sample(data: bytes) -> bytes:
    """Return the parts of a text that lie around its bytes outside ASCII.

    Where possible, we cut in ASCII or at the end of a line, so that no character is cut in two.
    """
    runs = islice(_HIGH_RUN.finditer(data), _SAMPLE_BYTES // (2 * _CONTEXT_BYTES))
    sample = b"\n".join(data[max(run.start() - _CONTEXT_BYTES, 0) : run.end() + _CONTEXT_BYTES] for run in runs)
    if len(sample) <= _SAMPLE_BYTES:
        return sample
    return sample[: sample.rfind(b"\n", _SAMPLE_BYTES // 2, _SAMPLE_BYTES) + 1 or _SAMPLE_BYTES]


def _decodes(data: bytes, page: str) -> bool:
    try:
        return not _CONTROLS.search(codecs.getincrementaldecoder(page)().decode(data))  # It may end in a cut.
    except UnicodeError:
        return False
