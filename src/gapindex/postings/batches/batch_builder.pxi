"""A BatchBuilder collects lists one at a time into a `ListBatch`."""

from gapindex.postings.batches.batch import ListBatch
from gapindex.support import arrays

cimport cython

from gapindex.native.compiled cimport take_bytes, take_ids, take_offsets


@cython.final
cdef class BatchBuilder:
    def __init__(self, bint with_frequencies, bint with_positions):
        self.with_frequencies, self.with_positions = with_frequencies, with_positions
        self.text_starts.push_back(0)
        self.starts.push_back(0)
        self.position_starts.push_back(0)

    cdef int add_term(self, Text term) except -1 nogil:
        self.text.append(term.data, term.data + term.size)
        self.text_starts.push_back(self.text.size())
        return 0

    cdef int end_list(self, Text term) except -1 nogil:
        """Make what was appended since the last call the term's list. A term with no ids is left out."""
        if self.ids.size() > <size_t>self.starts.back():
            self.add_term(term)
            self.starts.push_back(self.ids.size())
            if self.with_positions:
                self.position_starts.push_back(self.positions.size())
        return 0

    cdef object finish(self):
        return ListBatch(
            arrays.from_text(take_offsets(self.text_starts), take_bytes(self.text)),
            take_offsets(self.starts),
            take_ids(self.ids),
            take_ids(self.frequencies) if self.with_frequencies else None,
            take_offsets(self.position_starts) if self.with_positions else None,
            take_ids(self.positions) if self.with_positions else None,
        )
