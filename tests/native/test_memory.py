import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = """
import resource
from pathlib import Path
import numpy as np
from gapindex import PostingList

sparse = [PostingList(np.arange(start, 2**32, 125, dtype=np.uint32), 2**32) for start in (0, 1)]
in_use = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (in_use + 2**26, -1))
for operation in "|&-":
    try:
        eval(f"len(sparse[0] {operation} sparse[{int(operation != '&')}])")
    except MemoryError:
        print(operation, end="")
"""


@pytest.mark.skipif(not Path("/proc/self/statm").exists(), reason="reads its size from /proc")
@pytest.mark.skipif("asan" in os.environ.get("LD_PRELOAD", ""), reason="the sanitizer has an allocator of its own")
def test_running_out_of_memory_is_a_memory_error():
    assert subprocess.check_output([sys.executable, "-c", SCRIPT]) == b"|&-"


def test_no_module_uses_a_container_that_can_allocate_unguarded():
    sources = [
        file for kind in ("pyx", "pxd", "pxi") for file in (Path(__file__).parents[2] / "src").rglob(f"*.{kind}")
    ]
    assert len(sources) > 30
    assert not [
        file.name for file in sources if re.search(r"^from libcpp\.(?!algorithm|atomic)", file.read_text(), re.M)
    ]
