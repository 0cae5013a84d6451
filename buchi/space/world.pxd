cimport cython
from libc.stdint cimport uint32_t, uint64_t

from buchi.space.transition cimport IMPLIED, Transition
from buchi.automata.graph cimport Graph
from buchi.automata.lattice cimport GridGraph, length_of
from buchi.kernel.vectors cimport Bytes, Ids, Words

cdef enum:
    # The bits of `World.blocked`.
    BY_EDIT = 1
    BY_OBSTACLE = 2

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
    # By state: why it is blocked, or 0.
    cdef readonly Bytes blocked
    # By state: each unit makes the moves that leave it dearer by half their weight. Waiting pays no toll.
    cdef Bytes tolls
    # Unless it is None, each state is added here when it is blocked, freed or relabelled.
    cdef public Ids touched
    cdef Words state_marks
    cdef Bytes _pool
    cdef uint32_t _free
    cdef GridGraph grid
    cdef size_t cell_count
    # By cell: where in the pool its moves are, one for each direction; 0 until an edit changes them.
    cdef Ids _spelled
    cdef readonly bint has_diagonals
    # As in the lattice, but with the walls that have become states. A state that is no cell has the square 0.
    cdef Ids states_at
    cdef Ids squares
    cdef long stride

    # Are the state's transitions just those that the grid implies?
    cdef inline bint is_plain(self, uint32_t state) noexcept nogil:
        return state < self.cell_count and not self._spelled.data[state]

    cdef inline bint is_stored(self, uint32_t number) noexcept nogil:
        return number < IMPLIED or self._spelled.data[(number ^ IMPLIED) >> 4]

    cdef inline Transition* stored(self, uint32_t number) noexcept nogil:
        if number < IMPLIED:
            return self.transitions + number
        return self.transitions + self._spelled.data[(number ^ IMPLIED) >> 4] + (number & 15)

    # What it costs a plan to take a transition: its weight, and the toll.
    cdef inline double weight_of(self, uint32_t number) noexcept nogil:
        cdef Transition* own
        if not self.weighted:
            return 1.0
        if not self.is_stored(number):
            return length_of(number & 15) * (1 if number & 15 == 4 else self.toll_factor((number ^ IMPLIED) >> 4))
        own = self.stored(number)
        return own.weight * (1 if own.source == own.target else self.toll_factor(own.source))

    cdef inline double toll_factor(self, uint32_t state) noexcept nogil:
        return 1 + 0.5 * self.tolls.get(state)

    # Is a transition between these states switched on?
    cdef inline bint is_on(self, uint32_t source, uint32_t target) noexcept nogil:
        return not (self.blocked.data[source] or self.blocked.data[target] or self.is_cut(source, target))

    # Is this a diagonal with a blocked cell beside it?
    cdef inline bint is_cut(self, uint32_t source, uint32_t target) noexcept nogil:
        return self.has_diagonals and (self.blocked_beside(source, target) or self.blocked_beside(target, source))

    # Of a diagonal that the lattice has: are the cell ahead and the two beside it free? This is quicker than `is_on`.
    cdef inline bint is_free_diagonal(self, uint32_t state, size_t direction) noexcept nogil:
        return not (
            self.blocked.data[self.grid.lattice.beside(state, direction) - 1]
            | self.blocked.data[self.grid.lattice.beside(state, direction - 5) - 1]
            | self.blocked.data[self.grid.lattice.beside(state, direction & 3) - 1]
        )

    # For a diagonal: the cell beside it in the row of its source, plus one, if that is blocked. Otherwise 0.
    cdef inline uint32_t blocked_beside(self, uint32_t source, uint32_t target) noexcept nogil:
        cdef long start = self.squares.get(source), end = self.squares.get(target)
        cdef long across = end - start + (self.stride if end < start else -self.stride)
        cdef uint32_t side
        if not (self.has_diagonals and start and end and (across == 1 or across == -1)):
            return 0
        side = self.states_at.data[start + across]
        return side if side and self.blocked.data[side - 1] else 0

    cdef inline uint32_t label_of(self, uint32_t number) noexcept nogil:
        return self.stored(number).label if self.is_stored(number) else self.grid.letters.data[(number ^ IMPLIED) >> 4]

    cdef inline uint64_t marks_on(self, uint32_t number) noexcept nogil:
        if number >= IMPLIED:
            return self.state_marks.data[(number ^ IMPLIED) >> 4]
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
    cdef bint block_by(self, uint32_t state, uint32_t cause, bint blocked, Observer observer) except -1
    cdef int set_toll(self, uint32_t state, uint32_t toll, Observer observer) except -1
    cdef int diagonals_past(self, uint32_t state, uint32_t* ends) noexcept
    cdef int _tell(self, uint32_t source, uint32_t target, bint lost, Observer observer) except -1
    cdef int _check(self, uint32_t state) except -1
    cdef int _renew(self, uint32_t state, bint lost, bint gained, Observer observer) except -1
