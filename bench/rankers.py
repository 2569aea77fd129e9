"""PISA and bm25s, each at its best for the top ten. Both are handed gapindex's postings, so all have the same words."""

import json
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path

import numpy as np

import gapindex
from bench.engines import emptied

K1, B = 1.2, 0.75


class Pisa:
    ALGORITHMS = ("maxscore", "block_max_maxscore", "block_max_wand")

    def __init__(self, path: Path) -> None:
        import pyterrier_pisa

        self.path, index = path, pyterrier_pisa.PisaIndex(str(path), stemmer="none", stops="none")
        self._retrieve = partial(pyterrier_pisa._pisathon.retrieve, index.bm25(K1, B)._ctxt, threads=1)

    @staticmethod
    def version() -> str:
        return version("pyterrier_pisa")

    @staticmethod
    def build(index: Path, path: Path) -> None:
        from pyterrier_pisa import _pisathon

        gapindex.export_index(index, emptied(path) / "inv", format="pisa")
        for names, lexicon in {"terms": "termlex", "documents": "doclex"}.items():
            _pisathon.build_binlex(str(path / f"inv.{names}"), str(path / f"fwd.{lexicon}"))
        (path / "pt_meta.json").write_text(json.dumps({"type": "sparse_index", "format": "pisa", "stemmer": "none"}))

    def megabytes(self) -> float:
        """What a query reads: not the collection that it was made from, nor the documents' names."""
        left_out = ("inv.", "fwd.doclex")
        return sum(file.stat().st_size for file in self.path.iterdir() if not file.name.startswith(left_out)) / 1e6

    def ranker(self, texts: list[str], k: int, algorithm: str) -> Callable[[], np.ndarray]:
        """One native call for all the texts, without PyTerrier's data frames. It gives the documents' names."""
        kinds = {"qidxs": np.int32, "docnos": object, "ranks": np.int32, "scores": np.float32}
        results = {f"result_{name}": np.empty(k * len(texts), kind) for name, kind in kinds.items()}
        call = partial(self._retrieve, algorithm, list(enumerate(texts)), k=k, query_weighted=0, pretokenised=False)
        return lambda: results["result_docnos"][: call(**results)]


class Bm25s:
    def __init__(self, collection: Path) -> None:
        """Its table of scores is worked out with numpy, from a PISA collection."""
        import bm25s

        docs, freqs, sizes = (np.fromfile(f"{collection}.{part}", np.uint32) for part in ("docs", "freqs", "sizes"))
        terms, heads = Path(f"{collection}.terms").read_text().split("\n")[:-1], [0]
        for _ in terms[1:]:
            heads.append(heads[-1] + 1 + int(freqs[heads[-1]]))
        df, lengths = freqs[heads].astype(np.int64), sizes[1:]
        ids, tf = np.delete(docs[2:], heads).astype(np.int32), np.delete(freqs, heads).astype(np.float32)
        idf = np.log1p((len(lengths) - df + 0.5) / (df + 0.5)).astype(np.float32)
        norms = (K1 * (1 - B + B * lengths / lengths.mean())).astype(np.float32)
        self.table = {"data": np.repeat(idf, df) * tf / (tf + norms[ids]), "indices": ids}
        self.table["indptr"] = np.concatenate([[0], np.cumsum(df)]).astype(np.int32)
        self.index = bm25s.BM25(K1, B, method="lucene", backend="numba")
        self.index.scores, self.index.nonoccurrence_array = self.table | {"num_docs": len(lengths)}, None
        self.index.vocab_dict = {term: number for number, term in enumerate(terms)}

    def megabytes(self) -> float:
        """Without its vocabulary."""
        return sum(array.nbytes for array in self.table.values()) / 1e6

    def ranker(self, texts: list[str], k: int) -> Callable[[], tuple[np.ndarray, np.ndarray]]:
        """One call for all the texts, on one thread."""
        return partial(self.index.retrieve, [text.split() for text in texts], k=k, show_progress=False, n_threads=1)
