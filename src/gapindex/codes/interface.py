"""This is the interface that every integer code offers."""

import sys
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any, Literal, SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import NDArray

from gapindex.codes.compiled import Kernel
from gapindex.codes.fitting import best_m
from gapindex.support.arguments import as_bounded, as_unsigned

Data: TypeAlias = bytes | bytearray | memoryview | NDArray[np.uint8]
Unary: TypeAlias = Literal["ones", "zeros"]

# `encode` refuses a stream longer than SPARE_BITS plus BITS_PER_VALUE per value. Only a far too small m makes one.
SPARE_BITS = 2**28
BITS_PER_VALUE = 2**10


class Code(ABC):  # noqa: B024 (No one method is required.)
    """This is the base class of the codes for unsigned 64-bit integers.

    To make a code of your own, define `encode` and `decode`. Define `bits` too if a stream can end inside a byte, since
    it otherwise counts the whole bytes of `encode`. To be compared with other codes, a subclass needs only `bits`.

    In our own codes, a stream has its most significant bit first, and stores no count or parameter. They are immutable
    and picklable.
    """

    def encode(self, values: Iterable[SupportsIndex]) -> bytes:
        """Write values as a stream.

        Parameters
        ----------
        values : iterable of int
            From 0 to 2**64 - 1: a list, a range, or an array of any integer type.

        Returns
        -------
        bytes
            The codewords, padded with zeros to a whole byte.

        Raises
        ------
        ValueError
            If a value is out of range, or so large for the parameter that its unary run would be absurdly long.
        """
        raise NotImplementedError(f"{type(self).__name__} does not define `encode`")

    def decode(self, data: Data, count: SupportsIndex) -> NDArray[np.uint64]:
        """Read the first values of a stream.

        Parameters
        ----------
        data : bytes-like
            The stream. Anything after the first `count` values is ignored.
        count : int
            How many values to read. The stream does not store this.

        Returns
        -------
        numpy.ndarray of uint64
            The values.

        Raises
        ------
        ValueError
            If the stream ends too soon, or a value does not fit in 64 bits.
        """
        raise NotImplementedError(f"{type(self).__name__} does not define `decode`")

    def bits(self, values: Iterable[SupportsIndex]) -> int:
        """Measure a stream without writing it, even one that `encode` would refuse.

        Parameters
        ----------
        values : iterable of int
            From 0 to 2**64 - 1: a list, a range, or an array of any integer type.

        Returns
        -------
        int
            The length in bits, without the padding.
        """
        return 8 * len(as_bytes(self.encode(values)))


class CompiledCode(Code):
    """One of our own codes, whose work is done by a kernel."""

    def encode(self, values: Iterable[SupportsIndex]) -> bytes:
        array = self._checked(values)
        kernel = self._kernel()
        bits = kernel.bits(array)
        if bits > SPARE_BITS + BITS_PER_VALUE * len(array):
            position, m = array.argmax(), best_m(array)
            raise ValueError(
                f"value at position {position} is {array[position]}, which needs an absurd unary run: "
                f"{self!r} would write {bits} bits; use m={m} or k={(m - 1).bit_length()}"
            )
        return kernel.encode(array, bits)

    def decode(self, data: Data, count: SupportsIndex) -> NDArray[np.uint64]:
        return self._kernel().decode(as_bytes(data), as_count(count))

    def bits(self, values: Iterable[SupportsIndex]) -> int:
        return self._kernel().bits(self._checked(values))

    def _checked(self, values: Iterable[SupportsIndex]) -> NDArray[np.uint64]:
        return as_unsigned(values, np.uint64)

    @abstractmethod
    def _kernel(self) -> Kernel: ...


class PrefixCode(CompiledCode):
    """In a prefix code, a value has the same codeword wherever it stands."""

    def codeword(self, value: SupportsIndex) -> str:
        """Spell out one value's codeword.

        Parameters
        ----------
        value : int
            From 0 to 2**64 - 1.

        Returns
        -------
        str
            The codeword's bits, as the characters 0 and 1.
        """
        data = self.encode([value])
        return f"{int.from_bytes(data):0{8 * len(data)}b}"[: self.bits([value])]


def as_bytes(data: Any) -> bytes | memoryview:
    """Return any buffer of bytes as a flat, contiguous one."""
    if isinstance(data, bytes):
        return data
    view = memoryview(data)
    if view.itemsize != 1:
        raise TypeError(f"data must be bytes, not items of {view.itemsize} bytes")
    return view.cast("B") if view.c_contiguous and view.nbytes else view.tobytes()


def as_count(count: SupportsIndex) -> int:
    return as_bounded(count, "count", 0, sys.maxsize)


def settle(code: object, name: str, low: int, high: int) -> None:
    """Check a parameter of a frozen code, and make it a plain int."""
    object.__setattr__(code, name, as_bounded(getattr(code, name), name, low, high))


def check_unary(unary: Unary) -> None:
    if unary not in ("ones", "zeros"):
        raise ValueError(f"unary must be 'ones' or 'zeros', not {unary!r}")
