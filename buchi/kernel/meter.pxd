cimport cython
from libc.stdint cimport uint64_t

@cython.final
cdef class Meter:
    cdef readonly object budget
    cdef public uint64_t states
    cdef public uint64_t transitions
    # All work so far: one step for each state handled and each of its edges.
    cdef public long long steps
    cdef long long _next_poll
    cdef long long _stride
    cdef double _last_poll

    cdef int _poll(self) except -1 nogil
    cdef int _consult_budget(self) except -1

    # Some steps of work were done.
    cdef inline int work(self, size_t steps) except -1 nogil:
        self.steps += steps + 1
        return self._poll() if self.steps >= self._next_poll else 0

    # A state was visited for the first time, and has this many edges.
    cdef inline int visit(self, size_t edges) except -1 nogil:
        self.states += 1
        self.transitions += edges
        return self.work(edges)
