cimport cython
from libc.stdint cimport uint8_t, uint64_t

from buchi.kernel.vectors cimport Ids, Words
from buchi.promela.explore.stepper cimport Course, Stepper

cdef class EagerStepper(Stepper):
    # Of the expansion under way: do steps go on at eager locations, and does it try just one process?
    cdef bint _is_hasty
    cdef bint _is_partial
    # Was no process able to go on alone in its state? Must the expansion be done again, without haste?
    cdef bint _is_calm
    cdef bint _was_rash
    # Do the uses of channels count that compiled code reports? Did one depend on other processes?
    cdef bint _is_watching
    cdef bint _is_dependent
    # The processes that had exactly one way at a loop head.
    cdef uint64_t _ready
    cdef Words _leading
    cdef Ids _listed
    # The least state, and the process to move, among the recent laps of the step under way.
    cdef Words _least
    cdef int _least_pid

    cdef int take_back(self) except -1 nogil
    cdef int expand(self, uint8_t* state) except -1 nogil
    cdef int lead(self, uint8_t* state) except -1 nogil
    cdef int arrive(self, uint8_t* state, Course* course) except -1 nogil
    cdef int fail(self, Course* course) except -1 nogil
    cdef int go_round(self, Course* course) except -1 nogil
    cdef void count_heads(self, uint8_t* state, size_t before) noexcept nogil
    @cython.final
    cdef inline int _expand_hastily(self, uint8_t* state) except -1 nogil
    @cython.final
    cdef inline int _hurry(self, uint8_t* state, Course* course) except -1 nogil
    @cython.final
    cdef inline int _go_on(self, uint8_t* state, int pid, Course* course) except -1 nogil
    @cython.final
    cdef inline int _ways(self, uint8_t* state, int pid) noexcept nogil
    @cython.final
    cdef int _has_come_round(self, uint8_t* state, int pid, size_t laps) except -1 nogil
    @cython.final
    cdef inline bint _may_pass(self, uint8_t* state, int pid) noexcept nogil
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
