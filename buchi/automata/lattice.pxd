cimport cython
from libc.stdint cimport uint32_t

from buchi.automata.graph cimport Graph
from buchi.kernel.edge cimport Edge, Row
from buchi.kernel.vectors cimport Ids

cdef enum:
    # Right, down, left, up, and waiting.
    DIRECTIONS = 5
    # Then the diagonals: 5 + d lies between the direction d and the next one clockwise.
    MOST_DIRECTIONS = 9

cdef inline size_t opposite(size_t direction) noexcept nogil:
    return direction ^ 2 if direction < 4 else 4 if direction == 4 else 5 + ((direction - 5) ^ 2)

cdef inline double length_of(size_t direction) noexcept nogil:
    return 1.0 if direction < DIRECTIONS else 1.4142135623730951

@cython.final
cdef class Lattice:
    cdef readonly size_t width
    cdef readonly size_t height
    cdef readonly size_t move_count
    cdef readonly size_t directions
    # By square of the grid with a border of walls around it: its state plus one, or 0 for a wall.
    cdef Ids states
    # By state: its square.
    cdef Ids squares
    cdef long offsets[9]

    # The state one step away plus one, or 0 for a wall.
    cdef inline uint32_t beside(self, uint32_t state, size_t direction) noexcept nogil:
        return self.states.data[self.squares.data[state] + self.offsets[direction]]

    # As `beside`, for any direction. A diagonal leads nowhere if a wall lies at one of its sides.
    cdef inline uint32_t step(self, uint32_t state, size_t direction) noexcept nogil:
        if direction >= DIRECTIONS and not (self.beside(state, direction - 5) and self.beside(state, direction & 3)):
            return 0
        return self.beside(state, direction)

    cdef size_t _states_before(self, size_t square) noexcept

@cython.final
cdef class GridGraph:
    cdef readonly Lattice lattice
    cdef readonly size_t edge_count
    cdef size_t state_count
    cdef Ids letters
    # By state: its row in `listed` plus one, or 0 if the lattice implies its edges.
    cdef Ids listed_at
    cdef Graph listed

    # `room` has space for MOST_DIRECTIONS edges.
    cdef Row row(self, uint32_t state, Edge* room) noexcept nogil
