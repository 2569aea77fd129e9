"""The files that hold a dictionary's lists, and the columns of terms.parquet that describe each."""

from typing import NamedTuple

from gapindex.postings.options import Detail
from gapindex.store import layout


class ListFile(NamedTuple):
    name: str
    m: str
    nbytes: str


IDS = ListFile(layout.POSTINGS, "m", "nbytes")
FREQUENCIES = ListFile(layout.FREQUENCIES, "frequency_m", "frequency_nbytes")
POSITIONS = ListFile(layout.POSITIONS, "position_m", "position_nbytes")
LIST_FILES: dict[Detail, tuple[ListFile, ...]] = {
    "docs": (IDS,),
    "freqs": (IDS, FREQUENCIES),
    "positions": (IDS, FREQUENCIES, POSITIONS),
}

# Under these keys the footer has each term block's first term and offsets, and the number of rows in a block.
BLOCKS_KEY, BLOCK_ROWS_KEY = "gapindex", "gapindex.block_rows"
