"""Writes words.bin, in which a stemmed segment keeps its words, and reads it whole."""

import json
from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc
import zstandard

from gapindex.store import layout
from gapindex.store.checksums import FileChecksums, Output
from gapindex.store.compiled import WORD_BLOCK_ROWS, CheckedFile, WordDictionary, encode_words
from gapindex.store.parquet_tables import TableReader
from gapindex.store.storage import StoredPath
from gapindex.support import arrays


def _all_terms(file: CheckedFile) -> pa.Array:
    groups = [arrays.whole(rows["term"]).cast(pa.large_string()) for rows in TableReader(file).groups(["term"])]
    return pa.concat_arrays([arrays.from_bytes([]), *groups])


def write_words(folder: StoredPath, words: pa.Table, terms: FileChecksums) -> FileChecksums:
    """`words` has a sorted `word` and its `stem`. A word is left out if the segment no longer has its stem."""
    rows = pc.index_in(words["stem"], _all_terms(CheckedFile(folder / layout.TERMS, *terms)))
    words = words.append_column("row", rows.cast(pa.int64())).drop_null().combine_chunks()
    compressor, blocks, start = zstandard.ZstdCompressor(level=5), [], 0
    with Output(folder / layout.WORDS) as output:
        for block in words.to_batches(WORD_BLOCK_ROWS) if len(words) else ():
            texts = arrays.to_text(block["word"]), arrays.to_text(block["stem"])
            plain = encode_words(*texts, arrays.to_numpy(block["row"]))
            output.write(stored := compressor.compress(plain.data))
            blocks.append((block["word"][0].as_py(), (start, start := start + len(stored), len(plain))))
        footer = json.dumps(blocks, separators=(",", ":")).encode()
        output.write(footer + len(footer).to_bytes(4, "little"))
    return output.checksums


def read_words(words: WordDictionary, terms: CheckedFile) -> Iterator[pa.Table]:
    """Give each block as `write_words` takes it."""
    stems = _all_terms(terms)
    for starts, text, rows in map(words.arrays, range(len(words.index().first_terms))):
        yield pa.table({"word": arrays.from_text(starts, text), "stem": stems.take(arrays.from_numpy(rows))})
