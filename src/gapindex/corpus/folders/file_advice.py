"""Looks at the first files of a corpus, and suggests an option if the user seems to have forgotten one."""

import re
from collections import Counter
from collections.abc import Iterable

from gapindex.corpus.decoding.compression import format_suffix
from gapindex.corpus.decoding.extraction import built_in_extractor
from gapindex.corpus.decoding.mail_files import opens_as_mailbox, separators_in
from gapindex.corpus.decoding.office_text import RTF_OPENING
from gapindex.corpus.decoding.sniffing import HEAD_BYTES, is_binary, is_pdf
from gapindex.corpus.read_options import ReadOptions
from gapindex.corpus.records.record_formats import format_by_name
from gapindex.corpus.records.reference_records import reference_format
from gapindex.corpus.records.trec_records import TREC_OPENING

SAMPLE_FILES = 64
SAMPLE_BYTES = 1 << 18  # This much of each file is looked at.

_ENOUGH_DOCUMENTS = 8  # We stop looking once ordinary files outnumber the others by this many.
_ABOUT_THE_DATA = re.compile(
    r"(?i)(?:^|/)(?:(?:readme|licen[cs]e|copying|notice|citation|changelog|_success|(?:md5|sha\d+)sums?)"
    r"(?:\.(?:md|txt|rst|cff))?|(?:dataset_infos?|dataset_dict|state)\.json)$"
)
_JSON_LINES = re.compile(rb'\s*+\{\s*+"[^\n]*\}[ \t\r]*+\n\s*+\{\s*+"')
_JSON_ARRAY = re.compile(rb'\s*+(?:\{\s*+"[^"]*+"\s*+:\s*+)?\[\s*+\{')
_RECORDS = "was read as one document, or skipped: `records=True` makes a document of each record"
_FORMAT = "was read as one document: `format={!r}` makes a document of each record"
_EXTRACT = "was skipped as binary: `extract=True` reads the text of PDF and office files"


def is_about_the_data(name: str) -> bool:
    """Say whether this is a file such as a README, which comes with a dataset but holds none of its records."""
    return _ABOUT_THE_DATA.search(name) is not None


def advice_on_files(heads: Iterable[tuple[str, bytes]], options: ReadOptions) -> str | None:
    """Return a warning if at least half of these files need the same option.

    `heads` has the names and first bytes of files that were not read as records.
    """
    remedies: Counter[str | None] = Counter()
    examples: dict[str | None, str] = {}
    for name, head in heads:
        if not is_about_the_data(name):
            remedies[remedy := _remedy(name, head.removeprefix(b"\xef\xbb\xbf"), options)] += 1
            examples.setdefault(remedy, name)
            if 2 * remedies[None] - remedies.total() >= _ENOUGH_DOCUMENTS:
                break
    for remedy, count in remedies.most_common():
        if remedy and 2 * count >= remedies.total():
            return f"{examples[remedy]}{', like other files,' * (count > 1)} {remedy}"
    return None


def _remedy(name: str, head: bytes, options: ReadOptions) -> str | None:
    # A suffix alone proves nothing: .dot and .pot are also those of Graphviz and gettext.
    is_skipped = is_binary(head[:HEAD_BYTES]) or is_pdf(name, head[:HEAD_BYTES]) or RTF_OPENING.match(head)
    if not options.extract and is_skipped and built_in_extractor(name, head):
        return _EXTRACT
    if options.format:
        return None
    if format_by_name(name):
        holds_several = format_suffix(name) != ".json" or _JSON_LINES.match(head) or _JSON_ARRAY.match(head)
        return _RECORDS if holds_several and not options.records else None
    if _JSON_LINES.match(head):
        return _FORMAT.format("jsonl")
    if TREC_OPENING.match(head) and re.search(rb"(?i)<DOCNO>|<DOC\s+id=", head):
        return _FORMAT.format("trec")
    if found := reference_format(head):
        return _FORMAT.format(found)
    if opens_as_mailbox(head) and (format_suffix(name) == ".mbox" or len([*separators_in(head)]) > 1):
        return _FORMAT.format("mbox")
    return None
