"""This finds how many threads are worth starting."""

import math
import os
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

_OWN_GROUPS, _CGROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")
# These files hold the CPU quota and its period. The key is the controller: "" in cgroup v2, and "cpu" in v1.
_QUOTA_FILES = {"": ("cpu.max",), "cpu": ("cpu.cfs_quota_us", "cpu.cfs_period_us")}


def core_count() -> int:
    """Return how many cores this process may run on, or its container's quota if that is less."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([cores, *_lasting_quotas(int(time.monotonic()))])


@lru_cache(1)
def _lasting_quotas(_second: int) -> list[int]:
    """Reading the quotas would take a tenth of a small build's time, so they are read once a second at most."""
    return list(_quotas())


def _quotas() -> Iterator[int]:
    """Yield the quota, in cores, of each control group that the process is in, and of each group above those."""
    try:
        lines = _OWN_GROUPS.read_text(errors="surrogateescape").splitlines()
    except OSError:
        return
    for _, controllers, group in (line.split(":", 2) for line in lines):
        for controller in _QUOTA_FILES.keys() & controllers.split(","):
            inside = Path(group.lstrip("/"))
            for folder in (_CGROUPS / controller / each for each in (inside, *inside.parents)):
                with suppress(OSError, ValueError):  # A container may hide the group, or the quota may be "max".
                    texts = [(folder / name).read_text() for name in _QUOTA_FILES[controller]]
                    quota, period = map(int, " ".join(texts).split())
                    if quota > 0:
                        yield math.ceil(quota / period)
