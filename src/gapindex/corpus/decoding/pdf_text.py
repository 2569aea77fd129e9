"""Reads the text of a PDF file through PDFium: its pages, and the fields and comments on them."""

import ctypes
import logging  # noqa: F401  Importing pypdfium2 takes its lock, so its fork handler must be registered before ours.
import os
import threading
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager
from itertools import chain
from typing import Any

from gapindex.corpus.decoding.container import Container
from gapindex.corpus.decoding.hyphenation import with_broken_words_mended
from gapindex.corpus.decoding.pdf_direction import order_for_reading
from gapindex.corpus.decoding.pdf_marks import attach_accents, detach_note_numbers
from gapindex.corpus.decoding.pdf_page import PdfPage
from gapindex.native.compiled import check_interrupts

# PDFium is not thread-safe, even between documents. A fork waits for it, so that the child finds it idle and unlocked.
_PDFIUM = threading.RLock()
os.register_at_fork(before=_PDFIUM.acquire, after_in_parent=_PDFIUM.release, after_in_child=_PDFIUM.release)
_PASSWORD_FLAG = 1 << 13


def pdf_text(file: Container) -> str:
    pages, size = [], 0
    with _PDFIUM:
        import pypdfium2

        # Each object is closed here: left to the collector, it would be closed on any thread, without the lock.
        data = file.data[max(file.data.find(b"%PDF-"), 0) :]
        with closing(pypdfium2.PdfDocument(data)) as document, _form_of(document) as form:
            _report_unread_parts(document, file)
            for number in range(len(document)):
                check_interrupts()
                with closing(document[number]) as page, closing(_annotation_texts(page, form)) as annotations:
                    for text in filter(None, chain([_page_text(page)], annotations)):
                        pages.append(text)
                        file.check_size(size := size + len(text))
    return with_broken_words_mended("\n".join(pages))


@contextmanager
def _form_of(document: Any) -> Iterator[Any]:
    """Open the handle that PDFium needs to find a field's value. We give PDFium no way to run a form's scripts."""
    from pypdfium2 import raw

    callbacks = raw.FPDF_FORMFILLINFO(version=2)
    form = raw.FPDFDOC_InitFormFillEnvironment(document, callbacks)
    try:
        yield form
    finally:
        raw.FPDFDOC_ExitFormFillEnvironment(form)


def _report_unread_parts(document: Any, file: Container) -> None:
    from pypdfium2 import raw

    for number in range(document.count_attachments()):
        file.skip(_string(raw.FPDFAttachment_GetName, raw.FPDFDoc_GetAttachment(document, number)))
    if document.get_formtype() == raw.FORMTYPE_XFA_FULL:
        file.skip("an XFA form")


def _page_text(page: Any) -> str:
    with closing(page.get_textpage()) as text_page:
        characters = PdfPage(text_page)
        attach_accents(characters)
        detach_note_numbers(characters)
        order_for_reading(characters)
    return characters.text


def _annotation_texts(page: Any, form: Any) -> Generator[str, None, None]:
    from pypdfium2 import raw

    for number in range(raw.FPDFPage_GetAnnotCount(page)):
        annotation = raw.FPDFPage_GetAnnot(page, number)
        try:
            kind = raw.FPDFAnnot_GetSubtype(annotation)
            if kind == raw.FPDF_ANNOT_WIDGET:
                yield _field_text(form, annotation)
            elif kind not in (raw.FPDF_ANNOT_LINK, raw.FPDF_ANNOT_POPUP):  # These repeat a text that is elsewhere.
                yield _string(raw.FPDFAnnot_GetStringValue, annotation, b"Contents")
        finally:
            raw.FPDFPage_CloseAnnot(annotation)


def _field_text(form: Any, widget: Any) -> str:
    """Return what was typed or chosen. A button has no text, and a password is not shown."""
    from pypdfium2 import raw

    kind = raw.FPDFAnnot_GetFormFieldType(form, widget)
    is_choice = kind in (raw.FPDF_FORMFIELD_COMBOBOX, raw.FPDF_FORMFIELD_LISTBOX)
    is_typed = kind == raw.FPDF_FORMFIELD_TEXTFIELD
    if not (is_choice or is_typed) or raw.FPDFAnnot_GetFormFieldFlags(form, widget) & _PASSWORD_FLAG:
        return ""
    options = range(raw.FPDFAnnot_GetOptionCount(form, widget) if is_choice else 0)  # Older PDFium aborts on others.
    chosen = [option for option in options if raw.FPDFAnnot_IsOptionSelected(form, widget, option)]
    labels = [_string(raw.FPDFAnnot_GetOptionLabel, form, widget, option) for option in chosen]
    return "\n".join(labels) or _string(raw.FPDFAnnot_GetFormFieldValue, form, widget)


def _string(function: Callable[..., int], *arguments: object) -> str:
    """Return the string that a PDFium function writes as UTF-16. The first call only asks for its size."""
    size = function(*arguments, None, 0)
    buffer = (ctypes.c_ushort * (size // 2))()
    function(*arguments, buffer, size)
    return bytes(buffer)[:-2].decode("utf-16-le", "replace")
