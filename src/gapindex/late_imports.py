"""Imports that wait for their first use, because numpy and pyarrow take longer to load than a search takes."""

import signal
from importlib import import_module
from types import FrameType, ModuleType


def import_whole(name: str) -> ModuleType:
    """Import a module, and hold Ctrl-C back until that is done.

    A process cannot load numpy a second time, so after an interrupted import every later one would fail.
    """
    handler, held = signal.getsignal(signal.SIGINT), list[tuple[int, FrameType | None]]()
    try:
        if callable(handler):
            signal.signal(signal.SIGINT, lambda *call: held.append(call))
    except ValueError:  # Only the main thread may set a handler, and only it is interrupted.
        handler = None
    try:
        return import_module(name)
    finally:
        if callable(handler):
            signal.signal(signal.SIGINT, handler)
            if held:
                handler(*held[0])
