cimport cython
from libc.stdint cimport uint32_t

from buchi.kernel.vectors cimport Bytes
from buchi.space.nearness cimport Nearness
from buchi.space.world cimport Observer, World

@cython.final
cdef class Cover:
    cdef World _world
    cdef Nearness _pixels
    # How many pixels make the side of a cell.
    cdef long _side
    cdef long _squared_radius

    cdef bint holds_obstacle(self, long x, long y) noexcept
    cdef bint _any_in_cell(self, uint32_t* by_pixel, long x, long y) noexcept
    cdef int _set_seen(self, Bytes seen, size_t pixel, bint is_there) except -1
