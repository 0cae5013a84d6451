from libc.stdint cimport uint32_t, uint64_t

from buchi.space.world cimport World
from buchi.kernel.edge cimport Edge, Row
from buchi.kernel.vectors cimport Edges, Ids
from buchi.space.base cimport StateSpace
from buchi.space.monitor cimport Monitor

cdef class LiveSpace(StateSpace):
    cdef readonly World world
    cdef readonly Monitor monitor
    cdef Monitor _reversed_monitor
    cdef readonly object acceptance
    cdef readonly uint32_t width
    cdef readonly uint64_t need
    cdef Ids initial
    cdef uint64_t _kept_marks
    cdef uint64_t _added_marks
    cdef Edges _row
    cdef Edge _staying

    # Without a monitor there is one move, which changes nothing.
    cdef inline int _moves(self, Monitor monitor, uint32_t progress, uint32_t label, Row* moves) except -1 nogil:
        if monitor is not None:
            return monitor.moves(progress, label, moves)
        moves[0] = Row(&self._staying, 1)
        return 0

    cdef inline int _push(self, uint32_t state, uint32_t number, uint64_t marks, Row moves) except -1 nogil:
        cdef size_t at
        for at in range(moves.count):
            self._row.push(
                state * self.width + moves.edges[at].target,
                number,
                (marks | moves.edges[at].marks) & self._kept_marks | self._added_marks,
            )
        return 0

    cdef int successors(self, uint32_t node, Row* row) except -1 nogil
    cdef void expect(self, uint32_t node) noexcept nogil
    cdef void expect_later(self, uint32_t node) noexcept nogil
    cdef uint32_t guard_of(self, uint32_t node, Edge edge) except? 0
    cdef int predecessors(self, uint32_t node, Row* row) except -1 nogil
    cdef long position_of(self, uint32_t node, uint32_t target, uint64_t marks) except -2
