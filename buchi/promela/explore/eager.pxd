cimport cython
from libc.stdint cimport uint8_t, uint64_t

from buchi.kernel.vectors cimport Ids, Words
from buchi.promela.explore.stepper cimport Course, Stepper

cdef class EagerStepper(Stepper):
    # Of the expansion under way: does one process stand in for all?
    cdef bint _stands_in
    # Has it brought forward a step that fails or never ends?
    cdef bint _must_redo
    # Do the uses of channels count that compiled code reports? Did one depend on other processes?
    cdef bint _counts_uses
    cdef bint _is_dependent
    # The processes that have exactly one way at a loop head, and those that the latest step has taken along.
    cdef uint64_t _at_heads
    cdef uint64_t _moved_alone
    # Those that might run on from where they were when the expansion began, each as the bit of its pid modulo 64.
    cdef uint64_t _restless
    cdef Words _together
    cdef Ids _listed
    # The least state, and the process to move, among the recent laps of the step under way.
    cdef Words _least
    cdef int _least_pid

    cdef int take_back(self) except -1 nogil
    cdef int expand(self, uint8_t* state) except -1 nogil
    cdef int begin_together(self, uint8_t* state) except -1 nogil
    cdef int run_on(self, uint8_t* state, Course* course) except -1 nogil
    cdef int fail(self, Course* course) except -1 nogil
    cdef int go_round(self, Course* course) except -1 nogil
    cdef void count_heads(self, uint8_t* state, size_t before) noexcept nogil
    @cython.final
    cdef inline int _gives_up(self, Course* course) except -1 nogil
    @cython.final
    cdef inline int _expand_reduced(self, uint8_t* state) except -1 nogil
    @cython.final
    cdef inline int _stand_in(self, uint8_t* state, int pid) except -1 nogil
    @cython.final
    cdef inline int _take_along(self, uint8_t* state, Course* course) except -1 nogil
    @cython.final
    cdef inline int _go_on(self, uint8_t* state, int pid, Course* course) except -1 nogil
    @cython.final
    cdef inline int _ways(self, uint8_t* state, int pid) noexcept nogil
    @cython.final
    cdef int _has_come_round(self, uint8_t* state, int pid, size_t laps) except -1 nogil
    @cython.final
    cdef inline bint _may_run_on(self, uint8_t* state, int pid) noexcept nogil
    @cython.final
    cdef inline bint _is_counting(self, uint8_t* state, int pid) noexcept nogil
    @cython.final
    cdef bint _may_leave(self, uint8_t* state, int pid) noexcept nogil
    @cython.final
    cdef inline void _use(self, uint8_t* state, int site, int channel, int pid, bint is_settled) noexcept nogil
    @cython.final
    cdef bint _may_others_run(self, uint8_t* state, int pid) noexcept nogil
    @cython.final
    cdef inline bint _has_company(self, uint8_t* state) noexcept nogil

cdef void _note_use(void* owner, uint8_t* state, int site, int channel, int pid, int is_settled) noexcept nogil
cdef uint64_t _bit(int pid) noexcept nogil
