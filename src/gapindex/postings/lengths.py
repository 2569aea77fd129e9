"""This holds the lengths of a segment's documents, in the form that ranking and the block maxima need."""

from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray


class Lengths(NamedTuple):
    by_id: NDArray[np.float32]
    mean: float  # Deleted documents count too, since the block maxima never change.

    @classmethod
    def of(cls, by_id: NDArray[np.integer[Any]]) -> Self:
        return cls(by_id.astype(np.float32), int(by_id.sum(dtype=np.int64)) / max(len(by_id), 1))
