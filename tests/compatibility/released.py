"""What the releases' fixtures of bytes hold, made anew by the gapindex that is imported."""

import gapindex
from gapindex import Field, Near, Phrase, PostingList, Prefix, Regex, Term, Wildcard, codes

# The adaptive lists use each of format 1's three block codes.
IDS = {
    "empty": ([], 0),
    "one": ([5], 6),
    "three": ([0, 7, 2**32 - 1], 2**32),
    "run": (range(300), 300),
    "thirds": (range(0, 900, 3), 1000),
    "scattered": (sorted({n * n * 7919 % 100_003 for n in range(400)}), 100_003),
    "bursts": ([n // 10 * 5000 + n % 10 for n in range(257)], 10**6),
    "cubes": ([n**3 for n in range(200)], 2**31),
    "two scales": ([n // 2 * 3000 + n % 2 * (n * 37 % 40 + 1) for n in range(300)], 10**6),
}
LISTS = {
    f"{name}, {codec}": PostingList(ids, universe, codec=codec)
    for name, (ids, universe) in IDS.items()
    for codec in ("golomb", "adaptive")
}
OBJECTS = {
    **LISTS,
    "term": Term("fig"),
    "query": (Term("Fig", exact=True) | Prefix("ki")) & ~Phrase("a b") & Phrase("a", "b") & Prefix("x", exact=True),
    "codes": [
        codes.Golomb(5, "zeros"),
        codes.Rice(3),
        codes.ExpGolomb(2),
        codes.GeneralExpGolomb(3),
        codes.EliasGamma(),
        codes.EliasDelta("ones"),
        codes.Varint(),
        codes.PartitionedRice(64),
        codes.AdaptiveRice(),
        codes.RunLength(7, common=True),
    ],
    "changes": gapindex.Changes(1, 2, 3, 4, ("gone",)),
}
NEW_IN_0_2 = {
    "near": Near(Term("a") | Phrase("b c"), Wildcard("w?m*n"), Prefix("d"), distance=3),
    "field": Field("title", Regex("colou?r") & ~Field("tags", Wildcard("X*", exact=True))),
    "functions": [gapindex.open, gapindex.build, gapindex.compare, gapindex.import_index, gapindex.Index.search],
    "warning": gapindex.GapindexWarning,
}
PICKLED = {"0.1.0": OBJECTS, "0.2.0": OBJECTS | NEW_IN_0_2}
