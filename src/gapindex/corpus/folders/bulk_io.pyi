import pyarrow as pa

from gapindex.corpus.sources import File
from gapindex.support.arrays import Offsets

def file_entry(name: str, size: int, time: int) -> File: ...
def list_folder(root: str, prefix: str, hidden: bool) -> tuple[list[File], list[tuple[str, int]]]: ...
def read_plain(
    folder: str, files: list[File], limit: int, never_plain: tuple[str, ...]
) -> tuple[Offsets, pa.Buffer, list[int], list[int]]: ...
