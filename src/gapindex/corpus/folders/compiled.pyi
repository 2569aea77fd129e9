import os

import pyarrow as pa

from gapindex.corpus.sources import File
from gapindex.support.arrays import Offsets

def read_files(paths: list[str], sizes: list[int]) -> tuple[Offsets, pa.Buffer, list[int], list[int]]: ...
def file_entry(name: str, status: os.stat_result) -> File: ...
def list_folder(root: str, prefix: str, hidden: bool) -> tuple[list[File], list[tuple[str, int]]]: ...
