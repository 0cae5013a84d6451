from libc.stdint cimport int16_t, int32_t, uint8_t, uint32_t, uint64_t

from buchi.kernel.meter cimport Meter
from buchi.kernel.vectors cimport Ids, Words
from buchi.promela.machine cimport Choice, Context, Machine

cdef enum:
    NOBODY = 257

# How a step has gone so far.
cdef struct Course:
    # The processes that took part, each as the bit of its pid modulo 64.
    uint64_t moved
    uint64_t marks
    uint32_t depth
    # The process that began the step, the one that goes on now, and a sender that may go on after it.
    int16_t first
    int16_t mover
    int16_t waiting
    int16_t endless

cdef class Stepper:
    cdef Machine machine
    cdef Meter meter
    # Of the last expansion: the processes that could begin a step, and the first whose step failed.
    cdef uint64_t able
    cdef int culprit
    cdef size_t effort
    cdef Context _context
    cdef uint8_t* _source
    cdef Words _current
    cdef Words _offering
    cdef Words _next
    cdef Words _unfinished
    cdef Ids _lists
    cdef size_t _questions
    cdef size_t _resumed
    cdef dict _met
    cdef list _path

    cdef int emit(self, uint8_t* state, Course* course) except -1 nogil
    cdef int expand(self, uint8_t* state) except -1 nogil
    cdef int expand_claim(self, uint8_t* state) except -1 nogil
    cdef void _reset(self, uint8_t* state) noexcept nogil
    cdef int _begin_all(self, uint8_t* state) except -1 nogil
    cdef int _begin(self, uint8_t* state, int pid) except -1 nogil
    cdef int _step(self, uint8_t* state, int pid, Course* course) except -1 nogil
    cdef int _offer(self, uint8_t* state, int pid, int number, Course* course) except -1 nogil
    cdef int _fire(self, uint8_t* state, int pid, int number, Course* course) except -1 nogil
    cdef int _conclude(self, int outcome, uint8_t* state, int pid, Course* course) except -1 nogil
    cdef int _finish_steps(self) except -1 nogil
    cdef int _was_met(self, Course* course) except -1
    cdef bint _is_outranked(self, uint8_t* state, int pid) noexcept nogil
    cdef int _is_enabled(self, uint8_t* state, int pid) noexcept nogil

cdef inline void copy_words(uint8_t* target, uint8_t* source, size_t count) noexcept nogil:
    cdef size_t at
    for at in range(count):
        (<uint64_t*>target)[at] = (<uint64_t*>source)[at]
