cimport cython
from libc.stdint cimport uint32_t, uint64_t

from buchi.space.transition cimport IMPLIED, Transition
from buchi.automata.graph cimport Graph
from buchi.automata.lattice cimport GridGraph
from buchi.kernel.vectors cimport Bytes, Ids, Words

cdef class Observer:
    cdef int lost(self, uint32_t source, uint32_t target) except -1
    cdef int gained(self, uint32_t source) except -1
    cdef int reweighed(self, uint32_t source, bint cheaper) except -1

@cython.final
cdef class World:
    cdef readonly size_t state_count
    cdef readonly size_t transition_count
    # Has any transition ever weighed other than 1?
    cdef public bint weighted
    # The states whose transitions or marks may differ from those of the graph that the world was made from.
    cdef readonly Bytes edited
    cdef Transition* transitions
    cdef Ids first_out
    cdef Ids first_in
    cdef readonly Bytes blocked
    cdef Words state_marks
    cdef Bytes _pool
    cdef uint32_t _free
    cdef GridGraph grid
    cdef size_t cell_count
    # By cell: where in the pool its moves are, one for each direction; 0 until an edit changes them.
    cdef Ids _spelled

    # Are the state's transitions just those that the grid implies?
    cdef inline bint is_plain(self, uint32_t state) noexcept nogil:
        return state < self.cell_count and not self._spelled.data[state]

    cdef inline bint is_stored(self, uint32_t number) noexcept nogil:
        return number < IMPLIED or self._spelled.data[(number ^ IMPLIED) >> 3]

    cdef inline Transition* stored(self, uint32_t number) noexcept nogil:
        if number < IMPLIED:
            return self.transitions + number
        return self.transitions + self._spelled.data[(number ^ IMPLIED) >> 3] + (number & 7)

    cdef inline double weight_of(self, uint32_t number) noexcept nogil:
        return self.stored(number).weight if self.weighted and self.is_stored(number) else 1.0

    cdef inline uint32_t label_of(self, uint32_t number) noexcept nogil:
        return self.stored(number).label if self.is_stored(number) else self.grid.letters.data[(number ^ IMPLIED) >> 3]

    cdef inline uint64_t marks_on(self, uint32_t number) noexcept nogil:
        if number >= IMPLIED:
            return self.state_marks.data[(number ^ IMPLIED) >> 3]
        return self.transitions[number].marks | self.state_marks.data[self.transitions[number].source]

    cdef int targets(self, uint32_t source, Ids targets) except -1
    cdef size_t position_of(self, uint32_t number) noexcept
    cdef int labels_between(self, uint32_t source, uint32_t target, Ids labels) except -1
    cdef uint32_t first_from(self, uint32_t state) noexcept nogil
    cdef Transition transition(self, uint32_t number) noexcept nogil
    cdef uint32_t _implied_from(self, uint32_t state, size_t direction) noexcept nogil
    cdef int _copy_row(self, uint32_t state, Graph graph, uint32_t row_number) except -1
    cdef int _spell_out(self, uint32_t state) except -1
    cdef uint32_t _allot(self, size_t count) except 0
    cdef uint32_t _link(self, Transition fresh, uint32_t after) except 0
    cdef int _check(self, uint32_t state) except -1
    cdef int _renew(self, uint32_t state, bint lost, bint gained, Observer observer) except -1
