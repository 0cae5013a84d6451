cimport cython
from libc.stdint cimport uint32_t

from buchi.kernel.vectors cimport Vector

cdef extern from *:
    """
    typedef struct { uint32_t state : 31, accepting : 1; } buchi_arrival;
    """
    # The end of an edge: the state that it leads to, and whether the edge accepts. It takes four bytes.
    ctypedef struct Arrival "buchi_arrival":
        uint32_t state
        bint accepting

# A state on the search path.
cdef struct Frame:
    Arrival arrival
    uint32_t pending_below  # how many edges were pending before its own

@cython.final
cdef class Arrivals(Vector):
    cdef Arrival* data

    cdef inline int push(self, uint32_t state, bint accepting) except -1 nogil:
        self.reserve(self.size + 1)
        self.data[self.size] = Arrival(state, accepting)
        self.size += 1
        return 0

    cdef inline Arrival pop(self) noexcept nogil:
        self.size -= 1
        return self.data[self.size]

@cython.final
cdef class Frames(Vector):
    cdef Frame* data

    cdef inline int push(self, Arrival arrival, uint32_t pending_below) except -1 nogil:
        self.reserve(self.size + 1)
        self.data[self.size] = Frame(arrival, pending_below)
        self.size += 1
        return 0

    cdef inline Frame pop(self) noexcept nogil:
        self.size -= 1
        return self.data[self.size]

    cdef inline Frame* top(self) noexcept nogil:
        return self.data + self.size - 1
