"""Queries on their way from being bound, which needs the GIL, to being counted, which does not.

Handing the GIL over takes longer than a short query. So the thread that made the queue leads: it binds, and counts only
when the others fall behind. They wait for work without the GIL, and bind a query only when none has come for long.
"""

from threading import get_ident

from gapindex.errors import MalformedListError, QueryError
from gapindex.native.compiled import check_interrupts

cimport cython
from cpython.ref cimport PyObject
from libc.stdint cimport int64_t, uint8_t
from libcpp.atomic cimport atomic, memory_order_acquire, memory_order_release
from posix.time cimport CLOCK_MONOTONIC, clock_gettime, timespec

from gapindex.native.compiled cimport take_offsets, vector
from gapindex.native.words cimport is_published, publish
from gapindex.sets.compiled cimport IdSet


cdef extern from "Python.h" nogil:
    PyObject* set_at "PyList_GET_ITEM"(PyObject* sets, Py_ssize_t segment)


cdef extern from "<sched.h>" nogil:
    int sched_yield()


cdef enum:
    AT_A_TIME = 16  # queries that the leader binds before it looks at the backlog
    BACKLOG = 32  # for each other thread
    PATIENCE_NS = 200_000  # with an empty queue


cdef struct BoundQuery:
    PyObject* sets  # a list, with one for each segment
    size_t number  # among the queries
    int64_t count
    uint8_t is_counted


cdef inline int64_t nanoseconds() noexcept nogil:
    cdef timespec now
    clock_gettime(CLOCK_MONOTONIC, &now)
    return now.tv_sec * 1_000_000_000 + now.tv_nsec


@cython.final
cdef class CountQueue:
    # Under the GIL:
    cdef Searcher searcher
    cdef list queries, owned
    cdef dict refusals  # by the query's number
    cdef object leader
    cdef size_t begun, released, working
    # Shared. The two counters have cache lines of their own.
    cdef vector[BoundQuery] queue  # never moves
    cdef size_t segments, backlog
    cdef uint8_t has_no_more, has_failed
    cdef char[64] before
    cdef atomic[size_t] bound
    cdef char[64] between
    cdef atomic[size_t] claimed
    cdef char[64] after

    def __init__(self, Searcher searcher not None, list queries not None, size_t threads):
        self.searcher, self.queries, self.owned, self.refusals = searcher, queries, [], {}
        self.leader, self.segments, self.backlog = get_ident(), len(searcher.segments), BACKLOG * (threads - 1)
        self.queue.resize(len(queries))

    cdef int bind_next(self) except -1:
        """Binding may let other threads run, so the queue's order need not be the queries'."""
        cdef SegmentSearcher segment = None
        cdef size_t number = self.begun, place
        cdef Node node
        if self.refusals or number == self.queue.size():
            publish(&self.has_no_more)
            return 0
        self.begun += 1
        cdef list sets = []
        try:
            node = parse(self.searcher, self.queries[number])
            for segment in self.searcher.segments:
                sets.append(segment.hits(node, None))
        except QueryError as error:
            self.refusals[number] = QueryError(f"query {number}: {error.args[0]}", error.position)
            return 0
        except MalformedListError as error:
            raise segment.damaged(error) from None
        place = len(self.owned)
        self.owned.append(sets)
        self.queue[place].sets, self.queue[place].number = <PyObject*>sets, number
        self.bound.store(place + 1, memory_order_release)
        return 0

    cdef int count_next(self, size_t backlog, size_t* segment) except -1 nogil:
        """Say whether more than `backlog` were waiting. On an error, `segment` is where it was."""
        cdef size_t i, place = self.claimed.load()
        if place + backlog >= self.bound.load(memory_order_acquire) or is_published(&self.has_failed):
            return False
        if not self.claimed.compare_exchange_strong(place, place + 1):
            return True
        cdef BoundQuery* query = &self.queue[place]
        for i in range(self.segments):
            segment[0] = i
            if (<IdSet>set_at(query.sets, i)).bound:
                query.count += (<IdSet>set_at(query.sets, i)).size()
        publish(&query.is_counted)
        return True

    cdef int count_waiting(self, bint leads) except -1:
        cdef size_t segment = 0
        cdef int64_t idle_since = 0
        try:
            with nogil:
                while not idle_since or nanoseconds() - idle_since < PATIENCE_NS:
                    if self.count_next(self.backlog if leads and not is_published(&self.has_no_more) else 0, &segment):
                        idle_since = 0
                    elif leads or is_published(&self.has_no_more):
                        break
                    else:
                        idle_since = idle_since or nanoseconds()
                        sched_yield()
        except MalformedListError as error:
            raise (<SegmentSearcher>self.searcher.segments[segment]).damaged(error) from None
        return 0

    cdef void release_counted(self) noexcept:
        while self.released < <size_t>len(self.owned) and is_published(&self.queue[self.released].is_counted):
            self.released += 1
            self.owned[self.released - 1] = None

    def work(self):
        """Each thread calls this once. It returns when nothing is left that the others have not begun."""
        cdef bint leads = get_ident() == self.leader, is_last_round = False
        if self.searcher is None:
            return
        self.working += 1
        try:
            while not is_last_round:
                is_last_round = self.has_no_more
                self.count_waiting(leads)
                self.release_counted()
                check_interrupts()
                for _ in range(0 if is_last_round else AT_A_TIME if leads else 1):
                    self.bind_next()
        except BaseException:
            publish(&self.has_failed)
            publish(&self.has_no_more)
            raise
        finally:
            self.working -= 1

    def results(self):
        """Once every thread has returned."""
        cdef vector[int64_t] counts = vector[int64_t](self.queue.size())
        cdef size_t place
        if self.refusals:
            raise self.refusals[min(self.refusals)]
        for place in range(counts.size()):
            counts[self.queue[place].number] = self.queue[place].count
        return take_offsets(counts)

    def close(self):
        """Let go of the index, unless a second Ctrl-C has cut short the wait for a thread that still reads it."""
        publish(&self.has_failed)
        publish(&self.has_no_more)
        if not self.working:
            self.searcher = self.owned = None
