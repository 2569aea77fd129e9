"""This lets Ctrl-C reach loops that run without the GIL."""

import threading

from cpython.exc cimport PyErr_CheckSignals


cdef extern from *:
    "static thread_local uint64_t work_since_check;"
    uint64_t work_since_check

cdef uint64_t WORK_BETWEEN_CHECKS = 50_000_000
cdef object this_thread = threading.local()


class Stopped(BaseException):
    """This unwinds a worker thread whose result is no longer wanted."""


def stop_on(event):
    """Make this thread's native loops end once `event` is set. A signal would reach only the main thread."""
    this_thread.stop = event


cpdef int check_interrupts() except -1:
    """Raise if a signal is pending or this thread was told to stop. Python loops with slow steps call this."""
    PyErr_CheckSignals()
    stop = getattr(this_thread, "stop", None)
    if stop is not None and stop.is_set():
        raise Stopped
    return 0


cdef int count_work(uint64_t work) except -1 nogil:
    """Count `work`, which is roughly in nanoseconds, and check for an interrupt once enough has added up."""
    global work_since_check
    work_since_check += work
    if work_since_check >= WORK_BETWEEN_CHECKS:
        work_since_check = 0
        with gil:
            check_interrupts()
    return 0
