cimport cython
from libc.stdint cimport uint32_t, uint64_t

from buchi.emptiness.frontier cimport number_of
from buchi.kernel.edge cimport Edge, Row
from buchi.kernel.meter cimport Meter
from buchi.kernel.vectors cimport Bytes, Ids, Words
from buchi.space.properties cimport Property
from buchi.space.world cimport World

# A transition, as seen from one of its ends.
cdef struct Link:
    uint32_t other
    uint32_t number
    uint32_t label
    double cost

@cython.final
cdef class Links:
    cdef Link* data
    cdef size_t size
    cdef size_t _room
    cdef Bytes _memory

    cdef int _grow(self) except -1

    cdef inline int push(self, uint32_t other, uint32_t number, uint32_t label, double cost) except -1:
        if self.size == self._room:
            self._grow()
        self.data[self.size] = Link(other, number, label, cost)
        self.size += 1
        return 0

@cython.final
cdef class Roads:
    cdef readonly World world
    cdef readonly Property monitor
    cdef readonly Meter meter
    cdef readonly uint64_t need
    cdef uint64_t _added_marks
    cdef Edge _staying
    cdef Words _penalties  # by label, the bits of a double
    # The states that edits have touched, but for the first `forgotten` of them.
    cdef Ids touched
    cdef size_t forgotten
    cdef Bytes _is_unread

    cdef int out_of(self, uint32_t state, Links links) except -1
    cdef int into(self, uint32_t state, Links links) except -1
    cpdef int touch(self, uint32_t state) except -1
    cdef size_t read_to_end(self) noexcept

    cdef inline size_t touches(self) noexcept:
        return self.forgotten + self.touched.size

    cdef inline uint32_t label_of(self, uint32_t number) noexcept:
        return 0 if self.monitor is None else self.world.label_of(number)

    cdef inline double cost_of(self, uint32_t number, uint32_t label) noexcept:
        # An infinite cost means that there is no way, so no sum of weights may overflow.
        return min(self.world.weight_of(number), 1e280) + number_of(self._penalties.get(label))

    cdef inline int _add(self, uint32_t other, uint32_t number, Links links) except -1:
        cdef uint32_t label = self.label_of(number)
        return links.push(other, number, label, self.cost_of(number, label))

    # Without a property there is one move, which changes nothing.
    cdef inline int moves(self, uint32_t progress, uint32_t label, Row* moves) except -1:
        if self.monitor is not None:
            return self.monitor.moves(progress, label, moves)
        moves[0] = Row(&self._staying, 1)
        return 0

    # The needed marks that a transition and a move of the property have together.
    cdef inline uint64_t marks(self, uint32_t number, Edge move) noexcept:
        return (self.world.marks_on(number) | move.marks | self._added_marks) & self.need
