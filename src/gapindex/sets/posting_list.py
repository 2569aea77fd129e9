"""The compressor on its own."""

import operator
import struct
import zlib
from collections.abc import Callable, Iterable, Iterator
from typing import Any, get_args

import numpy as np
from numpy.typing import DTypeLike, NDArray

from gapindex.errors import MalformedListError
from gapindex.postings.batch import MAX_UNIVERSE, Codec
from gapindex.postings.encoder import encode_ids
from gapindex.sets import compressed
from gapindex.sets.algebra import all_of, any_of, complement
from gapindex.sets.id_set import IdSet
from gapindex.support.arguments import as_unsigned
from gapindex.support.arrays import Ids

_MAGIC, _VERSION = b"GPL", 1
_HEADER = struct.Struct("<3sBQQI")  # magic, version, universe, count, m
_CHECKSUM = struct.Struct("<I")


def checked_ids(values: Iterable[int], universe: int | None) -> tuple[Ids, int]:
    """The ids as an array and their universe, once they are known to ascend and to lie inside it."""
    ids = as_unsigned(values, np.uint32, "id")
    if (out_of_order := ids[1:] <= ids[:-1]).any():
        at = int(out_of_order.argmax()) + 1
        fault = "repeats the one before it" if ids[at] == ids[at - 1] else f"is below the {ids[at - 1]} before it"
        raise ValueError(f"id {ids[at]} at position {at} {fault}: ids must ascend (numpy.unique makes them)")
    needed = int(ids[-1]) + 1 if len(ids) else 0
    universe = needed if universe is None else operator.index(universe)
    if not 0 <= universe <= MAX_UNIVERSE:
        raise ValueError(f"the universe must be from 0 to 2**32, not {universe}")
    if universe < needed:
        at = int(np.searchsorted(ids, universe))
        raise ValueError(f"id {ids[at]} at position {at} is outside the universe of {universe}")
    return ids, universe


class PostingList:
    """An immutable set of integers below `universe`, compressed. The universe defaults to the last id plus one."""

    __slots__ = ("_data", "_ids", "_m")

    def __init__(self, ids: Iterable[int] = (), universe: int | None = None, *, codec: Codec = "golomb") -> None:
        if codec not in get_args(Codec):
            raise ValueError(f"codec must be one of {get_args(Codec)}, not {codec!r}")
        self._encode(*checked_ids(ids, universe), codec)

    def _encode(self, ids: Ids, universe: int, codec: Codec) -> None:
        encoded = encode_ids(np.array([0, len(ids)], np.int64), ids, universe, codec)
        self._open(encoded.data.tobytes(), len(ids), int(encoded.m[0]), universe)

    def _open(self, data: bytes, count: int, m: int, universe: int) -> None:
        self._data, self._m = data + compressed.SLACK_BYTES, m
        self._ids = compressed.from_bytes(self._data, count, m, universe)

    @property
    def universe(self) -> int:
        return self._ids.universe

    @property
    def m(self) -> int:
        """The Golomb parameter; 0 with the adaptive codec, where each block has its own."""
        return self._m

    @property
    def codec(self) -> Codec:
        return "golomb" if self._m else "adaptive"

    @property
    def nbytes(self) -> int:
        """The size of the blocks and their skip table."""
        return len(self._data) - len(compressed.SLACK_BYTES)

    def __len__(self) -> int:
        return self._ids.bound

    def __iter__(self) -> Iterator[int]:
        return iter(self._ids)

    def __contains__(self, value: Any) -> bool:
        try:
            whole = int(value)
        except (TypeError, ValueError, OverflowError):
            return False
        return whole == value and self.next_geq(whole) == whole

    def next_geq(self, target: int) -> int | None:
        """The first id that is `target` or more, or None."""
        target = max(0, operator.index(target))
        return self._ids.next_geq(target) if target < self.universe else None

    def to_numpy(self) -> Ids:
        return self._ids.to_numpy()

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is False:
            raise ValueError("a PostingList cannot be viewed as an array without decoding it")
        return np.asarray(self.to_numpy(), dtype)

    def _combine(self, other: "PostingList", operation: Callable[[list[IdSet]], IdSet]) -> "PostingList":
        universe = max(self.universe, other.universe)
        ids = operation([self._ids.widened(universe), other._ids.widened(universe)]).to_numpy()
        result = PostingList.__new__(PostingList)
        result._encode(ids, universe, self.codec)
        return result

    def __and__(self, other: "PostingList") -> "PostingList":
        return self._combine(other, all_of) if isinstance(other, PostingList) else NotImplemented

    def __or__(self, other: "PostingList") -> "PostingList":
        return self._combine(other, any_of) if isinstance(other, PostingList) else NotImplemented

    def __sub__(self, other: "PostingList") -> "PostingList":
        if not isinstance(other, PostingList):
            return NotImplemented
        return self._combine(other, lambda sets: all_of([sets[0], complement(sets[1])]))

    def __eq__(self, other: object) -> bool:
        """ListBatch are equal if their ids are."""
        if not isinstance(other, PostingList):
            return NotImplemented
        return len(self) == len(other) and np.array_equal(self.to_numpy(), other.to_numpy())

    def __hash__(self) -> int:
        return hash(self.to_numpy().tobytes())

    def __repr__(self) -> str:
        return f"<PostingList of {len(self)} ids below {self.universe}, m={self.m}, {self.nbytes} bytes>"

    def to_bytes(self) -> bytes:
        body = _HEADER.pack(_MAGIC, _VERSION, self.universe, len(self), self.m) + self._data[: self.nbytes]
        return body + _CHECKSUM.pack(zlib.crc32(body))

    @classmethod
    def from_bytes(cls, data: bytes | bytearray | memoryview) -> "PostingList":
        """Read what `to_bytes` wrote. Any other bytes raise an error that is a ValueError and a CorruptIndexError."""
        data = memoryview(data).tobytes()
        if len(data) < _HEADER.size + _CHECKSUM.size or not data.startswith(_MAGIC):
            raise MalformedListError("these bytes are not a PostingList: the header is missing or cut short")
        body, checksum = data[: -_CHECKSUM.size], data[-_CHECKSUM.size :]
        _, version, universe, count, m = _HEADER.unpack_from(body)
        if version != _VERSION:
            raise MalformedListError(f"the PostingList is in format {version}; this release reads format {_VERSION}")
        if _CHECKSUM.pack(zlib.crc32(body)) != checksum:
            raise MalformedListError("the PostingList is damaged or cut short: its checksum does not match")
        result = cls.__new__(cls)
        result._open(body[_HEADER.size :], count, m, universe)
        result._ids.verify()
        return result

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).from_bytes, (self.to_bytes(),)
