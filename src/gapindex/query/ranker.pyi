import numpy as np
from numpy.typing import NDArray

from gapindex.query.searcher import Searcher
from gapindex.query.tree import Query
from gapindex.sets.id_set import IdSet
from gapindex.support.arrays import Ids

def rank(
    searcher: Searcher, text: str, k: int, where: str | Query | None, within: list[IdSet] | None, k1: float, b: float
) -> tuple[Ids, NDArray[np.float32]]: ...
