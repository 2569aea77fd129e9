"""Decompresses one Zstandard frame in bounded memory.

The `zstandard` package returns all that its input expands to, and a few kilobytes can expand to gigabytes. A block
never holds more than 128 KiB, so we follow the headers of the blocks (RFC 8878) and pass on one block at a time.
Arrow reads Zstandard too, but it refuses the large windows of `zstd --long`.
"""

import sys

import zstandard
from zstandard import ZstdError

__all__ = ["ZstdError", "ZstdFrameDecompressor"]

_MOST_WINDOW_BYTES = 1 << 31  # This is the most that `zstd --long` writes.
_FRAME_PREFIX_BYTES = 5  # These bytes say how long the frame's header is.
_BLOCK_HEADER_BYTES = 3
_REPEATED_BYTE = 1  # A block of this type stores one byte, and its size says how often to repeat it.
_ALL = sys.maxsize


class ZstdFrameDecompressor:
    """This has the interface of `bz2.BZ2Decompressor`."""

    def __init__(self) -> None:
        self._frame = zstandard.ZstdDecompressor(max_window_size=_MOST_WINDOW_BYTES).decompressobj()
        self._input, self._output = bytearray(), memoryview(b"")
        self._has_started = False
        self._until_block = 0  # This many bytes of input come before the header of the next block.
        self.eof, self.needs_input, self.unused_data = False, True, b""

    def decompress(self, data: bytes, size: int) -> bytes:
        self._input += data
        while not self._output and not self._frame.eof and (piece := self._take_piece()):
            try:
                self._output = memoryview(self._frame.decompress(piece))
            except ZstdError as error:
                raise ZstdError(f"Unable to decompress Zstandard data: {str(error).partition(': ')[2]}") from None
        inflated, self._output = bytes(self._output[:size]), self._output[size:]
        self.needs_input, self.eof = not inflated, self._frame.eof and not self._output
        if self.eof:
            self.unused_data = self._frame.unused_data + self._input
        return inflated

    def _take_piece(self) -> bytes:
        """Take the input up to the next block. The result is empty if more input is needed."""
        self._until_block = self._until_block or self._next_length()
        piece = bytes(self._input[: self._until_block])
        del self._input[: len(piece)]
        self._until_block -= len(piece)
        return piece

    def _next_length(self) -> int:
        """Return the length of the frame header or block that the input starts with, or 0 if it is too soon to say."""
        if not self._has_started:
            if not zstandard.FRAME_HEADER.startswith(self._input[: len(zstandard.FRAME_HEADER)]):
                return _ALL  # This is a skippable frame or damage, and neither gives any output.
            self._has_started = len(self._input) >= _FRAME_PREFIX_BYTES
            return zstandard.frame_header_size(bytes(self._input[:_FRAME_PREFIX_BYTES])) if self._has_started else 0
        if len(self._input) < _BLOCK_HEADER_BYTES:
            return 0
        header = int.from_bytes(self._input[:_BLOCK_HEADER_BYTES], "little")
        is_last, kind, size = header & 1, header >> 1 & 3, header >> 3
        if is_last:
            return _ALL  # The library stops at the end of the frame.
        return _BLOCK_HEADER_BYTES + (1 if kind == _REPEATED_BYTE else size)
