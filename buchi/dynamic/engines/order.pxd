cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t

from buchi.space.live_space cimport LiveSpace
from buchi.dynamic.engines.window cimport Window, WindowSearch
from buchi.kernel.meter cimport Meter
from buchi.kernel.vectors cimport Bytes, Ids, Words

@cython.final
cdef class Order:
    cdef bint exists
    cdef bint starts_changed
    cdef bint hopeless
    cdef LiveSpace _space
    cdef Meter _meter
    cdef Window _window
    cdef WindowSearch _search
    cdef Ids _group_of
    cdef Words _keys
    cdef Words _marks
    cdef Ids _sizes
    cdef Ids _unused
    cdef Ids _dirty
    cdef Bytes _is_dirty
    cdef Ids _starts
    cdef uint32_t _tail
    cdef uint32_t _head
    cdef uint64_t _edge_marks

    cdef int gained(self, uint32_t state) except -1
    cdef int holds(self) except -1
    cdef int mend(self, long long deadline) except -1
    cdef int rebuild(self) except -1
    cdef int _fits(self, uint32_t node) except -1
    cdef int _move_aside(self, int64_t direction, bint split, long long deadline) except -1
    cdef int _admit_start(self, long long deadline) except -1
    cdef int _explore(self, Ids starts, int64_t direction, int64_t limit, uint32_t pivot_group, long long deadline) except -1
    cdef int _place(self, int64_t low) except -1
    cdef int _assign(self, uint32_t node, uint32_t group) except -1
