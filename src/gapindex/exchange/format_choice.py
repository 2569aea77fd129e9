"""Chooses between CIFF and PISA by a file's name."""

import os
from pathlib import Path
from typing import Literal, get_args

from gapindex.corpus.decoding.compression import SUFFIXES, format_suffix
from gapindex.exchange import pisa
from gapindex.index import StrPath

Format = Literal["ciff", "pisa"]


def resolve(file: StrPath, format: Format | None) -> tuple[Format, str]:
    """Give the format, and the CIFF file's name or the basename of PISA's files."""
    if format is not None and format not in get_args(Format):
        raise ValueError(f"format must be 'ciff' or 'pisa', not {format!r}")
    name = os.path.expanduser(file)
    if format == "ciff" or (format is None and format_suffix(Path(name).name) == ".ciff"):
        return "ciff", name
    base = name.removesuffix(pisa.DOCS)
    if os.path.basename(base) in ("", ".", ".."):
        raise ValueError(f"{name!r} is no basename: PISA's files need one, as in {os.path.join(base, 'index')}")
    is_other_file = base == name and os.path.isfile(name) and not os.path.exists(base + pisa.DOCS)
    if format is None and (is_other_file or name.lower().endswith(SUFFIXES)):
        raise ValueError(
            f"{name} is named neither as CIFF (.ciff, .ciff.gz) nor as a PISA collection (uncompressed .docs): "
            "give its `format`"
        )
    return "pisa", base
