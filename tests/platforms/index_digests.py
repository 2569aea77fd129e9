"""Build indexes of every kind from one seeded corpus, and print a digest of each file, to compare between machines."""

import hashlib
import itertools
import random
import sys
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path

import gapindex
from gapindex.native import compiled as native

DOCUMENTS = 3000


def corpus() -> Iterator[str]:
    """Lists of every density, in topics that reordering can find. Only integers go into it, as libm may differ."""
    rng = random.Random(1966)
    for _ in range(DOCUMENTS):
        topic = rng.randrange(8)
        common = [f"W{rng.randrange(1 << rng.randrange(1, 13))}" for _ in range(rng.randrange(30))]
        own = [f"t{topic}_{rng.randrange(60)}" for _ in range(20)]
        yield " ".join([*common, *own, rng.choice(["Crème brûlée,", "Straße", "转置索引", "plain."])])


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(f"kernels: {native.kernels()}", file=sys.stderr)
    for codec, reorder in itertools.product(("golomb", "adaptive"), (False, True)):
        with tempfile.TemporaryDirectory() as folder:
            gapindex.build(corpus(), folder, codec=codec, reorder=reorder, detail="positions").close()
            # A segment's name is random, and the manifest holds that name.
            (segment,) = Path(folder, "segments").iterdir()
            for file in sorted(segment.iterdir()):
                data = file.read_bytes()
                print(codec, f"{reorder=}", file.name, len(data), hashlib.sha256(data).hexdigest())
