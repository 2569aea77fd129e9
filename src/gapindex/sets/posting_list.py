"""The compressor on its own."""

import operator
from collections.abc import Callable, Iterable, Iterator
from typing import Any, get_args

import numpy as np
from numpy.typing import DTypeLike, NDArray

from gapindex.postings.encoder import encode_ids
from gapindex.postings.options import CODEC_IDS, CODEC_NAMES, MAX_UNIVERSE, Codec
from gapindex.sets import compressed
from gapindex.sets.algebra import all_of, any_of, complement
from gapindex.sets.id_set import IdSet
from gapindex.sets.list_bytes import FramedList, frame, unframe
from gapindex.support.arguments import as_unsigned
from gapindex.support.arrays import Ids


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
    """An immutable set of integers, compressed: the index's codec on its own.

    ``&``, ``|`` and ``-`` give a new list, in the larger universe and the left one's codec.
    Lists are equal if their ids are.

    Parameters
    ----------
    ids : iterable of int
        Ascending, from 0 to 2**32 - 1: a list, a range, or an array of any integer type.
    universe : int, optional
        How many ids there could be. By default the last id plus one.
    codec : {"golomb", "adaptive"}
        One Golomb parameter for the list, or the best code for each block.

    Raises
    ------
    ValueError
        If an id is out of order, repeated, negative, fractional or outside the universe; the message has its position.

    Examples
    --------
    >>> ids = gapindex.PostingList([3, 17, 18, 900], universe=1000)
    >>> ids.nbytes, 17 in ids, list(ids & gapindex.PostingList(range(0, 1000, 3)))
    (5, True, [3, 18, 900])
    """

    __slots__ = ("_codec_id", "_data", "_ids", "_m")

    def __init__(self, ids: Iterable[int] = (), universe: int | None = None, *, codec: Codec = "golomb") -> None:
        if codec not in get_args(Codec):
            raise ValueError(f"codec must be one of {get_args(Codec)}, not {codec!r}")
        self._encode(*checked_ids(ids, universe), codec)

    def _encode(self, ids: Ids, universe: int, codec: Codec) -> None:
        encoded = encode_ids(np.array([0, len(ids)], np.int64), ids, universe, CODEC_IDS[codec])
        self._open(encoded.data.tobytes(), len(ids), CODEC_IDS[codec], int(encoded.m[0]), universe)

    def _open(self, data: bytes, count: int, codec_id: int, m: int, universe: int) -> None:
        self._data, self._codec_id, self._m = data + compressed.SLACK_BYTES, codec_id, m
        self._ids = compressed.from_bytes(self._data, count, codec_id, m, universe)

    @property
    def universe(self) -> int:
        """How many ids there could be: each is below this."""
        return self._ids.universe

    @property
    def m(self) -> int:
        """The Golomb parameter; 0 with the adaptive codec, where each block has its own."""
        return self._m

    @property
    def codec(self) -> Codec:
        """ "golomb" or "adaptive"."""
        return CODEC_NAMES[self._codec_id]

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
        """Find the first id from a target on, decoding one block.

        Parameters
        ----------
        target : int
            Any integer.

        Returns
        -------
        int or None
            The least id that is `target` or more, if there is one.
        """
        target = max(0, operator.index(target))
        return self._ids.next_geq(target) if target < self.universe else None

    def to_numpy(self) -> Ids:
        """Decode the list.

        Returns
        -------
        numpy.ndarray of uint32
            The ids, ascending.
        """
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
        """Serialise the list, in a form that every later release reads.

        Returns
        -------
        bytes
            `nbytes`, and 28 of header and checksum.
        """
        return frame(FramedList(self._data[: self.nbytes], len(self), self._codec_id, self.m, self.universe))

    @classmethod
    def from_bytes(cls, data: bytes | bytearray | memoryview) -> "PostingList":
        """Read what `to_bytes` wrote.

        Parameters
        ----------
        data : bytes-like
            It is copied, and checked in full.

        Returns
        -------
        PostingList
            With the same ids, universe and codec.

        Raises
        ------
        CorruptIndexError
            For any other bytes. It is a ValueError too.
        """
        result = cls.__new__(cls)
        result._open(*unframe(memoryview(data).tobytes()))
        result._ids.verify()
        return result

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).from_bytes, (self.to_bytes(),)
