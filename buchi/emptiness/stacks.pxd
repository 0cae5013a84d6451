cimport cython
from libc.stdint cimport uint32_t, uint64_t

from buchi.kernel.vectors cimport Vector

# The end of an edge: the state that it leads to, and whether the edge accepts.
cdef struct Arrival:
    uint32_t state
    bint accepting

# A state on the search path.
cdef struct Frame:
    Arrival arrival
    uint32_t pending_below  # how many edges were pending before its own

# On a stack an arrival takes four bytes. Ids are below MAX_STATES, so they leave a bit free.
cdef inline uint32_t pack(Arrival arrival) noexcept nogil:
    return arrival.state << 1 | arrival.accepting

cdef inline Arrival unpack(uint32_t word) noexcept nogil:
    return Arrival(word >> 1, word & 1)

@cython.final
cdef class Arrivals(Vector):
    cdef uint32_t* data

    cdef inline int push(self, uint32_t state, bint accepting) except -1 nogil:
        self.reserve(self.size + 1)
        self.data[self.size] = pack(Arrival(state, accepting))
        self.size += 1
        return 0

    cdef inline Arrival at(self, size_t index) noexcept nogil:
        return unpack(self.data[index])

    cdef inline Arrival pop(self) noexcept nogil:
        self.size -= 1
        return self.at(self.size)

@cython.final
cdef class Frames(Vector):
    cdef uint64_t* data

    cdef inline int push(self, Arrival arrival, uint32_t pending_below) except -1 nogil:
        self.reserve(self.size + 1)
        self.data[self.size] = <uint64_t>pending_below << 32 | pack(arrival)
        self.size += 1
        return 0

    cdef inline Frame at(self, size_t depth) noexcept nogil:
        return Frame(unpack(<uint32_t>self.data[depth]), self.data[depth] >> 32)

    cdef inline Frame top(self) noexcept nogil:
        return self.at(self.size - 1)

    cdef inline Frame pop(self) noexcept nogil:
        self.size -= 1
        return self.at(self.size)
