import bz2
import gzip
import io
import lzma
import shutil
import subprocess

import pyarrow as pa
import pytest

from gapindex.corpus.decoding.compression import Inflated

LINES = b'{"id": "a", "text": "fig"}\n{"id": "b", "text": "plum"}\n'


class SlowPipe(io.RawIOBase):
    """Each read gives one byte."""

    def __init__(self, data):
        self._data = io.BytesIO(data)

    def readable(self):
        return True

    def readinto(self, buffer):
        return self._data.readinto(memoryview(buffer)[:1])


@pytest.mark.parametrize(
    "pack", [bytes, gzip.compress, bz2.compress, lzma.compress, lambda data: pa.compress(data, "zstd", asbytes=True)]
)
@pytest.mark.parametrize("content", [b"", b"fig", LINES])
def test_a_pipe_whose_bytes_come_one_by_one(pack, content):
    assert Inflated(io.BufferedReader(SlowPipe(pack(content))), "stdin").read(1000) == content


def test_a_zstandard_frame_with_a_window_of_2_gib(write, read):
    magic, no_size, window = b"\x28\xb5\x2f\xfd", 0, (31 - 10) << 3
    last_raw_block = (len(LINES) << 3 | 1).to_bytes(3, "little")
    frame = magic + bytes([no_size, window]) + last_raw_block + LINES
    assert read(write("a.jsonl.zst", frame)).pairs == [("a", "fig"), ("b", "plum")]
    assert read(write("a.txt.zst", frame)).texts == [LINES.decode()]


@pytest.mark.skipif(not shutil.which("zstd"), reason="needs the zstd command")
def test_what_zstd_long_writes(write, read):
    packed = subprocess.check_output(["zstd", "-1", "--long=31"], input=LINES)
    assert read(write("a.jsonl.zst", packed)).pairs == [("a", "fig"), ("b", "plum")]
