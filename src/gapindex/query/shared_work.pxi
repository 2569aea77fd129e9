"""Divides one query's work into shares, which its own thread and any helpers take in turn."""

from gapindex.errors import MalformedListError
from gapindex.support.helpers import HELPERS

from libc.stdint cimport uint64_t
from libcpp.atomic cimport atomic
from posix.unistd cimport usleep

from gapindex.native.compiled cimport count_work, vector
from gapindex.sets.compiled cimport BRIEF, Window, window_at


cdef extern from "<sched.h>" nogil:
    int sched_yield()


cdef enum:
    SHARED_WORK = 1 << 17  # Less work than this is over before a helper has woken.
    SPINS = 2000  # A thread that has waited for this many turns sleeps between the later ones.


cdef struct Share:
    size_t segment
    Window window


cdef class SharedWork:
    """A subclass overrides `do_share`. It must own all that a share reads, since a helper may outlast an error.

    The work may have several stages. Each goes through all the shares, and ends before the next begins.
    """

    cdef list segments
    cdef vector[Share] shares
    cdef size_t stages
    cdef uint64_t cost
    cdef atomic[size_t] taken, done  # These count shares through all the stages.
    cdef atomic[size_t] stages_done
    cdef atomic[int] is_over
    cdef object error  # This is what a helper raised.

    cdef int add_shares(self, size_t segment, Window whole, uint64_t width) except -1:
        cdef Window window = Window(whole.low, whole.low)
        while window.high < whole.high:
            window = window_at(window.high, width, whole.high)
            self.shares.push_back(Share(segment, window))
        return 0

    cdef int do_share(self, size_t stage, size_t number) except -1 nogil:
        with gil:
            raise NotImplementedError

    cdef int end_stage(self, size_t stage) except -1 nogil:
        """This runs on one thread, while no share does."""
        return 0

    cdef int wait_for(self, size_t stages) except -1 nogil:
        """Wait until so many stages are done, and say whether the work goes on."""
        cdef size_t turns = 0
        while self.stages_done.load() < stages and not self.is_over.load():
            turns += 1
            usleep(100) if turns > SPINS else sched_yield()
            count_work(100_000 if turns > SPINS else 0)
        return not self.is_over.load()

    cdef int take_shares(self, size_t* segment) except -1 nogil:
        cdef size_t count = self.shares.size(), turn = self.taken.fetch_add(1)
        while turn < self.stages * count and self.wait_for(turn // count):
            segment[0] = self.shares[turn % count].segment
            self.do_share(turn // count, turn % count)
            if (self.done.fetch_add(1) + 1) % count == 0:
                self.end_stage(turn // count)
                self.stages_done.fetch_add(1)
            turn = self.taken.fetch_add(1)
        return 0

    def help(self):
        cdef size_t segment = 0
        if stack_below(&segment) < STACK_BYTES + MAX_LEVELS * LEVEL_STACK_BYTES:
            return  # The query's depth was checked against its own thread's stack, which may be larger.
        try:
            with nogil:
                self.take_shares(&segment)
                # No such stage comes, so this waits until the caller has taken the GIL and ended the work.
                self.wait_for(self.stages + 1)
        except BaseException as error:
            self.error = self.blamed(error, segment)
            self.is_over.store(True)

    cdef int run(self, size_t threads) except -1:
        cdef size_t segment = 0
        try:
            if self.cost < BRIEF or self.shares.empty():
                return self.take_shares(&segment)
            if min(threads, self.shares.size()) > 1 and self.cost >= SHARED_WORK:
                HELPERS.offer(self.help, min(threads, self.shares.size()) - 1)
            with nogil:
                self.take_shares(&segment)
                self.wait_for(self.stages)
        except MalformedListError as error:
            raise self.blamed(error, segment) from None
        finally:
            self.is_over.store(True)
        if self.error is not None:
            try:
                raise self.error
            finally:
                self.error = None
        return 0

    cdef object blamed(self, error, size_t segment):
        if isinstance(error, MalformedListError):
            return (<SegmentSearcher>self.segments[segment]).damaged(error)
        return error
