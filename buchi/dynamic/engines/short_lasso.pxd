cimport cython
from libc.stdint cimport uint32_t, uint64_t

from buchi.space.live_space cimport LiveSpace
from buchi.kernel.meter cimport Meter
from buchi.kernel.vectors cimport Bytes, Ids, Words

@cython.final
cdef class ShortLasso:
    cdef bint exists
    cdef bint doubted
    cdef bint hopeless
    cdef LiveSpace _space
    cdef Meter _meter
    cdef object _finder
    cdef Ids _prefix
    cdef Ids _cycle
    cdef Words _duties
    cdef Bytes _standing
    cdef Ids _noted
    cdef Ids _suspects
    cdef Bytes _goals

    cdef long long length(self) noexcept
    cdef int lost(self, uint32_t source, uint32_t target) except -1
    cdef int mend(self, long long deadline) except -1
    cdef int _note(self, Ids nodes) except -1
    cdef int _note_afresh(self) except -1
    cdef bint _is_broken(self, uint32_t node, uint32_t target, uint64_t duty) except -1
    cdef size_t _next_suspect(self, Ids nodes, size_t first) noexcept
    cdef bint _cycle_step_is_broken(self, size_t at) except -1
    cdef int _mend_cycle(self, size_t at, long long deadline) except -1
    cdef int _mend_prefix(self, size_t sound, long long deadline) except -1
    cdef size_t _sound_prefix(self) except? 0
    cdef int _detour(self, object sources, uint64_t owed, long long deadline, Ids nodes, Words duties) except -1
    cdef int _set_goals(self, Ids nodes, size_t first, size_t end, bint value) except -1
