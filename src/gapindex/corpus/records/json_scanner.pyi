import pyarrow as pa

from gapindex.support.arrays import Offsets

def read_fields(data: bytes, keys: list[bytes], required: int) -> list[tuple[Offsets, pa.Buffer]] | None: ...
