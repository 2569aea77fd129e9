import gc
import os
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest

import gapindex
from gapindex import codes
from gapindex.corpus import ReadOptions, open_source
from gapindex.indexing.compiled import Inverter
from gapindex.native.compiled import Stopped, stop_on
from gapindex.postings.compiled import encode_ids
from gapindex.postings.options import GOLOMB
from gapindex.text.analyzer import Analyzer, TextOptions

LOOPS = {
    "invert": lambda: Inverter(Analyzer(TextOptions()), "docs", 0).add_texts([[b"a b " * 5_000_000]], 1),
    "encode": lambda: encode_ids(np.array([0, 10**7]), np.arange(10**7, dtype=np.uint32), 10**7, GOLOMB),
    "codes": lambda: codes.EliasGamma().bits(np.ones(10**7, np.uint64)),
}


@pytest.fixture
def stop():
    event = threading.Event()
    stop_on(event)
    yield event
    stop_on(threading.Event())


@pytest.mark.parametrize("loop", LOOPS)
def test_a_long_loop_notices_that_it_should_stop(stop, loop):
    stop.set()
    with pytest.raises(Stopped):
        LOOPS[loop]()


def test_a_tokenizer_is_not_called_again_after_a_stop(stop, path):
    seen = []

    def tokenizer(text):
        seen.append(text)
        stop.set()
        return [text]

    with pytest.raises(Stopped):
        gapindex.build(["a", "b"], path, tokenizer=tokenizer, threads=1)
    assert seen == ["a"]


@pytest.mark.parametrize("kind", ["files", "records"])
def test_documents_that_python_decodes_notice_a_stop(stop, tmp_path, kind):
    (tmp_path / "a.html").write_text("<p>a")
    (job,) = open_source(tmp_path if kind == "files" else [b"caf\xe9"], ReadOptions()).jobs()
    stop.set()
    with pytest.raises(Stopped):
        job()


@pytest.mark.parametrize("count", [gapindex.Index.count, lambda index, query: index.count_many([query] * 4, threads=2)])
def test_a_signal_handler_runs_inside_a_query(path, count):
    gapindex.build(["a"] * 100_000, path, detail="positions")
    index, query = gapindex.open(path, cache_mb=0), " OR ".join(['"a a"'] * 2000)
    start = gapindex.postings.compiled.blocks_decoded()

    def interrupt_once_decoding(*_):
        if gapindex.postings.compiled.blocks_decoded() > start:
            signal.setitimer(signal.ITIMER_REAL, 0)
            raise KeyboardInterrupt

    gc.disable()  # hypothesis leaves a callback there, which would swallow the interrupt
    previous = signal.signal(signal.SIGALRM, interrupt_once_decoding)
    signal.setitimer(signal.ITIMER_REAL, 0.01, 0.01)
    try:
        with pytest.raises(KeyboardInterrupt):
            count(index, query)
    finally:
        gc.enable()
        signal.signal(signal.SIGALRM, previous)
    assert gapindex.postings.compiled.blocks_decoded() - start < 2000 * 782  # one pass over the list for each phrase


def test_the_environment_forces_the_portable_kernels():
    script = "from gapindex.native.compiled import kernels; print(kernels())"
    output = subprocess.check_output([sys.executable, "-c", script], env=os.environ | {"GAPINDEX_SIMD": "off"})
    assert output == b"portable\n"
