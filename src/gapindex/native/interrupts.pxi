"""Lets Ctrl-C reach loops that run without the GIL."""

import threading

from cpython.exc cimport PyErr_CheckSignals


cdef extern from *:
    "static thread_local uint64_t work_since_check;"
    uint64_t work_since_check

cdef uint64_t WORK_BETWEEN_CHECKS = 50_000_000
cdef object this_thread = threading.local()


class Stopped(BaseException):
    """Unwinds a worker thread whose result is no longer wanted."""


def stop_on(event):
    """Have this thread's native loops end once `event` is set: signals reach the main thread alone."""
    this_thread.stop = event


cpdef int check_interrupts() except -1:
    """For loops of Python whose steps may be slow."""
    PyErr_CheckSignals()
    stop = getattr(this_thread, "stop", None)
    if stop is not None and stop.is_set():
        raise Stopped
    return 0


cdef int count_work(uint64_t work) except -1 nogil:
    """Account for `work`, in rough nanoseconds, and now and then look for an interrupt."""
    global work_since_check
    work_since_check += work
    if work_since_check >= WORK_BETWEEN_CHECKS:
        work_since_check = 0
        with gil:
            check_interrupts()
    return 0
