import bz2
import gzip
import io
import lzma
import random
import shutil
import subprocess
import tracemalloc

import pyarrow as pa
import pytest
import zstandard

from gapindex.corpus.decoding.compression import DamagedError, Inflated, TrailingBytesError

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


SKIPPABLE = b"\x5e\x2a\x4d\x18\x03\0\0\0fig"


def inflated(packed, stream=io.BytesIO):
    return Inflated(io.BufferedReader(stream(packed)), "a.zst")


@pytest.mark.parametrize("stream", [io.BytesIO, SlowPipe])
def test_zstandard_frames_of_every_kind_in_a_row(stream):
    contents = [LINES * 9000, b"", b"x" * 400_000, random.Random(0).randbytes(3000)]
    frames = [zstandard.ZstdCompressor(write_checksum=True).compress(content) for content in contents]
    packed = SKIPPABLE + SKIPPABLE.join(frames) + bytes(5) + frames[0] + SKIPPABLE
    assert inflated(packed, stream).read(1 << 22) == b"".join([*contents, contents[0]])


def test_damage_to_a_zstandard_frame_and_bytes_after_one():
    frame = zstandard.ZstdCompressor(write_checksum=True).compress(LINES * 9000)
    with pytest.raises(DamagedError, match="checksum"):
        inflated(frame[:-1] + bytes([frame[-1] ^ 1])).read(1 << 22)
    with pytest.raises(TrailingBytesError, match="Unknown frame"):
        inflated(frame + b"a signature").read(1 << 22)


@pytest.mark.parametrize("unit", [b"x", b"fig "])
def test_zstandard_is_inflated_only_as_far_as_it_is_read(unit):
    packed = zstandard.compress(unit * ((40 << 20) // len(unit)), 1)
    tracemalloc.start()
    content = inflated(packed)
    total = sum(map(len, iter(lambda: content.read(1 << 16), b"")))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (total, peak < 4 << 20) == (40 << 20, True)
