from libc.stdint cimport uint32_t

from buchi.kernel.vectors cimport Ids
from buchi.planning.recording cimport Recording
from buchi.space.live_space cimport LiveSpace
from buchi.space.world cimport Observer

cdef class Guide(Observer):
    cdef LiveSpace space
    cdef Recording recording
    cdef size_t taken

    cdef bint is_fresh(self) noexcept
    cdef bint has_plan(self) except -1
    cdef long next_state(self) except -1
    cdef int record(self) except -1
    cdef int moving(self, uint32_t target, Ids progress, bint jumps) except -1
    cdef bint holds(self, Ids progress, uint32_t state) noexcept
    cpdef void displaced(self) noexcept
