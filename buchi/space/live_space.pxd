from libc.stdint cimport uint32_t, uint64_t

from buchi.space.world cimport World
from buchi.kernel.edge cimport Edge, Row
from buchi.kernel.machine cimport NO_ID
from buchi.kernel.pairs cimport PairNumbers
from buchi.kernel.vectors cimport Edges, Ids
from buchi.space.base cimport StateSpace
from buchi.space.properties cimport Property

cdef class LiveSpace(StateSpace):
    cdef readonly World world
    cdef readonly Property monitor
    cdef Property _reversed_monitor
    cdef readonly object acceptance
    cdef readonly object given_acceptance
    cdef readonly uint32_t width
    cdef readonly uint64_t need
    cdef Ids initial
    cdef uint64_t _kept_marks
    cdef uint64_t _added_marks
    cdef Edges _row
    cdef Edge _staying
    # Without a width: the state and progress of each node, tagged with the node of that state that was met before it.
    cdef PairNumbers _met
    # By state: one more than its node that was met last.
    cdef Ids _last_met
    cdef size_t _most_nodes

    cdef long _meet(self, uint32_t state, uint32_t progress) except -1 nogil

    cdef inline long node_of(self, uint32_t state, uint32_t progress) except -1 nogil:
        return state * self.width + progress if self.width else self._meet(state, progress)

    cdef inline uint32_t state_of(self, uint32_t node) noexcept nogil:
        return node // self.width if self.width else self._met.pairs.data[node].target

    cdef inline uint32_t progress_of(self, uint32_t node) noexcept nogil:
        return node % self.width if self.width else <uint32_t>self._met.pairs.data[node].marks

    # These two list the nodes of a state that a search may have seen, and then give NO_ID.
    cdef inline uint32_t first_node(self, uint32_t state) noexcept nogil:
        return state * self.width if self.width else self._last_met.get(state) - 1

    cdef inline uint32_t next_node(self, uint32_t node) noexcept nogil:
        if not self.width:
            return self._met.pairs.data[node].tag
        return node + 1 if (node + 1) % self.width else NO_ID

    # Without a monitor there is one move, which changes nothing.
    cdef inline int _moves(self, Property monitor, uint32_t progress, uint32_t label, Row* moves) except -1 nogil:
        if monitor is not None:
            return monitor.moves(progress, label, moves)
        moves[0] = Row(&self._staying, 1)
        return 0

    cdef inline int _push(self, uint32_t state, uint32_t number, uint64_t marks, Row moves) except -1 nogil:
        cdef size_t at
        for at in range(moves.count):
            self._row.push(
                self.node_of(state, moves.edges[at].target),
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
