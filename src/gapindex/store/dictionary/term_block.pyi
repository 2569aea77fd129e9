from typing import Any

import pyarrow as pa

from gapindex.store.mapped_file import MappedFile
from gapindex.support.arrays import Ids

class Extents:
    def __init__(self, file: MappedFile, offset: int, m: pa.ChunkedArray, nbytes: pa.ChunkedArray) -> None: ...

class TermBlock:
    terms: pa.Array
    df: Ids
    details: list[Extents]
    def __init__(self, terms: pa.ChunkedArray, df: pa.ChunkedArray, ids: Extents, universe: int) -> None: ...
    def decode_ids(self, first: int, end: int) -> Ids: ...
    def decode_details(self, first: int, end: int, with_positions: bool) -> tuple[Any, ...]: ...
